//! Traces: found among the stored states after the verdict, and validated apart from the search.
//!
//! The search keeps nothing for the sake of a trace, so a run that needs none pays nothing.

mod evidence;
mod explain;
mod paths;
mod validate;

pub(super) use evidence::{lasso_among, lasso_through, of_violation, to_nearest, to_target};
pub(super) use explain::explain;
pub use validate::{validate, validate_run};
