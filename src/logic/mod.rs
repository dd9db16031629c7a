//! Formulas and property files.

mod ctl;

pub use ctl::{Ctl, Quantifier};
