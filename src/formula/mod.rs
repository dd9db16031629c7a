//! Temporal formulas over numbered atoms. Knows no model.

mod ctl;
mod fragment;
pub mod ltl;
mod query;

pub use ctl::{Ctl, Quantifier, is_predicate, operands};
pub use fragment::{Liveness, Question, Reachability, recognise};
pub use ltl::Ltl;
pub use query::{Query, Target};
