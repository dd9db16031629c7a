//! The algorithms: one forward traversal, one file for each way to finish, and traces.
//!
//! Nothing here knows more of a model than [`crate::space::StateSpace`] tells.

// What is asked, and how it is put to an algorithm.
mod decide;
mod findings;
mod fragment;
mod liveness;
mod plan;
mod predicate;
mod product;
mod request;
mod run;

// The machinery that the algorithms share.
mod clearing;
mod expand;
mod forward;
mod labels;
mod reverse_graph;
mod search;
mod task;

// The algorithms.
mod full_ctl;
mod map;
mod ndfs;
mod no_graph;
mod owcty;
mod peel;
mod rg;
mod rpg;
mod safety;
mod waiting;
mod walk;

mod trace;

pub use findings::{Claim, Counts, Findings, Path, Sighting, Teamwork, WorkerStats};
pub use request::{Algorithm, Query, Settings};
pub use run::run;
pub use trace::{validate, validate_run};
