//! Waiting for a network that can only be polled.

use std::time::{Duration, Instant};
use std::{hint, thread};

/// An answer from a rank that is awake takes about this long, so it is not worth a sleep.
const MOMENT: Duration = Duration::from_micros(30);
const LONGEST_SLEEP: Duration = Duration::from_millis(1);

/// One wait. It sleeps and does not yield, which on a busy machine would cost a time slice.
pub struct Backoff(Instant);

impl Backoff {
    pub fn start() -> Self {
        Self(Instant::now())
    }

    /// Lets pass a small share of the time that the wait has lasted.
    pub fn wait(&self) {
        match self.0.elapsed() {
            waited if waited < MOMENT => hint::spin_loop(),
            waited => thread::sleep(LONGEST_SLEEP.min(waited / 8)),
        }
    }
}
