//! Answers a query on a state space: picks the algorithm, runs it, and looks for the traces.

pub mod algorithms;
pub mod search;
pub mod store;
pub mod trace;

mod decide;
mod draft;
mod findings;
mod linear;
mod plan;
mod ranks;
mod run;
mod survey;

use crate::engine::Settings;
pub use findings::{Findings, Sighting};
pub use ranks::RankShare;
pub use run::{Job, run};
