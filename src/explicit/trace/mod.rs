//! Traces, which are found after the verdict.
//!
//! The search keeps nothing for the sake of a trace, so a run that needs none pays nothing.

mod destination;
mod explain;
mod lasso;
mod levels;
mod stored_path;
mod trim;

pub use destination::Destination;
pub use explain::StoredPath;
pub use lasso::{CycleLocation, lasso};
pub use trim::trim;
