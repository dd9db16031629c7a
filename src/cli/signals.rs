//! The signals that ask the program to stop: Ctrl-C, `SIGTERM` and `SIGHUP`.
//!
//! The first raises a flag, so that the command can print what it has. A later one ends the program
//! at once.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64};
use std::time::Instant;
use std::{mem, ptr};

use libc::{SIGHUP, SIGINT, SIGPIPE, SIGTERM, c_int};
use signal_hook::low_level;

use super::exit::Exit;

/// Two signals in quick succession count as one: `timeout` signals both its child and its process
/// group, and a closed terminal sends a hangup that the shell then repeats.
const ECHO_MILLISECONDS: u64 = 500;

/// The signal that the program is to die by, or 0. It publishes no other data.
static FATAL: AtomicI32 = AtomicI32::new(0);

/// Has the signals raise `interrupt`. After one of `fatal` the program still dies by that signal,
/// but only in [`die_if_signalled`].
pub fn stop_on_request(interrupt: &Arc<AtomicBool>, fatal: &[c_int]) {
    let (start, first) = (Instant::now(), Arc::new(AtomicU64::new(u64::MAX)));
    // `nohup` means its job to go on. A script's background job has SIGINT ignored only to shield
    // it from the keyboard, and the script may still send one.
    let heeded = [SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
    for signal in heeded.chain([SIGINT]) {
        let (interrupt, first) = (Arc::clone(interrupt), Arc::clone(&first));
        let is_fatal = fatal.contains(&signal);
        let handler = move || {
            if is_fatal {
                let _ = FATAL.compare_exchange(0, signal, Relaxed, Relaxed);
                // The reader of our output may have died of the same signal.
                set_action(SIGPIPE, libc::SIG_IGN);
            }
            let now = start.elapsed().as_millis() as u64;
            if now.saturating_sub(first.fetch_min(now, Relaxed)) > ECHO_MILLISECONDS {
                end_at_once(Exit::Interrupted);
            }
            interrupt.store(true, Relaxed);
        };
        // SAFETY: the handler reads the clock, uses atomics and makes system calls, all of which is
        // safe in a signal handler. If it cannot be installed, the signal still ends the program.
        let _ = unsafe { low_level::register(signal, handler) };
    }
}

/// Ends the program by the fatal signal that it has received, if there was one.
pub fn die_if_signalled() {
    let signal @ 1.. = FATAL.load(Relaxed) else { return };
    set_action(signal, libc::SIG_DFL);
    // SAFETY: zeroes are a valid `sigset_t`, and each call is given the only pointer to this one.
    unsafe {
        let mut set = mem::zeroed();
        libc::sigemptyset(&raw mut set);
        libc::sigaddset(&raw mut set, signal);
        // A signal is blocked while its own handler runs.
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &raw const set, ptr::null_mut());
        libc::raise(signal);
    }
    // The first process of a container cannot die by a signal of its own.
    low_level::exit(128 + signal);
}

/// Ends the program with no cleaning up. It may be called from a signal handler.
pub fn end_at_once(exit: Exit) -> ! {
    die_if_signalled();
    low_level::exit(exit as i32)
}

/// Restores the default action of `SIGPIPE`, which Rust's runtime ignores.
pub fn end_quietly_on_closed_pipe() {
    set_action(SIGPIPE, libc::SIG_DFL);
}

/// Has a write past `ulimit -f` fail like any other, instead of ending the program in mid-file.
pub fn survive_oversized_file() {
    set_action(libc::SIGXFSZ, libc::SIG_IGN);
}

/// `action` is `SIG_DFL` or `SIG_IGN`.
fn set_action(signal: c_int, action: libc::sighandler_t) {
    // SAFETY: neither action runs code of ours, so there is no handler to get wrong.
    unsafe { libc::signal(signal, action) };
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeroes are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut current: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &raw mut current);
        current.sa_sigaction == libc::SIG_IGN
    }
}
