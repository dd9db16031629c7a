//! 32-bit ids, handed to the workers in chunks.
//!
//! Chunks grow with the ids in use. Small ones keep the ids dense, so that they need few bits and
//! little address space. Large ones give each worker huge pages of its own.

use std::iter::repeat_with;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam_utils::CachePadded;

use crate::machine::memory::{CHUNK, ROWS, SMALLEST_CHUNK};
use crate::machine::sync::{AtomicU16, AtomicU32, AtomicU64, AtomicUsize};
use crate::machine::{Stop, WorkerId};

/// Chunk 0 is left out so that no id is zero.
const FIRST: usize = 1;

/// How often the size of a chunk doubles.
const DOUBLINGS: usize = (CHUNK / SMALLEST_CHUNK).ilog2() as usize;

/// Where the chunks lie. Their size doubles whenever the ids do, until it is [`CHUNK`].
#[derive(Clone, Copy)]
struct Layout {
    /// The number of chunks of each size: a power of two. The smallest size has twice as many.
    per_size: usize,
}

impl Layout {
    /// Each worker leaves at most one chunk unused, so all of them at most a fifth of the ids.
    fn new(workers: usize) -> Self {
        Self { per_size: (5 * workers).next_power_of_two() }
    }

    #[inline]
    fn chunk_of(self, id: usize) -> usize {
        let smallest = id / SMALLEST_CHUNK;
        let doublings = ((smallest >> self.per_size.ilog2()) | 1).ilog2() as usize;
        let doublings = doublings.min(DOUBLINGS);
        (smallest >> doublings) + doublings * self.per_size
    }

    fn ids_of(self, chunk: usize) -> Range<u32> {
        let doublings = (chunk / self.per_size).saturating_sub(1).min(DOUBLINGS);
        let size = SMALLEST_CHUNK << doublings;
        let start = (chunk - doublings * self.per_size) * size;
        start as u32..(start + size) as u32
    }
}

/// Gives each worker consecutive ids without a shared counter.
///
/// Only a worker itself moves its cursor. Others read it after a barrier or under the index's
/// write lock, which is what orders these relaxed accesses.
pub struct IdAllocator {
    /// What the ids number, for the message when they run out.
    noun: &'static str,
    layout: Layout,
    next_chunk: AtomicUsize,
    /// The owner of each chunk but the last, which is left out so that every range has an end.
    owners: Box<[AtomicU16]>,
    cursors: Box<[CachePadded<Cursor>]>,
}

#[derive(Default)]
struct Cursor {
    /// `next..end` is what is left of the worker's chunk.
    next: AtomicU32,
    end: AtomicU32,
    used: AtomicU64,
}

impl IdAllocator {
    pub fn new(noun: &'static str, workers: usize) -> Self {
        let layout = Layout::new(workers);
        Self {
            noun,
            layout,
            next_chunk: AtomicUsize::new(FIRST),
            owners: repeat_with(AtomicU16::default).take(layout.chunk_of(ROWS - 1)).collect(),
            cursors: repeat_with(CachePadded::default).take(workers).collect(),
        }
    }

    pub fn workers(&self) -> usize {
        self.cursors.len()
    }

    /// A number above every id that is used or free, for as long as at most `states` are used.
    pub fn bound(&self, states: usize) -> usize {
        let (workers, taken) = (self.workers(), SMALLEST_CHUNK + states);
        // A chunk that has grown holds at most one in `per_size` of the ids below it.
        let largest_chunk = taken.div_ceil(self.layout.per_size - workers);
        taken + workers * largest_chunk.clamp(SMALLEST_CHUNK, CHUNK)
    }

    /// Ids that `worker` may use next: at least one. They stay free until [`Self::consume`].
    #[inline]
    pub fn free(&self, worker: WorkerId) -> Result<Range<u32>, Stop> {
        let cursor = &self.cursors[worker.0];
        let free = cursor.next.load(Relaxed)..cursor.end.load(Relaxed);
        if free.is_empty() { self.take_chunk(worker) } else { Ok(free) }
    }

    #[cold]
    fn take_chunk(&self, worker: WorkerId) -> Result<Range<u32>, Stop> {
        let chunk = self.next_chunk.fetch_add(1, Relaxed);
        self.owners.get(chunk).ok_or(Stop::TooMany(self.noun))?.store(worker.0 as u16, Relaxed);
        let (cursor, ids) = (&self.cursors[worker.0], self.layout.ids_of(chunk));
        cursor.next.store(ids.start, Relaxed);
        cursor.end.store(ids.end, Relaxed);
        Ok(ids)
    }

    /// Marks the first `count` of the worker's free ids as used.
    #[inline]
    pub fn consume(&self, worker: WorkerId, count: usize) {
        if count > 0 {
            let cursor = &self.cursors[worker.0];
            cursor.next.store(cursor.next.load(Relaxed) + count as u32, Relaxed);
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
        WorkerId(self.owners[self.layout.chunk_of(id as usize)].load(Relaxed).into())
    }

    /// The used ids of each chunk, with its owner, in ascending order. No worker may be adding.
    pub fn chunks(&self) -> impl DoubleEndedIterator<Item = (WorkerId, Range<u32>)> {
        (FIRST..self.next_chunk.load(Relaxed).min(self.owners.len())).map(|chunk| {
            let whole = self.layout.ids_of(chunk);
            let owner = self.owner(whole.start);
            let next = self.cursors[owner.0].next.load(Relaxed);
            (owner, if whole.contains(&next) { whole.start..next } else { whole })
        })
    }
}
