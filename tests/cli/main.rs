//! The commands that work on one model, and the library behind them, as their users meet them.

mod check;
mod combine;
mod coverage;
mod declared;
mod draw;
mod examples;
mod explore;
mod fair_actions;
mod fairness;
mod fan_out;
mod library;
mod ltl;
mod output_files;
mod progress;
mod property_files;
mod quantifiers;
mod replay;
mod simulate;
mod stops;
mod support;
mod topology;
mod traces;
mod tutorial;
mod vacuity;
mod verify;
mod words;
