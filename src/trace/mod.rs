//! Traces: found after the verdict, and validated apart from the search.
//!
//! The search keeps nothing for the sake of a trace, so a run that needs none pays nothing.

mod explain;
mod lasso;
mod levels;
mod path;
mod quest;
mod route;
mod trim;
mod validate;

pub use explain::explain;
pub use lasso::{Clue, Shape, lasso};
pub use path::{Claim, Path};
pub use quest::Quest;
pub use trim::trim;
pub use validate::{validate, validate_fairness, validate_run};
