//! Source texts, and the messages that point into them.

mod diagnostic;
mod encoding;
mod problem;
mod source;

pub use diagnostic::Diagnostic;
pub use problem::{Problem, Warnings};
pub use source::Source;
