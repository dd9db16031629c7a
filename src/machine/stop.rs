//! Why a search ended without an answer.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use serde::{Deserialize, Deserializer, Serialize};

/// The reason why a search was cut short. A search that stops has no verdict.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum Stop {
    #[error("out of memory")]
    OutOfMemory,
    #[error("out of time")]
    OutOfTime,
    #[error("interrupted")]
    Interrupted,
    /// Another property that shares the search, or comes before this one, is violated.
    #[error("another property is violated")]
    Violation,
    /// The other engine has answered first.
    #[error("the other engine has answered")]
    Superseded,
    /// Another rank has left the parallel section. The next round replaces this with its reason.
    #[error("another rank has stopped")]
    Recalled,
    /// A fixed limit, which the text names.
    #[error("too many {0}")]
    TooMany(#[serde(deserialize_with = "leak")] Noun),
    /// A successor of this state does not fit the bits guessed for it.
    #[error("a value outgrew the bits guessed for it")]
    TooNarrow(Box<[u64]>),
    /// An atom of the formula has no value in this state.
    #[error("the formula has no value in a reachable state")]
    Undefined { atom: usize, state: Box<[u64]> },
    /// Only the search for a trace needs one.
    #[error("cannot keep a temporary file in {folder}: {why}; set TMPDIR to a folder with room")]
    TemporaryFile { folder: String, why: String },
    /// A worker panicked, or a self-check failed.
    #[error("internal error: {0}")]
    Internal(String),
}

/// Under this name serde does not try to borrow it from a message.
type Noun = &'static str;

fn leak<'de, D: Deserializer<'de>>(from: D) -> Result<Noun, D::Error> {
    Ok(String::deserialize(from)?.leak())
}

thread_local! {
    static IS_RESERVING: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread is in [`Stop::on_refusal`], and so can bear a failed allocation.
pub fn can_bear_refusal() -> bool {
    IS_RESERVING.get()
}

impl Stop {
    /// The error for evidence that a verdict promised and the states do not have.
    pub fn no_path() -> Self {
        Self::Internal("no path shows the verdict".to_owned())
    }

    /// Runs calls of `try_reserve`. Anywhere else, the program ends when it is refused memory.
    #[inline]
    pub fn on_refusal<E>(reserve: impl FnOnce() -> Result<(), E>) -> Result<(), Self> {
        IS_RESERVING.set(true);
        let result = reserve();
        IS_RESERVING.set(false);
        result.map_err(|_| Self::OutOfMemory)
    }

    /// The same, from a place that cannot return an error.
    #[inline]
    pub fn raise_on_refusal<E>(reserve: impl FnOnce() -> Result<(), E>) {
        Self::on_refusal(reserve).unwrap_or_else(|stop| stop.raise());
    }

    /// Stops from a place that cannot return an error, by unwinding to [`catch_stop`].
    pub fn raise(self) -> ! {
        // Unlike `panic!`, this prints nothing.
        resume_unwind(Box::new(self))
    }
}

/// Runs `job`, and turns a raised stop or a panic into an error.
pub fn catch_stop<R>(job: impl FnOnce() -> Result<R, Stop>) -> Result<R, Stop> {
    // After a panic only counts are read, so no broken invariant can reach a verdict.
    catch_unwind(AssertUnwindSafe(job)).unwrap_or_else(|payload| {
        Err(payload.downcast::<Stop>().map_or_else(
            |panic| {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
                Stop::Internal(format!("a thread panicked: {}", text.unwrap_or("no message")))
            },
            |stop| *stop,
        ))
    })
}
