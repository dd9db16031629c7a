//! One parallel pass over all the ids in use.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam_utils::CachePadded;

use super::{IdAllocator, StateId};
use crate::machine::WorkerId;
use crate::machine::sync::AtomicUsize;

/// The ids in a slice of a scan: a multiple of 64, so that no two slices share a word of bits.
pub(super) const SLICE: u64 = 4096;

/// Consecutive ids.
#[derive(Clone, Debug)]
pub struct Ids(pub Range<u64>);

impl Ids {
    pub fn states(&self) -> impl DoubleEndedIterator<Item = StateId> + Clone + use<> {
        self.0.clone().map(StateId)
    }
}

/// Deals out the ids in slices: to each worker its own first, and then those that others have not
/// got to.
pub struct Scan {
    shares: Vec<CachePadded<Share>>,
    /// The ids in a slice.
    slice: u64,
    is_reversed: bool,
}

#[derive(Default)]
struct Share {
    /// Each with the number of its first slice.
    stretches: Vec<(usize, Range<u64>)>,
    slices: usize,
    dealt: AtomicUsize,
}

impl Scan {
    fn new(
        workers: usize,
        stretches: impl Iterator<Item = (WorkerId, Range<u64>)>,
        slice: u64,
    ) -> Self {
        let mut shares: Vec<CachePadded<Share>> = Vec::new();
        shares.resize_with(workers, CachePadded::default);
        for (owner, ids) in stretches {
            let share: &mut Share = &mut shares[owner.0];
            let slices = (ids.end - ids.start).div_ceil(slice) as usize;
            share.stretches.push((share.slices, ids));
            share.slices += slices;
        }
        Self { shares, slice, is_reversed: false }
    }

    /// A scan in slices of so many ids, of which each worker has an equal stretch.
    pub fn even(workers: usize, ids: Range<u64>, slice: u64) -> Self {
        let share = (ids.end - ids.start).div_ceil(workers as u64).next_multiple_of(slice);
        let start = |worker: usize| ids.end.min(ids.start + worker as u64 * share);
        Self::new(workers, (0..workers).map(|at| (WorkerId(at), start(at)..start(at + 1))), slice)
    }

    /// A scan of each worker's ids in the order in which it used them.
    pub fn of_allocated(ids: &IdAllocator) -> Self {
        let chunks = ids.chunks().map(|(owner, ids)| (owner, ids.start.into()..ids.end.into()));
        Self::new(ids.workers(), chunks, SLICE)
    }

    /// All its ids are below this.
    pub fn end(&self) -> u64 {
        let stretches = self.shares.iter().flat_map(|share| &share.stretches);
        stretches.map(|(_, ids)| ids.end).max().unwrap_or(0)
    }

    /// The same scan, with the newest slices first.
    #[must_use]
    pub fn reversed(self) -> Self {
        Self { is_reversed: true, ..self }
    }

    /// A slice that nobody was dealt before, and its owner.
    pub fn next_with_owner(&self, worker: WorkerId) -> Option<(WorkerId, Ids)> {
        (worker.0..self.shares.len()).chain(0..worker.0).find_map(|owner| {
            let share = &self.shares[owner];
            // Looking first keeps the line of a finished share from being written again.
            let turn = (share.dealt.load(Relaxed) < share.slices)
                .then(|| share.dealt.fetch_add(1, Relaxed))
                .filter(|&turn| turn < share.slices)?;
            let number = if self.is_reversed { share.slices - 1 - turn } else { turn };
            Some((WorkerId(owner), share.slice(number, self.slice)))
        })
    }

    pub fn next(&self, worker: WorkerId) -> Option<Ids> {
        self.next_with_owner(worker).map(|(_, slice)| slice)
    }
}

impl Share {
    fn slice(&self, number: usize, len: u64) -> Ids {
        let after = self.stretches.partition_point(|&(first, _)| first <= number);
        let (first, ids) = &self.stretches[after - 1];
        let start = ids.start + (number - first) as u64 * len;
        Ids(start..ids.end.min(start + len))
    }
}
