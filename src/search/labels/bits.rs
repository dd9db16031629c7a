//! A set of states, at one bit each.

use std::iter;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};

use crate::machine::memory::{Column, prefetch};
use crate::store::{Allocator, Ids, StateId};

/// Reads acquire what writes release, so a bit vouches for all that its writer did before.
pub struct Bits(Column<AtomicU64>);

impl Bits {
    pub fn new(workers: usize) -> Self {
        Self(Column::new(workers))
    }

    #[inline]
    fn locate(&self, id: StateId) -> (&AtomicU64, u64) {
        (self.0.at(id.0 / 64), 1 << (id.0 % 64))
    }

    #[inline]
    pub fn contains(&self, id: StateId) -> bool {
        let (word, bit) = self.locate(id);
        word.load(Acquire) & bit != 0
    }

    /// Returns whether the state is new to the set. Of several callers, one is told so.
    #[inline]
    pub fn insert(&self, id: StateId) -> bool {
        let (word, bit) = self.locate(id);
        word.load(Acquire) & bit == 0 && word.fetch_or(bit, AcqRel) & bit == 0
    }

    #[inline]
    pub fn remove(&self, id: StateId) {
        let (word, bit) = self.locate(id);
        word.fetch_and(!bit, AcqRel);
    }

    #[inline]
    pub fn prefetch(&self, id: StateId) {
        prefetch(self.locate(id).0);
    }

    /// The members in a slice of a scan, newest first.
    pub fn members(&self, slice: &Ids) -> impl Iterator<Item = StateId> {
        (slice.0.start / 64..slice.0.end.div_ceil(64)).rev().flat_map(|index| {
            let mut word = self.0.at(index).load(Acquire);
            iter::from_fn(move || {
                let bit = word.checked_ilog2()?;
                word ^= 1 << bit;
                Some(StateId(index * 64 + bit))
            })
        })
    }

    /// A member with a low id, and the number of members, on the calling thread.
    pub fn first_and_count(&self, ids: &Allocator) -> (Option<StateId>, u64) {
        let (mut first, mut count) = (None, 0);
        for index in ids.chunks().flat_map(|(_, ids)| ids.start / 64..ids.end.div_ceil(64)) {
            let word = self.0.at(index).load(Acquire);
            first = first.or((word != 0).then(|| StateId(index * 64 + word.trailing_zeros())));
            count += u64::from(word.count_ones());
        }
        (first, count)
    }

    /// Decides membership for a whole slice of a scan, which no other worker may write.
    #[inline]
    pub fn fill<E>(
        &self,
        slice: &Ids,
        mut is_member: impl FnMut(StateId) -> Result<bool, E>,
    ) -> Result<(), E> {
        for start in slice.0.clone().step_by(64) {
            let mut word = 0;
            for id in start..slice.0.end.min(start + 64) {
                word |= u64::from(is_member(StateId(id))?) << (id % 64);
            }
            self.0.at(start / 64).store(word, Release);
        }
        Ok(())
    }
}
