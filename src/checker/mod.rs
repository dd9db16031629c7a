//! Checks a model from end to end: compiles it, runs the search, and vouches for the trace.

mod agenda;
mod audience;
mod auditor;
mod builder;
mod cluster;
mod combine;
mod compile;
mod coverage;
mod driver;
pub mod engine;
mod error;
mod fairness;
mod graph;
mod model;
mod outcome;
mod page;
mod property;
mod reduction;
mod shared;
mod simulation;
mod space;
mod trace;
mod verification;
mod view;
mod warning;
mod watch;
pub(crate) mod words;

pub use api::*;
pub(crate) use audience::Audience;
#[cfg(feature = "unstable-internals")]
pub use cluster::cluster_of;
pub(crate) use graph::Drawing;
pub(crate) use page::{Entry, Tone};
pub(crate) use reduction::Reduction;
pub(crate) use trace::Replay;

/// What the crate exports. All of it is promised for good.
pub mod api {
    pub use super::builder::Checker;
    pub use super::cluster::Cluster;
    pub use super::coverage::{Coverage, DeadLocation, DeadTransition};
    pub use super::engine::RankShare;
    pub use super::error::{Error, ErrorKind};
    pub use super::fairness::Neglect;
    pub use super::model::Model;
    pub use super::outcome::{Incident, Outcome, StopReason, Verdict};
    pub use super::page::Page;
    pub use super::property::Property;
    pub use super::simulation::{Choice, Simulation};
    pub use super::space::Run;
    pub use super::trace::Trace;
    pub use super::verification::Verification;
    pub use super::warning::Warning;
}
