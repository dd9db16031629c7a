//! Large zeroed arrays of atomics, on huge pages, straight from the kernel.
//!
//! A page costs nothing until it is written, and then lands on the NUMA node of the worker that
//! wrote it. A refused mapping is a [`Stop`], where a refused `Vec` would abort the process.

mod array;
mod cache;
mod column;
mod region;

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

pub use array::Array;
pub use cache::{load_eight, matching_bytes, prefetch, prefetch_all, prefetch_to_write};
pub use column::{CHUNK, Column, ROWS, SMALLEST_CHUNK};
pub use region::Region;

/// Writes to so many bytes and frees them, so that the next process gets its pages at once. The
/// host of a virtual machine may take idle pages back, and is slow to return them.
pub fn warm_up(bytes: usize) {
    if let Ok(region) = Region::<AtomicU8>::new(bytes) {
        region.iter().step_by(super::usage::page_size()).for_each(|byte| byte.store(1, Relaxed));
    }
}

/// Gives the system what the allocator keeps of freed memory, which no [`Region`] can use.
/// Compiling and sampling leave several megabytes there, and a work list as much as it has shrunk.
pub fn trim_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call touches no memory that is in use.
    unsafe {
        libc::malloc_trim(0);
    }
}
