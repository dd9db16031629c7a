//! 32-bit ids, handed to the workers in chunks.

use std::iter::repeat_with;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam_utils::CachePadded;

use crate::machine::memory::{CHUNK, CHUNKS};
use crate::machine::sync::{AtomicU16, AtomicU64, AtomicUsize};
use crate::machine::{Stop, WorkerId};

/// Chunk 0 is left out so that no id is zero, and the last so that every range has an end.
const USABLE: Range<usize> = 1..CHUNKS - 1;

/// Gives each worker consecutive ids without a shared counter.
///
/// Only a worker itself moves its cursor. Others read it after a barrier or under the index's
/// write lock, which is what orders these relaxed accesses.
pub struct Allocator {
    /// What the ids number, for the message when they run out.
    noun: &'static str,
    next_chunk: AtomicUsize,
    owners: Box<[AtomicU16]>,
    cursors: Box<[CachePadded<Cursor>]>,
}

#[derive(Default)]
struct Cursor {
    /// The next id, or 0 if the worker needs a new chunk.
    next: AtomicU64,
    used: AtomicU64,
}

impl Allocator {
    pub fn new(noun: &'static str, workers: usize) -> Self {
        Self {
            noun,
            next_chunk: AtomicUsize::new(USABLE.start),
            owners: repeat_with(AtomicU16::default).take(USABLE.end).collect(),
            cursors: repeat_with(CachePadded::default).take(workers).collect(),
        }
    }

    pub fn workers(&self) -> usize {
        self.cursors.len()
    }

    /// Ids that `worker` may use next: at least one. They stay free until [`Self::consume`].
    #[inline]
    pub fn free(&self, worker: WorkerId) -> Result<Range<u32>, Stop> {
        let cursor = &self.cursors[worker.0];
        if cursor.next.load(Relaxed) == 0 {
            let chunk = self.next_chunk.fetch_add(1, Relaxed);
            self.owners.get(chunk).ok_or(Stop::TooMany(self.noun))?.store(worker.0 as u16, Relaxed);
            cursor.next.store((chunk * CHUNK) as u64, Relaxed);
        }
        let next = cursor.next.load(Relaxed) as usize;
        Ok(next as u32..(next + 1).next_multiple_of(CHUNK) as u32)
    }

    /// Marks the first `count` of the worker's free ids as used.
    #[inline]
    pub fn consume(&self, worker: WorkerId, count: usize) {
        if count > 0 {
            let cursor = &self.cursors[worker.0];
            let next = cursor.next.load(Relaxed) + count as u64;
            cursor.next.store(if next.is_multiple_of(CHUNK as u64) { 0 } else { next }, Relaxed);
            cursor.used.store(cursor.used.load(Relaxed) + count as u64, Relaxed);
        }
    }

    pub fn used_by(&self, worker: WorkerId) -> u64 {
        self.cursors[worker.0].used.load(Relaxed)
    }

    pub fn used(&self) -> u64 {
        (0..self.workers()).map(|worker| self.used_by(WorkerId(worker))).sum()
    }

    #[inline]
    pub fn owner(&self, id: u32) -> WorkerId {
        WorkerId(self.owners[id as usize / CHUNK].load(Relaxed).into())
    }

    /// The used ids of each chunk, with its owner, in ascending order. No worker may be adding.
    pub fn chunks(&self) -> impl DoubleEndedIterator<Item = (WorkerId, Range<u32>)> {
        (USABLE.start..self.next_chunk.load(Relaxed).min(USABLE.end)).map(|chunk| {
            let whole = (chunk * CHUNK) as u32..((chunk + 1) * CHUNK) as u32;
            let owner = self.owner(whole.start);
            let next = self.cursors[owner.0].next.load(Relaxed) as u32;
            (owner, if whole.contains(&next) { whole.start..next } else { whole })
        })
    }
}
