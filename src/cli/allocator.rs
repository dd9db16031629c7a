//! The program's last resort when memory runs out: a message and exit code 3, not an abort.
//!
//! A search stops by itself well before that. This is for what surrounds it, such as parsing and
//! compiling, under a limit that hardly lets the program start.

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::io::{Cursor, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use indicatif::HumanBytes;

use super::exit::Exit;
use super::signals;
use crate::machine::addresses::{address_space_limit, has_room_for};
use crate::machine::can_bear_refusal;

/// How many milliseconds to wait for memory. A new region takes its headroom for a moment.
const RETRIES: usize = 50;

/// The stack that the deepest expression needs, and the heap for the arguments and the topology.
const MAIN_STACK: usize = 2 << 20;
const FIRST_HEAP: usize = 2 << 20;

/// The system's allocator, which ends the program where a refusal would abort it.
pub struct Allocator;

impl Allocator {
    /// Readies the process for a limit on address space, or ends it if the limit is hopeless. This
    /// must run before Rust's runtime starts, which aborts if it cannot map a page.
    pub extern "C" fn prepare() {
        if address_space_limit().is_none() {
            return;
        }
        if !has_room_for(MAIN_STACK + FIRST_HEAP) {
            give_up();
        }
        grow_stack(MAIN_STACK.min(stack_limit() / 2));
        // glibc reserves 64 MiB of addresses for the heap of each thread.
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        // SAFETY: this sets a number inside the allocator, before any other thread exists.
        unsafe {
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}

// SAFETY: every call goes to the system's allocator with the caller's own arguments. It is repeated
// only after a failure, which changes nothing.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on, here and below.
        obtain(move || unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        obtain(move || unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        obtain(move || unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline(always)]
fn obtain(ask: impl Fn() -> *mut u8) -> *mut u8 {
    let block = ask();
    if block.is_null() && !can_bear_refusal() { retry(ask) } else { block }
}

#[cold]
#[inline(never)]
fn retry(ask: impl Fn() -> *mut u8) -> *mut u8 {
    let mut retries = (0..RETRIES).map(|_| {
        thread::sleep(Duration::from_millis(1));
        ask()
    });
    retries.find(|block| !block.is_null()).unwrap_or_else(|| give_up())
}

fn give_up() -> ! {
    static HAS_SPOKEN: AtomicBool = AtomicBool::new(false);
    // Another thread is about to end the program.
    while HAS_SPOKEN.swap(true, Ordering::Relaxed) {
        thread::sleep(Duration::from_secs(1));
    }
    let mut line = Cursor::new([0; 160]);
    let _ = match address_space_limit().map(HumanBytes) {
        Some(limit) => writeln!(
            line,
            "error: out of memory (the limit on address space is {limit}): raise it with ulimit -v"
        ),
        None => writeln!(line, "error: out of memory: the system refuses to give any more"),
    };
    let line = &line.get_ref()[..line.position() as usize];
    // SAFETY: the kernel reads the bytes of `line` and no others.
    unsafe { libc::write(libc::STDERR_FILENO, line.as_ptr().cast(), line.len()) };
    signals::end_at_once(Exit::Unfinished)
}

/// Claims the stack now. It grows on demand, and with no addresses left that is a crash.
#[inline(never)]
fn grow_stack(bytes: usize) {
    let frame = [0_u8; 1 << 14];
    if let Some(rest) = bytes.checked_sub(frame.len()) {
        grow_stack(rest);
    }
    black_box(&frame);
}

fn stack_limit() -> usize {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the kernel writes one `rlimit` to the pointer, which points to one.
    unsafe { libc::getrlimit(libc::RLIMIT_STACK, &raw mut limit) };
    limit.rlim_cur.try_into().unwrap_or(usize::MAX)
}
