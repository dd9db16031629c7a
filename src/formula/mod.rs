//! Temporal formulas over numbered atoms. Knows no model.

#![forbid(unsafe_code)]

mod ctl;
mod fragment;
pub mod ltl;
mod predicate;
mod query;

pub use ctl::{Ctl, Quantifier, is_predicate, may_have_path, operands};
pub use fragment::{FragmentQuestion, Liveness, Reachability, recognise};
pub use ltl::Ltl;
pub use predicate::evaluate;
pub use query::{Query, Target};
