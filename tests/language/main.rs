//! The DVE language and the formulas: what they mean, and what they refuse.

use dvecheck::internals::{dve, logic, space};

mod construct_formulas;
mod constructs;
mod diagnostics;
mod encodings;
mod exercise;
mod formulas;
mod limits;
mod lints;
mod ltl;
mod ltl_commentary;
mod ltl_files;
mod ltl_random;
mod macros;
mod macros_exercise;
mod macros_library;
mod macros_parameters;
mod macros_places;
mod macros_random;
mod manual;
mod obstacles;
mod other_languages;
mod parts;
mod property_files;
mod random_models;
mod robustness;
mod semantics;
mod support;
mod unused;
