//! Answers a query on a state space: picks the algorithm, runs it, and looks for the traces.

mod decide;
mod draft;
mod findings;
mod linear;
mod plan;
mod ranks;
mod run;
mod settings;
mod survey;

pub use findings::{Findings, Sighting};
pub use ranks::RankShare;
pub use run::{Job, run};
pub use settings::Settings;
