//! Checks a model from end to end: compiles it, runs the search, and vouches for the trace.

mod builder;
mod driver;
pub mod engine;
mod error;
mod graph;
mod model;
mod outcome;
mod property;
mod space;
mod trace;
mod view;
mod warning;

pub use api::*;
pub(crate) use graph::Drawing;
pub(crate) use trace::Replay;

/// What the crate exports. All of it is promised for good.
pub mod api {
    pub use super::builder::Checker;
    pub use super::error::{Error, ErrorKind};
    pub use super::model::Model;
    pub use super::outcome::{Incident, Outcome, StopReason, Verdict};
    pub use super::property::Property;
    pub use super::space::Run;
    pub use super::trace::Trace;
    pub use super::warning::Warning;
}
