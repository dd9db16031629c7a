//! The computer: its CPUs and memory, the team of workers, the ranks, and the monitor. Knows no
//! model.

pub mod addresses;
pub mod bits;
pub mod memory;
pub mod monitor;
mod pool;
pub mod ranks;
mod stop;
pub mod sync;
mod team;
pub mod topology;
mod usage;
mod worklist;

pub use stop::{Stop, can_bear_refusal, catch_stop};
pub use team::{Team, WorkerId};
pub use usage::high_water_mark;
pub use worklist::LocalWorklist;

/// The most workers in a team. Each costs a stack, a cache and, in some stores, a table.
pub const MAX_WORKERS: usize = 1024;
