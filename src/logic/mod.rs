//! Formulas and property files.
//!
//! [`syntax`] extends DVE's expressions with temporal operators. [`lower`] resolves the names, and
//! [`formula`] gathers what is not temporal into as few atoms as it can.

mod file;
mod formula;
mod lower;
mod portable;
mod property;
mod show;
mod syntax;

pub use file::PropertyFile;
pub use portable::Response;
pub use property::{Property, parse_with_labels};
