//! Sends questions to an engine, has the interpreter confirm its answers, and holds the public
//! types. `check.rs` is the way in.

#![forbid(unsafe_code)]

// The way of a check.
mod check;
mod cluster;
mod confirm;
mod engines;
pub(crate) mod fairness;
mod instances;
mod job;
mod listener;
mod portfolio;
mod scheduler;
mod space;
pub mod validate;
mod verification;

// Reading a model's own properties.
mod automaton;
mod declared;

// The public types.
mod builder;
mod count;
mod coverage;
mod error;
pub(crate) mod field;
mod model;
mod neglect;
mod outcome;
pub(crate) mod property;
mod simulation;
pub(crate) mod trace;
pub(crate) mod view;
mod warning;

pub use api::*;
#[cfg(feature = "unstable-internals")]
pub use builder::shuffled;
#[cfg(feature = "unstable-internals")]
pub use cluster::cluster_of;
pub(crate) use coverage::Gap;
pub(crate) use listener::Listener;
#[cfg(feature = "unstable-internals")]
pub use space::answer;

/// What the crate exports. All of it is promised for good.
pub mod api {
    pub use super::builder::Checker;
    pub use super::cluster::Cluster;
    pub use super::count::Count;
    pub use super::coverage::{Coverage, DeadLocation, DeadTransition};
    pub use super::error::{Error, ErrorKind};
    pub use super::model::Model;
    pub use super::neglect::Neglect;
    pub use super::outcome::{Incident, Outcome, StopReason, Verdict};
    pub use super::property::Property;
    pub use super::simulation::{Choice, Simulation};
    pub use super::space::Run;
    pub use super::trace::Trace;
    pub use super::verification::Verification;
    pub use super::warning::Warning;
    pub use crate::engine::RankShare;
}
