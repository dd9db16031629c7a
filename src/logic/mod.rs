//! Formulas and property files.
//!
//! [`syntax`] extends DVE's expressions with temporal operators. [`lower`] resolves the names, and
//! gives a [`formula`] in the shape in which it was written. [`fused`] gathers what is not temporal
//! into as few atoms as it can, and [`meaning`] makes CTL or LTL of that.

#![forbid(unsafe_code)]

mod commentary;
mod conjuncts;
mod directives;
mod divine;
mod expression;
mod file;
pub mod file_names;
mod formula;
mod fused;
mod lints;
mod lower;
mod meaning;
pub mod portable;
mod property;
mod show;
mod state;
mod syntax;

pub use expression::Expression;
pub use file::PropertyFile;
pub use meaning::Meaning;
pub use property::{Property, parse_with_labels};
