//! The primitives that the concurrent protocols are built from.
//!
//! The stores and the worklist name them only through this module, so that `tests/protocols` can
//! compile the same files against a scheduler that it controls.

pub use std::hint::spin_loop;
pub use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU16, AtomicU32, AtomicU64, AtomicUsize};
pub use std::sync::{Condvar, Mutex, MutexGuard};
pub use std::thread::yield_now;

pub use crossbeam_utils::sync::{ShardedLock, ShardedLockReadGuard};

/// Takes a lock even if its last holder panicked. That panic already stops the search, and the
/// other workers need the lock to get out.
pub fn unpoisoned<G>(result: std::sync::LockResult<G>) -> G {
    result.unwrap_or_else(std::sync::PoisonError::into_inner)
}
