//! A worker's own cache of the ids that it looked up last.
//!
//! Steps of different processes mostly commute, so a state tends to be generated again soon after
//! its first time, often in the same batch. This table stays in the processor's cache, where the
//! index does not, and on the benchmark protocols it answers about half of all lookups.

use std::hint::select_unpredictable;

use super::StateId;
use super::batch::Batch;
use crate::explicit::store::cache::{RowCache, replace};
use crate::explicit::store::states::States;
use crate::explicit::store::subset::{BATCH, Subset};

/// Its size in the end: a megabyte, about a core's own cache.
const MOST_WORDS: usize = 1 << 17;

/// Marks a note that is a position in the batch under way, and not yet an id.
const PENDING: u64 = 1 << 32;

pub struct RecentIds {
    rows: RowCache,
    notes: [u64; BATCH],
}

impl RecentIds {
    pub fn new(width: usize) -> Self {
        Self { rows: RowCache::new(width, MOST_WORDS), notes: [0; BATCH] }
    }

    pub fn clear(&mut self) {
        self.rows.clear();
    }

    /// Wants the states that are not recent, most of them once. [`Self::settle`] must follow.
    #[inline(never)]
    pub fn want_missing<const WIDTH: usize>(
        &mut self,
        states: States<'_, WIDTH>,
        batch: &mut Batch,
    ) {
        self.rows.locate(states, |at, hash| batch.hashes[at] = hash);
        let (words, starts) = self.rows.located();
        batch.wanted = Subset::of(states.len(), |at| {
            let row = &mut words[starts[at] as usize..][..=states.width()];
            let is_recent = replace(row, states.get(at));
            row[0] = select_unpredictable(is_recent, row[0], PENDING | at as u64);
            self.notes[at] = row[0];
            !is_recent
        });
    }

    /// Takes in the ids that the batch has found, and appends those of its `len` states.
    #[inline(never)]
    pub fn settle(&mut self, len: usize, batch: &Batch, ids: &mut Vec<StateId>) {
        let (words, starts) = self.rows.located();
        // Of several states in one row the last is the one that stayed, and it writes last.
        batch.wanted.for_each(|at| words[starts[at] as usize] = batch.ids[at].0);
        ids.extend(self.notes[..len].iter().map(|&note| {
            let found = batch.ids[note as usize % BATCH];
            select_unpredictable(note & PENDING == 0, StateId(note), found)
        }));
        self.rows.note_misses(batch.wanted.len());
    }
}
