//! Drops the states that a worker has added a moment ago, before they cost any more.
//!
//! Steps of different processes mostly commute, so a state tends to be generated again soon after
//! its first time. This table stays in the processor's cache, where the store does not.

use crate::explicit::store::cache::{RowCache, replace};
use crate::explicit::store::states::{States, at_width};
use crate::explicit::store::subset::{BATCH, Subset};
use crate::machine::bits::accelerated;

/// Its size in the end: half a megabyte, or twice that for states of several words.
const MOST_WORDS: usize = 1 << 16;

pub struct RecentStates {
    width: usize,
    /// Each holds the last state that came to it. The note says whether any did.
    rows: RowCache,
    kept: Vec<u64>,
}

impl RecentStates {
    pub fn new(width: usize) -> Self {
        Self { width, rows: RowCache::new(width, MOST_WORDS * width.min(2)), kept: Vec::new() }
    }

    /// The states that were not seen lately, each mostly once. All count as seen from now on.
    pub fn drop_known(&mut self, states: &[u64]) -> &[u64] {
        self.kept.clear();
        for words in states.chunks(BATCH * self.width) {
            at_width!(self.width, self.filter_batch(words));
        }
        self.rows.note_misses(self.kept.len() / self.width);
        &self.kept
    }

    #[inline(never)]
    fn filter_batch<const WIDTH: usize>(&mut self, words: &[u64]) {
        let states = States::<WIDTH> { words, width: self.width };
        self.rows.locate(states, |_, _| ());
        let (table, starts) = self.rows.located();
        let new = accelerated!({
            Subset::of(
                states.len(),
                #[inline(always)]
                |at| {
                    let row = &mut table[starts[at] as usize..][..=states.width()];
                    let was_there = replace(row, states.get(at));
                    row[0] = 1;
                    !was_there
                },
            )
        });
        new.for_each(|at| self.kept.extend_from_slice(states.get(at)));
    }
}
