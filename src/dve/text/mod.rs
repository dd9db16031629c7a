//! Source texts, and the messages that point into them.

mod diagnostic;
mod problem;
mod source;
mod traced;

pub use diagnostic::Diagnostic;
pub use problem::{Problem, Warnings, closest, shown};
pub use source::Source;
pub use traced::{Part, Traced, word_at};
