//! Merges the equal states of a long batch, for searches that only count edges.
//!
//! Steps mostly commute, so a third to a half of some thousand successors are duplicates of earlier
//! ones. Each state then costs one lookup, and one change to its counter.

use std::mem;
use std::ops::Range;

use super::BATCH;
use super::states::{States, at_width, hash};
use super::subset::Subset;
use crate::machine::bits::accelerated;

/// The words in a batch that is worth merging: with what goes with them, part of a core's cache.
const LONG_BATCH: usize = 1 << 12;

const ROW_BITS: u32 = 13;

pub struct DuplicateMerger {
    width: usize,
    /// Direct-mapped: the position of the last state that came to it. What is left over
    /// from another batch does no harm, because states are compared.
    rows: Box<[u32; 1 << ROW_BITS]>,
    /// For each position, an earlier one that may hold the same state, or itself.
    earlier: Vec<u32>,
    /// For each position, one if it is counted.
    edges: Vec<u32>,
    states: Vec<u64>,
    amounts: Vec<u32>,
    positions: Vec<u32>,
}

/// Some states of a long batch, in their order.
pub struct Merged<'a> {
    pub states: &'a [u64],
    /// How often each stood at a counted position.
    pub edges: &'a [u32],
    /// The position at which each stood first.
    pub positions: &'a [u32],
}

impl DuplicateMerger {
    pub fn new(width: usize) -> Self {
        let rows = Box::new([0; 1 << ROW_BITS]);
        Self {
            width,
            rows,
            earlier: Vec::new(),
            edges: Vec::new(),
            states: Vec::new(),
            amounts: Vec::new(),
            positions: Vec::new(),
        }
    }

    /// How many states to gather before merging them.
    pub fn long_batch(&self) -> usize {
        (LONG_BATCH / self.width).max(BATCH)
    }

    /// Gives batches of the states, most of them once.
    pub fn merge(
        &mut self,
        states: &[u64],
        counted: impl Iterator<Item = Range<usize>>,
    ) -> impl Iterator<Item = Merged<'_>> {
        self.edges.clear();
        self.edges.resize(states.len() / self.width, 0);
        counted.for_each(|positions| self.edges[positions].fill(1));
        self.states.clear();
        self.amounts.clear();
        at_width!(self.width, self.merge_at_width(states));
        let batches = self.states.chunks(BATCH * self.width).zip(self.amounts.chunks(BATCH));
        (batches.zip(self.positions.chunks(BATCH))).map(|((states, edges), positions)| Merged {
            states,
            edges,
            positions,
        })
    }

    /// In short passes: a processor that may not read ahead of a write to an unknown address, as in
    /// many virtual machines, would take a longer one a state at a time.
    #[inline(never)]
    fn merge_at_width<const WIDTH: usize>(&mut self, words: &[u64]) {
        let Self { width, rows, earlier, edges, states, amounts, positions } = self;
        let all = States::<WIDTH> { words, width: *width };
        let row_of = |state: &[u64]| (quick_hash(state) >> (u64::BITS - ROW_BITS)) as u32;
        earlier.clear();
        earlier.extend(words.chunks_exact(all.width()).map(row_of));
        let (earlier, edges) = (&mut **earlier, &mut **edges);
        for (at, link) in (0..).zip(&mut *earlier) {
            *link = at.min(mem::replace(&mut rows[*link as usize % (1 << ROW_BITS)], at));
        }
        // From here on, the link of a state that has been dealt with is its place in the result.
        for start in (0..edges.len()).step_by(BATCH) {
            let (links, len) = (&*earlier, BATCH.min(edges.len() - start));
            let firsts = accelerated!(Subset::of(
                len,
                #[inline(always)]
                |offset| {
                    let (at, other) = (start + offset, links[start + offset] as usize);
                    let pairs = all.get(other).iter().zip(all.get(at));
                    (pairs.fold(0, |all, (a, b)| all | (a ^ b)) != 0) | (other == at)
                }
            ));
            let (mut place, count) = (amounts.len(), firsts.len());
            amounts.resize(place + count, 0);
            positions.resize(place + count, 0);
            states.resize((place + count) * all.width(), 0);
            let (amounts, states, positions) = (&mut **amounts, &mut **states, &mut **positions);
            firsts.for_each(|offset| {
                let at = start + offset;
                states[place * all.width()..][..all.width()].copy_from_slice(all.get(at));
                (amounts[place], earlier[at]) = (edges[at], place as u32);
                positions[place] = at as u32;
                place += 1;
            });
            let duplicates = Subset::all(len).without(firsts);
            duplicates.for_each(|offset| {
                earlier[start + offset] = earlier[earlier[start + offset] as usize]
            });
            duplicates.for_each(|offset| {
                amounts[earlier[start + offset] as usize] += edges[start + offset]
            });
        }
    }
}

/// Only its high bits are good.
#[inline(always)]
fn quick_hash(state: &[u64]) -> u64 {
    match state {
        [word] => word.wrapping_mul(0x9e37_79b9_7f4a_7c15),
        _ => hash(state),
    }
}
