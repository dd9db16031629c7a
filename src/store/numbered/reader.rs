//! Reads a list of stored states a window at a time, so that their cache misses overlap.

use super::StateId;
use super::arenas::Arenas;

/// The size of a window: a part of the first-level cache.
const WORDS: usize = 1 << 11;

pub struct Reader<'a> {
    arenas: &'a Arenas,
    /// The states in a window: a power of two.
    window: usize,
    words: Vec<u64>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(arenas: &'a Arenas) -> Self {
        let window = 1 << (WORDS / arenas.width).max(1).ilog2();
        Self { arenas, window, words: Vec::new() }
    }

    /// The state of `ids[position]`. The positions of a list must be asked for in order, from 0.
    #[inline]
    pub fn state(&mut self, ids: &[StateId], position: usize) -> &[u64] {
        let (offset, width) = (position & (self.window - 1), self.arenas.width);
        if offset == 0 {
            self.fill(&ids[position..ids.len().min(position + self.window)]);
        }
        &self.words[offset * width..][..width]
    }

    #[inline(never)]
    fn fill(&mut self, ids: &[StateId]) {
        let Self { arenas, words, .. } = self;
        words.resize(ids.len() * arenas.width, 0);
        ids.iter().for_each(|&id| arenas.prefetch(id, arenas.width));
        let mut read_at = |width: usize| {
            let rows = ids.iter().zip(words.chunks_exact_mut(width));
            rows.for_each(|(&id, state)| arenas.read(id, state));
        };
        // With the commonest width as a constant, a state is one move and no loop.
        if arenas.width == 1 { read_at(1) } else { read_at(arenas.width) }
    }
}
