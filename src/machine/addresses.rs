//! Room under a limit on address space, as set by `ulimit -v`.

use std::io;
use std::thread::{Builder, JoinHandle, Scope, ScopedJoinHandle};

use crossbeam_utils::sync::WaitGroup;

use super::usage::Usage;

/// The stack of a thread, as large as the standard library would make it.
const STACK: usize = 2 << 20;

/// What a new thread must leave free. It maps a stack for signals once it runs, and the process
/// aborts if that fails.
const MARGIN: usize = 4 << 20;

/// The bound that `ulimit -v` sets.
#[allow(clippy::unnecessary_cast, reason = "`rlim_t` differs between systems")]
pub fn address_space_limit() -> Option<u64> {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
    // SAFETY: the kernel writes one `rlimit` to the pointer, which points to one.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &raw mut limit) };
    (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as u64)
}

/// Whether `bytes` more can be mapped. This does not allocate.
pub fn has_room_for(bytes: usize) -> bool {
    address_space_limit().is_none_or(|limit| Usage::now().mapped + bytes as u64 <= limit)
}

/// Starts a thread, or fails cleanly where there is no room for it.
pub fn spawn<R: Send + 'static>(
    name: impl Into<String>,
    job: impl FnOnce() -> R + Send + 'static,
) -> io::Result<JoinHandle<R>> {
    if !has_room_for(STACK + MARGIN) {
        return Err(io::ErrorKind::OutOfMemory.into());
    }
    let starting = WaitGroup::new();
    let started = starting.clone();
    let thread = Builder::new().name(name.into()).spawn(move || {
        drop(started);
        job()
    })?;
    // On a busy machine, the caller could use up the margin before the thread has run.
    if address_space_limit().is_some() {
        starting.wait();
    }
    Ok(thread)
}

/// Starts a thread with a stack of its own size, within a scope.
pub fn spawn_scoped<'scope, R: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    name: &str,
    stack: usize,
    job: impl FnOnce() -> R + Send + 'scope,
) -> io::Result<ScopedJoinHandle<'scope, R>> {
    if !has_room_for(stack + MARGIN) {
        return Err(io::ErrorKind::OutOfMemory.into());
    }
    Builder::new().name(name.to_owned()).stack_size(stack).spawn_scoped(scope, job)
}
