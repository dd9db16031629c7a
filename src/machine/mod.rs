//! The computer: its CPUs and memory, the team of workers, and the meter. Knows no model.

pub mod memory;
pub mod monitor;
mod stop;
pub mod sync;
mod team;
pub mod topology;
mod worklist;

pub use stop::{Stop, catch_stop};
pub use team::{Team, WorkerId};
pub use worklist::Hand;

/// More workers than this would use up the state ids on half-empty arenas.
pub const MAX_WORKERS: usize = 1024;
