//! The symbolic engine, whose `holds` no interpreter confirms, against plain sets and plain graphs.

mod diagrams;
mod explored;
mod formulas;
mod models;
mod verdicts;

#[allow(dead_code, reason = "only its models and atoms are needed")]
#[path = "../../reduction/random.rs"]
mod loose_model;
#[allow(dead_code, reason = "every kind of system is wanted")]
#[path = "../../native/random_model.rs"]
mod random_model;
