//! The leaves of RPG that are not cleared yet.
//!
//! A leaf that fails its test *watches* a successor that is not cleared. It cannot pass before that
//! one is, which is far cheaper to see than to test it again. This is ours, not the paper's.
//!
//! RPG is there to save memory, so its backward phase may take only a byte a state more than the
//! peak so far. A leaf for which that leaves no watch is tested in every round.

use std::sync::Mutex;

use crate::explicit::search::{Bits, Search};
use crate::explicit::store::{Ids, Scan, StateId};
use crate::machine::memory::trim_heap;
use crate::machine::sync::unpoisoned;
use crate::machine::{Stop, given_back};

/// The ids whose leaves one worker looks at together.
const PART: u64 = 1 << u16::BITS;

pub struct Leaves {
    /// Those that watch no successor.
    unwatching: Bits,
    /// The others, by part.
    watches: Vec<Mutex<Vec<Watch>>>,
    /// The most watches in a part.
    room: usize,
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
        trim_heap();
        // The leaves and the cleared states take a bit for each id.
        let bytes = (given_back() + search.stored()).saturating_sub(2 * end / 8);
        let room = (bytes / size_of::<Watch>() as u64 / parts).min(PART) as usize;
        Self {
            unwatching: search.bits(),
            watches: (0..parts).map(|_| Mutex::default()).collect(),
            room: if end > u32::MAX.into() { 0 } else { room },
            end,
        }
    }

    /// Deals out the parts. In a numbered store the newest states come first, because most edges
    /// lead to newer states: what one test clears then counts for the next.
    pub fn parts(&self, workers: usize) -> Scan {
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
        let free = self.room - watches.len();
        let (watching, others) = failed.split_at(failed.len().min(free));
        others.iter().for_each(|&(leaf, _)| _ = self.unwatching.insert(leaf));
        Stop::on_refusal(|| watches.try_reserve_exact(free))?;
        watches.extend(watching.iter().map(|&(leaf, successor)| Watch {
            successor: successor.narrow(),
            leaf: (leaf.0 % PART) as u16,
        }));
        Ok(())
    }
}
