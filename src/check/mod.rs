//! The algorithms: one forward traversal, one file for each way to finish, and traces.

mod findings;
mod request;

pub use findings::{Claim, Counts, Findings, Path, Sighting, Teamwork, WorkerStats};
pub use request::{Algorithm, Query, Settings};
