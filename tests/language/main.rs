//! The DVE language and the formulas: what they mean, and what they refuse.

use dvecheck::internals::{dve, logic, space};

mod diagnostics;
mod encodings;
mod exercise;
mod formulas;
mod limits;
mod manual;
mod property_files;
mod robustness;
mod semantics;
mod support;
