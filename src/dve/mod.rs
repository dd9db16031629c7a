//! The DVE language: from text to a checked model, and the interpreter that defines its meaning.

pub mod model;
