//! The computer: its CPUs and memory, the team of workers, and the meter. Knows no model.

pub mod monitor;
mod stop;
pub mod topology;

pub use stop::Stop;
