//! The leaves of RPG that are not cleared yet.
//!
//! A leaf that fails its test *watches* a successor that is not cleared. It cannot pass before that
//! one is, which is far cheaper to see than to test it again. This is ours, not the paper's.
//!
//! RPG is there to save memory, so at first only some leaves get a watch, and the others are tested
//! in every round. The more rounds it takes, the more watches are allowed.

use std::sync::Mutex;

use crate::explicit::search::{Bits, Search};
use crate::explicit::store::{Ids, Scan, StateId};
use crate::machine::Stop;
use crate::machine::sync::unpoisoned;

/// The ids whose leaves one worker looks at together.
const PART: u64 = 1 << u16::BITS;

/// At first there is room for one watch for this many states. It doubles after so many rounds.
const STATES_PER_WATCH: u64 = 8;
const ROUNDS_PER_DOUBLING: u64 = 16;

pub struct Leaves {
    /// Those that watch no successor.
    unwatching: Bits,
    /// The others, by part.
    watches: Vec<Mutex<Vec<Watch>>>,
    /// The most watches in a part.
    room: u64,
    rounds: u64,
    /// All ids are below this.
    end: u64,
}

/// A store whose ids need over 32 bits has none.
#[derive(Clone, Copy)]
#[repr(C, packed(2))]
struct Watch {
    successor: u32,
    /// Counted from the start of its part.
    leaf: u16,
}

impl Leaves {
    pub fn new(search: &Search<'_>) -> Self {
        let end = search.store.settled().scan().end();
        let parts = end.div_ceil(PART);
        let room = search.stored().div_ceil(STATES_PER_WATCH * parts);
        Self {
            unwatching: search.bits(),
            watches: (0..parts).map(|_| Mutex::default()).collect(),
            room: if end > u32::MAX.into() { 0 } else { room },
            rounds: 0,
            end,
        }
    }

    /// Deals out the parts. In a numbered store the newest states come first, because most edges
    /// lead to newer states: what one test clears then counts for the next.
    pub fn begin_round(&mut self, workers: usize) -> Scan {
        self.rounds += 1;
        if self.rounds.is_multiple_of(ROUNDS_PER_DOUBLING) {
            self.room = PART.min(2 * self.room);
        }
        Scan::even(workers, 0..self.end, PART).reversed()
    }

    pub fn insert(&self, leaves: &[StateId]) {
        leaves.iter().for_each(|&leaf| self.unwatching.prefetch(leaf));
        leaves.iter().for_each(|&leaf| _ = self.unwatching.insert(leaf));
    }

    /// Takes out the leaves of a part that may pass their test now. `test` gives back those that
    /// fail, each with a successor that is not `cleared`.
    pub fn test(
        &self,
        part: &Ids,
        cleared: &Bits,
        test: impl FnOnce(&[StateId]) -> Result<Vec<(StateId, StateId)>, Stop>,
    ) -> Result<(), Stop> {
        let mut watches = unpoisoned(self.watches[(part.0.start / PART) as usize].lock());
        let mut due = Vec::new();
        self.unwatching.take(part).for_each(|leaf| due.push(leaf));
        // A pass that only reads lets the cache misses overlap.
        let is_due: Vec<bool> =
            watches.iter().map(|it| cleared.contains(it.successor.into())).collect();
        for at in (0..is_due.len()).rev().filter(|&at| is_due[at]) {
            due.push(StateId(part.0.start + u64::from(watches.swap_remove(at).leaf)));
        }

        let failed = test(&due)?;
        let free = self.room as usize - watches.len();
        let (watching, others) = failed.split_at(failed.len().min(free));
        others.iter().for_each(|&(leaf, _)| _ = self.unwatching.insert(leaf));
        Stop::on_refusal(|| watches.try_reserve_exact(watching.len()))?;
        watches.extend(watching.iter().map(|&(leaf, successor)| Watch {
            successor: successor.narrow(),
            leaf: (leaf.0 % PART) as u16,
        }));
        Ok(())
    }
}
