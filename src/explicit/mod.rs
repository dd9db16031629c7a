//! The explicit engine: it stores every state that it visits.

#![forbid(unsafe_code)]

pub mod store;

pub mod search;

pub mod algorithms;

pub mod trace;

// From a request to its answers.
mod coverage;
mod decide;
mod ltl;
mod model;
mod paths;
mod plan;
mod ranks;
mod reduction;
mod space;

pub use model::{ModelEngine, ModelOptions};
pub use reduction::Reduction;
pub use space::SpaceEngine;
