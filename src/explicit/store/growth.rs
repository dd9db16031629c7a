//! The step from one table to a larger one, which every store takes in the same way.
//!
//! A worker holds the table for the length of a batch. The first to find it too small waits for the
//! others to let go, and puts an empty table in its place, with a *backlog* of what belongs in it.
//! Every worker that comes for that table first helps with the backlog.

use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::time::{Duration, Instant};

use super::Growth;
use crate::machine::sync::{
    AtomicBool, Condvar, Mutex, ShardedLock, ShardedLockReadGuard, unpoisoned,
};
use crate::machine::{Stop, catch_stop};

pub struct Growing<T, B> {
    /// An error once the table has failed to grow, or has been taken.
    current: ShardedLock<Result<Generation<T>, Stop>>,
    /// The number of the current generation. Whoever replaces the table holds this meanwhile, so
    /// that the others who found it too small do not queue for the write lock, where they would
    /// sleep until the backlog is done.
    turn: Mutex<u64>,
    helpers: Mutex<Helpers<B>>,
    backlog_done: Condvar,
    workers: usize,
}

struct Generation<T> {
    number: u64,
    table: T,
    is_complete: AtomicBool,
}

/// The workers who are at the backlog.
struct Helpers<B> {
    backlog: Option<Arc<B>>,
    failure: Option<Stop>,
    size: usize,
    /// When the size last changed.
    since: Instant,
    serial: Duration,
}

/// A complete table, which cannot be replaced while it is held.
pub struct Held<'a, T>(ShardedLockReadGuard<'a, Result<Generation<T>, Stop>>);

impl<T> Held<'_, T> {
    #[inline]
    fn generation(&self) -> &Generation<T> {
        self.0.as_ref().expect("only a table that exists is held")
    }
}

impl<T> Deref for Held<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.generation().table
    }
}

impl<T, B> Growing<T, B> {
    pub fn new(table: Result<T, Stop>, workers: usize) -> Self {
        let first = |table: T| Generation { number: 0, table, is_complete: AtomicBool::new(true) };
        let (since, serial) = (Instant::now(), Duration::ZERO);
        Self {
            current: ShardedLock::new(table.map(first)),
            turn: Mutex::new(0),
            helpers: Mutex::new(Helpers { backlog: None, failure: None, size: 0, since, serial }),
            backlog_done: Condvar::new(),
            workers,
        }
    }

    /// The table, once it is complete. `help` does parts of a backlog until none is left to take.
    #[inline]
    pub fn hold(&self, help: impl FnOnce(&T, &B) -> Result<(), Stop>) -> Result<Held<'_, T>, Stop> {
        let current = unpoisoned(self.current.read());
        let generation = current.as_ref().map_err(Stop::clone)?;
        // Acquire pairs with the Release in `complete`: true comes with every entry made.
        if !generation.is_complete.load(Acquire) {
            self.complete(generation, help)?;
        }
        Ok(Held(current))
    }

    #[cold]
    fn complete(
        &self,
        generation: &Generation<T>,
        help: impl FnOnce(&T, &B) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let mut helpers = unpoisoned(self.helpers.lock());
        if let Some(backlog) = helpers.backlog.clone() {
            self.resize(&mut helpers, 1);
            drop(helpers);
            let outcome = catch_stop(|| help(&generation.table, &backlog));
            drop(backlog);
            helpers = unpoisoned(self.helpers.lock());
            self.resize(&mut helpers, -1);
            helpers.failure = helpers.failure.take().or(outcome.err());
            // Whoever leaves has found no part left, so with the last all parts are done.
            if helpers.size == 0 {
                helpers.backlog = None;
                generation.is_complete.store(helpers.failure.is_none(), Release);
                self.backlog_done.notify_all();
            }
        }
        while helpers.backlog.is_some() {
            helpers = unpoisoned(self.backlog_done.wait(helpers));
        }
        helpers.failure.clone().map_or(Ok(()), Err)
    }

    /// Counts the time since the last change as serial if one of several workers had to do it all.
    fn resize(&self, helpers: &mut Helpers<B>, change: isize) {
        let before = std::mem::replace(&mut helpers.since, Instant::now());
        if helpers.size < self.workers.min(2) {
            helpers.serial += helpers.since - before;
        }
        helpers.size = helpers.size.wrapping_add_signed(change);
    }

    /// Replaces a table that is too small, unless another worker has done so meanwhile. If `next`
    /// fails, so does every later [`Self::hold`].
    #[cold]
    pub fn replace(&self, held: Held<'_, T>, next: impl FnOnce(T) -> Result<(T, B), Stop>) {
        let outgrown = held.generation().number;
        drop(held);
        let mut number = unpoisoned(self.turn.lock());
        if *number != outgrown {
            return;
        }
        let mut current = unpoisoned(self.current.write());
        let mut helpers = unpoisoned(self.helpers.lock());
        helpers.since = Instant::now();
        *number += 1;
        let old = std::mem::replace(&mut *current, Err(Stop::OutOfMemory));
        *current = old.and_then(|old| catch_stop(|| next(old.table))).map(|(table, backlog)| {
            helpers.backlog = Some(Arc::new(backlog));
            Generation { number: *number, table, is_complete: AtomicBool::new(false) }
        });
    }

    /// Takes the table for good. No worker may be using it.
    pub fn take(&self) -> Result<T, Stop> {
        let gone = Stop::Internal("a state was added to a settled store".to_owned());
        let mut current = unpoisoned(self.current.write());
        // Whoever replaces a table goes on to complete it, or notes why that failed.
        let failure = unpoisoned(self.helpers.lock()).failure.clone();
        match failure.or(current.as_ref().err().cloned()) {
            Some(stop) => Err(stop),
            None => std::mem::replace(&mut *current, Err(gone)).map(|last| last.table),
        }
    }

    pub fn growth(&self) -> Growth {
        let count = *unpoisoned(self.turn.lock());
        Growth { count, serial: unpoisoned(self.helpers.lock()).serial }
    }
}
