//! The DVE language: from text to a checked model, and the interpreter that defines its meaning.

mod arithmetic;
mod fault;
mod interpreted;
pub mod interpreter;
pub mod model;
mod queries;

pub use interpreted::{Interpreted, ModelSpace};
pub use model::{Atom, Model};
