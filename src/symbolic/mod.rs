//! The symbolic engine: it keeps sets of states as decision diagrams, and never one by one.

#![forbid(unsafe_code)]

// Sets, and steps on them.
mod backward;
mod bundles;
mod count;
pub mod diagram;
mod events;
mod forward;
pub mod pace;
mod select;
mod steps;
mod system;
mod term;

// The reachable states.
mod order;
mod race;
mod reachable;
mod threads;

// From a request to its answers.
mod ctl;
mod cycles;
mod decide;
mod engine;
mod lasso;
mod route;
mod search;

pub use engine::{SymbolicEngine, SymbolicModel, SymbolicOptions};
