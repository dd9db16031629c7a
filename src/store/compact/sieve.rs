//! Drops the states that a worker has added a moment ago, before they cost any more.
//!
//! Steps of different processes mostly commute, so a state tends to be generated again soon after
//! its first time. This table stays in the processor's cache, where the store does not.

use super::rows::Rows;
use crate::machine::bits::accelerated;
use crate::store::numbered::{ANY_WIDTH, States};
use crate::store::subset::{BATCH, Subset};

pub struct Sieve {
    width: usize,
    /// Each holds the last state that came to it. The note says whether any did.
    rows: Rows,
    kept: Vec<u64>,
}

impl Sieve {
    pub fn new(width: usize) -> Self {
        Self {
            width,
            rows: Rows::new(width, 1 << super::tree::knob("SIEVE", 16)),
            kept: Vec::new(),
        }
    }

    /// The states that were not seen lately, each mostly once. All count as seen from now on.
    pub fn sift(&mut self, states: &[u64]) -> &[u64] {
        self.kept.clear();
        for words in states.chunks(BATCH * self.width) {
            match self.width {
                1 => self.sift_batch::<1>(words),
                2 => self.sift_batch::<2>(words),
                3 => self.sift_batch::<3>(words),
                4 => self.sift_batch::<4>(words),
                _ => self.sift_batch::<ANY_WIDTH>(words),
            }
        }
        self.rows.note_misses(self.kept.len() / self.width);
        &self.kept
    }

    #[inline(never)]
    fn sift_batch<const WIDTH: usize>(&mut self, words: &[u64]) {
        let states = States::<WIDTH> { words, width: self.width };
        let (table, starts) = self.rows.locate(states);
        let new = accelerated(
            #[inline(always)]
            move || {
                Subset::of(
                    states.len(),
                    #[inline(always)]
                    |at| {
                        let row = &mut table[starts[at] as usize..][..=states.width()];
                        let mut differences = std::mem::replace(&mut row[0], 1) ^ 1;
                        for (seen, &word) in row[1..].iter_mut().zip(states.get(at)) {
                            differences |= std::mem::replace(seen, word) ^ word;
                        }
                        differences != 0
                    },
                )
            },
        );
        new.for_each(|at| self.kept.extend_from_slice(states.get(at)));
    }
}
