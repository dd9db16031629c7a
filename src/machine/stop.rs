//! Why a search ended without an answer.

/// The reason why a search was cut short. A search that stops has no verdict.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("out of memory")]
    OutOfMemory,
    #[error("out of time")]
    OutOfTime,
    #[error("interrupted")]
    Interrupted,
    /// More of the named thing than its 32-bit ids can number.
    #[error("more {0} than 32 bits can number")]
    TooMany(&'static str),
    /// A successor of this state does not fit the bits guessed for it.
    #[error("a value outgrew the bits guessed for it")]
    TooNarrow(Box<[u64]>),
    /// An atom of the formula has no value in this state.
    #[error("the formula has no value in a reachable state")]
    Undefined { atom: usize, state: Box<[u64]> },
    /// A worker panicked, or a self-check failed.
    #[error("internal error: {0}")]
    Internal(String),
}
