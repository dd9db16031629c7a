//! The experiments: model families, the plan of runs, child processes, peers and records.

pub mod families;
pub mod record;
