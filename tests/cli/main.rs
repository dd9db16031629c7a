//! The commands that work on one model, and the library behind them, as their users meet them.

mod check;
mod draw;
mod explore;
mod library;
mod replay;
mod stops;
mod support;
mod topology;
mod traces;
mod tutorial;
