//! A set of states, at one bit each.

use std::iter;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};

use crate::explicit::store::{Ids, StateId};
use crate::machine::memory::{Column, prefetch};

/// Reads acquire what writes release, so a bit publishes all that its writer did before.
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
    pub fn members(&self, slice: &Ids) -> impl Iterator<Item = StateId> + use<'_> {
        self.in_words(slice, |word| word.load(Acquire))
    }

    /// The same, and each is removed as it comes.
    pub fn take(&self, slice: &Ids) -> impl Iterator<Item = StateId> + use<'_> {
        self.in_words(slice, |word| if word.load(Acquire) == 0 { 0 } else { word.swap(0, AcqRel) })
    }

    #[inline]
    fn in_words<F: Fn(&AtomicU64) -> u64>(
        &self,
        slice: &Ids,
        read: F,
    ) -> impl Iterator<Item = StateId> + use<'_, F> {
        (slice.0.start / 64..slice.0.end.div_ceil(64)).rev().flat_map(move |index| {
            let mut word = read(self.0.at(index));
            iter::from_fn(move || {
                let bit = word.checked_ilog2()?;
                word ^= 1 << bit;
                Some(StateId(index * 64 + u64::from(bit)))
            })
        })
    }

    /// Adds states that come in ascending order, a word at a time.
    #[inline]
    pub fn extend(&self, ids: &[StateId]) {
        for run in ids.chunk_by(|one, next| one.0 / 64 == next.0 / 64) {
            let bits = run.iter().fold(0, |bits, id| bits | 1 << (id.0 % 64));
            self.locate(run[0]).0.fetch_or(bits, Release);
        }
    }
}
