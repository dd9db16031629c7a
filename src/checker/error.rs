//! Why a check could not be made.

use std::fmt;

use crate::dve::Diagnostic;
use crate::engine::Refusal;

/// A check that could not be made. Running out of time or memory is no error, but an
/// [`Outcome`](crate::Outcome) with no verdict.
///
/// It displays as the program prints it, with the offending line of text where there is one.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    cause: Box<Cause>,
}

#[derive(Clone)]
enum Cause {
    Placed(Diagnostic),
    Message(String),
}

/// Whose mistake an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A model or formula cannot be read, or the formula has no value in a reachable state.
    Input,
    /// The chosen algorithm cannot decide this property.
    Unsupported,
    /// A self-check failed, or a worker panicked.
    Internal,
}

impl Error {
    /// Whose mistake it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, cause: Box::new(Cause::Message(message.to_string())) }
    }

    pub(crate) fn internal(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Internal, format_args!("internal error: {message}"))
    }

    pub(crate) fn placed(diagnostic: Diagnostic) -> Self {
        Self { kind: ErrorKind::Input, cause: Box::new(Cause::Placed(diagnostic)) }
    }

    pub(crate) fn diagnostic(&self) -> Option<&Diagnostic> {
        match &*self.cause {
            Cause::Placed(diagnostic) => Some(diagnostic),
            Cause::Message(_) => None,
        }
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::new(ErrorKind::Unsupported, refusal)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.cause {
            Cause::Placed(diagnostic) => diagnostic.fmt(f),
            Cause::Message(message) => f.write_str(message),
        }
    }
}

/// `main` and `unwrap` print an error with `Debug`, and the message is what their reader needs.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
