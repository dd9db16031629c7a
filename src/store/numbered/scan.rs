//! One parallel pass over all the ids in use.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam_utils::CachePadded;

use super::{Allocator, StateId};
use crate::machine::WorkerId;
use crate::machine::sync::AtomicUsize;

/// The ids in a slice of a scan: a multiple of 64, so that no two slices share a word of bits.
const SLICE: usize = 4096;

/// Consecutive ids from one chunk.
#[derive(Clone, Debug)]
pub struct Ids(pub Range<u32>);

impl Ids {
    pub fn states(&self) -> impl DoubleEndedIterator<Item = StateId> + Clone + use<> {
        self.0.clone().map(StateId)
    }
}

/// Deals out the ids in slices: to each worker its own first, and then those that others have not
/// got to.
pub struct Scan {
    shares: Vec<CachePadded<Share>>,
}

#[derive(Default)]
struct Share {
    slices: Vec<Ids>,
    dealt: AtomicUsize,
}

impl Scan {
    /// A scan of each worker's ids in the order in which it used them.
    pub fn new(ids: &Allocator) -> Self {
        let mut shares: Vec<CachePadded<Share>> = Vec::new();
        shares.resize_with(ids.workers(), CachePadded::default);
        for (owner, chunk) in ids.chunks() {
            let slice = |start: u32| Ids(start..chunk.end.min(start + SLICE as u32));
            shares[owner.0].slices.extend(chunk.clone().step_by(SLICE).map(slice));
        }
        Self { shares }
    }

    /// The same scan, with the newest slices first.
    #[must_use]
    pub fn reversed(mut self) -> Self {
        self.shares.iter_mut().for_each(|share| share.slices.reverse());
        self
    }

    pub fn slices(&self) -> usize {
        self.shares.iter().map(|share| share.slices.len()).sum()
    }

    /// A slice that nobody was dealt before, and its owner.
    pub fn next_with_owner(&self, worker: WorkerId) -> Option<(WorkerId, &Ids)> {
        (worker.0..self.shares.len()).chain(0..worker.0).find_map(|owner| {
            let share = &self.shares[owner];
            // Looking first keeps the line of a finished share from being written again.
            share.slices.get(share.dealt.load(Relaxed))?;
            Some((WorkerId(owner), share.slices.get(share.dealt.fetch_add(1, Relaxed))?))
        })
    }

    pub fn next(&self, worker: WorkerId) -> Option<&Ids> {
        self.next_with_owner(worker).map(|(_, slice)| slice)
    }

    /// All the slices of one worker, dealt or not.
    pub fn owned_by(&self, worker: WorkerId) -> &[Ids] {
        &self.shares[worker.0].slices
    }
}
