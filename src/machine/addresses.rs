//! Room under a limit on address space, as set by `ulimit -v`.

use std::io;
use std::thread::{Builder, JoinHandle};

use super::monitor::{address_space_limit, mapped_bytes};

/// The stack of a thread, as large as the standard library would make it.
const STACK: usize = 2 << 20;

/// What a new thread must leave free. It maps a stack for signals once it runs, and the process
/// aborts if that fails.
const MARGIN: usize = 4 << 20;

/// Whether `bytes` more can be mapped. This does not allocate.
pub fn has_room_for(bytes: usize) -> bool {
    address_space_limit().is_none_or(|limit| mapped_bytes() + bytes as u64 <= limit)
}

/// Starts a thread, or fails cleanly where there is no room for it.
pub fn spawn<R: Send + 'static>(
    name: impl Into<String>,
    job: impl FnOnce() -> R + Send + 'static,
) -> io::Result<JoinHandle<R>> {
    if !has_room_for(STACK + MARGIN) {
        return Err(io::ErrorKind::OutOfMemory.into());
    }
    Builder::new().name(name.into()).spawn(job)
}
