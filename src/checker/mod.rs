//! Checks a model from end to end: compiles it, runs the search, and vouches for the trace.

mod agenda;
mod audience;
mod auditor;
mod builder;
mod cluster;
mod compile;
mod coverage;
mod driver;
mod error;
mod fairness;
mod model;
mod outcome;
pub(crate) mod property;
mod reduction;
mod shared;
mod simulation;
mod space;
pub(crate) mod trace;
pub mod validate;
mod verification;
pub(crate) mod view;
mod warning;
mod watch;

pub use api::*;
pub(crate) use audience::Audience;
#[cfg(feature = "unstable-internals")]
pub use cluster::cluster_of;
pub(crate) use reduction::Reduction;

/// What the crate exports. All of it is promised for good.
pub mod api {
    pub use super::builder::Checker;
    pub use super::cluster::Cluster;
    pub use super::coverage::{Coverage, DeadLocation, DeadTransition};
    pub use super::error::{Error, ErrorKind};
    pub use super::fairness::Neglect;
    pub use super::model::Model;
    pub use super::outcome::{Incident, Outcome, StopReason, Verdict};
    pub use super::property::Property;
    pub use super::simulation::{Choice, Simulation};
    pub use super::space::Run;
    pub use super::trace::Trace;
    pub use super::verification::Verification;
    pub use super::warning::Warning;
    pub use crate::explicit::RankShare;
}
