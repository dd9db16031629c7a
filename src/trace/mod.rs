//! Traces: found among the stored states after the verdict, and validated apart from the search.
//!
//! The search keeps nothing for the sake of a trace, so a run that needs none pays nothing.

mod evidence;
mod explain;
mod path;
mod paths;
mod validate;

pub use evidence::{lasso_among, lasso_through, of_violation, to_nearest, to_target};
pub use explain::explain;
pub use path::{Claim, Path};
pub use validate::{validate, validate_run};
