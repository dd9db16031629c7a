//! Source texts, and the messages that point into them.

mod diagnostic;
mod problem;
mod source;
mod traced;

pub use diagnostic::Diagnostic;
pub use problem::{Problem, Warnings, closest, counted, shown};
pub use source::Source;
pub use traced::{Part, Traced, word_at};

/// A range of bytes in the decoded source text.
pub type Span = std::ops::Range<usize>;
