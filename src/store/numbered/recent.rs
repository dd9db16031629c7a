//! A worker's own cache of the states that it looked up last.
//!
//! Steps of different processes mostly commute, so a state tends to be generated again soon after
//! its first time, often in the same batch. This table stays in the processor's cache, where the
//! index does not, and on the benchmark protocols it answers about half of all lookups.

use std::hint::select_unpredictable;

use super::StateId;
use super::arenas::{hash, scale};
use super::batch::{Batch, States};
use crate::machine::memory::prefetch_all;
use crate::store::subset::{BATCH, Subset};

/// The size of the table at first, so that a small search pays little for it.
const FIRST_WORDS: usize = 1 << 11;

/// Its size in the end: a megabyte, about a core's own cache.
const MOST_WORDS: usize = 1 << 17;

/// Marks a note that is a position in the batch under way, and not yet an id.
const PENDING: u64 = 1 << 32;

/// Direct-mapped: a state replaces whichever was in its row.
pub struct Recent {
    /// Each row is a note, or zero, and then the state.
    words: Vec<u64>,
    rows: usize,
    /// The states sifted since the table got its size.
    lookups: usize,
    /// Where the row of each state of the batch starts.
    starts: [u32; BATCH],
    notes: [u64; BATCH],
}

impl Recent {
    pub fn new(width: usize) -> Self {
        let words = FIRST_WORDS.max(width + 1);
        Self {
            words: vec![0; words],
            rows: words / (width + 1),
            lookups: 0,
            starts: [0; BATCH],
            notes: [0; BATCH],
        }
    }

    /// Starts afresh with more rows, if there is memory for them.
    #[cold]
    fn grow(&mut self, width: usize) {
        let (mut words, len) = (Vec::new(), MOST_WORDS.min(8 * self.words.len()));
        if words.try_reserve_exact(len).is_ok() {
            words.resize(len, 0);
            (self.words, self.rows) = (words, len / (width + 1));
        }
        self.lookups = 0;
    }

    pub fn clear(&mut self) {
        self.words.fill(0);
    }

    /// Wants the states that are not recent, most of them once. [`Self::settle`] must follow.
    #[inline(never)]
    pub fn sift<const WIDTH: usize>(&mut self, states: States<'_, WIDTH>, batch: &mut Batch) {
        if self.lookups > 4 * self.rows && self.words.len() < MOST_WORDS {
            self.grow(states.width());
        }
        self.lookups += states.len();
        let Self { words, rows, starts, notes, .. } = self;
        let (words, width) = (&mut **words, states.width());
        for (at, start) in starts[..states.len()].iter_mut().enumerate() {
            batch.hashes[at] = hash(states.get(at));
            *start = (scale(batch.hashes[at], *rows) * (width + 1)) as u32;
            prefetch_all(&words[*start as usize..][..=width]);
        }
        batch.wanted = Subset::of(states.len(), |at| {
            let row = &mut words[starts[at] as usize..][..=width];
            let mut differences = u64::from(row[0] == 0);
            for (cached, &word) in row[1..].iter_mut().zip(states.get(at)) {
                differences |= std::mem::replace(cached, word) ^ word;
            }
            let is_recent = differences == 0;
            notes[at] = select_unpredictable(is_recent, row[0], PENDING | at as u64);
            row[0] = notes[at];
            !is_recent
        });
    }

    /// Takes in the ids that the batch has found, and appends those of its `len` states.
    #[inline(never)]
    pub fn settle(&mut self, len: usize, batch: &Batch, ids: &mut Vec<StateId>) {
        let words = &mut *self.words;
        // Of several states in one row the last is the one that stayed, and it writes last.
        batch.wanted.for_each(|at| words[self.starts[at] as usize] = batch.ids[at].0);
        ids.extend(self.notes[..len].iter().map(|&note| {
            let found = batch.ids[note as usize % BATCH];
            select_unpredictable(note & PENDING == 0, StateId(note), found)
        }));
    }
}
