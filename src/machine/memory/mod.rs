//! Large zeroed arrays of atomics, on huge pages, straight from the kernel.
//!
//! A page costs nothing until it is written, and then lands on the NUMA node of the worker that
//! wrote it. A refused mapping is a [`Stop`], where a refused `Vec` would abort the process.

mod cache;
mod column;
mod region;

pub use cache::{load_eight, matching_bytes, prefetch, prefetch_all};
pub use column::{CHUNK, Column, ROWS, SMALLEST_CHUNK};
pub use region::Region;
