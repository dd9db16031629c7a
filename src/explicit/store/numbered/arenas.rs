//! The states themselves: one append-only arena for each worker, in one space of ids.
//!
//! Accesses are relaxed. A state is written before its id is published, through the index or a
//! worklist, and whoever receives the id synchronises there.

use std::sync::atomic::Ordering::Relaxed;

use super::{IdAllocator, StateId};
use crate::explicit::store::states::hash_words;
use crate::machine::memory::{Column, prefetch_all};
use crate::machine::sync::AtomicU64;

pub struct Arenas {
    pub ids: IdAllocator,
    pub width: usize,
    words: Column<AtomicU64>,
}

impl Arenas {
    pub fn new(width: usize, workers: usize) -> Self {
        let words = Column::with_width(width, workers);
        Self { ids: IdAllocator::new("states for 32-bit ids", workers), width, words }
    }

    /// Replaces `states` with those that have these ids, whose cache misses overlap.
    #[inline(never)]
    pub fn read_all(&self, ids: &[StateId], states: &mut Vec<u64>) {
        states.resize(ids.len() * self.width, 0);
        ids.iter().for_each(|&id| self.prefetch(id, self.width));
        let mut read_at = |width: usize| {
            let rows = ids.iter().zip(states.chunks_exact_mut(width));
            rows.for_each(|(&id, state)| self.read(id, state));
        };
        // With the commonest width as a constant, a state is one move and no loop.
        if self.width == 1 { read_at(1) } else { read_at(self.width) }
    }

    #[inline]
    fn read(&self, id: StateId, state: &mut [u64]) {
        let row = &self.words.row(id)[..state.len()];
        state.iter_mut().zip(row).for_each(|(word, stored)| *word = stored.load(Relaxed));
    }

    #[inline]
    pub fn write(&self, id: StateId, state: &[u64]) {
        let row = &self.words.row(id)[..state.len()];
        state.iter().zip(row).for_each(|(word, stored)| stored.store(*word, Relaxed));
    }

    #[inline]
    pub fn equals(&self, id: StateId, state: &[u64]) -> bool {
        let row = &self.words.row(id)[..state.len()];
        let differences = state.iter().zip(row).map(|(word, stored)| word ^ stored.load(Relaxed));
        differences.fold(0, |all, difference| all | difference) == 0
    }

    #[inline]
    pub fn hash(&self, id: StateId) -> u64 {
        hash_words(self.words.row(id), |word| word.load(Relaxed))
    }

    /// Starts to load a state. `width` is the arenas' own, which a caller may know statically.
    #[inline]
    pub fn prefetch(&self, id: StateId, width: usize) {
        prefetch_all(&self.words.row(id)[..width]);
    }
}
