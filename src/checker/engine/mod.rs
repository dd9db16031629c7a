//! Answers a query on a state space: picks the algorithm, runs it, and looks for the traces.

mod decide;
mod findings;
mod plan;
mod run;
mod settings;

pub use findings::{Findings, Sighting};
pub use run::run;
pub use settings::Settings;
