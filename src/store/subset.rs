//! Choosing among the positions in a batch with no branch on each, since no predictor can guess
//! which states are new.

use std::iter::from_fn;

/// The most states that are looked up together.
pub const BATCH: usize = 512;

/// A set of positions in a batch.
#[derive(Clone, Copy, Default)]
pub struct Subset {
    bits: [u64; BATCH / 64],
    /// One more than the last word with a member, so that a small batch costs little.
    words: usize,
}

impl Subset {
    /// The positions below `len` that pass a test, which sees them in order.
    #[inline]
    pub fn of(len: usize, mut test: impl FnMut(usize) -> bool) -> Self {
        Self::from_words(len.div_ceil(64), |word| {
            let positions = word * 64..len.min(word * 64 + 64);
            positions.fold(0, |bits, at| bits | u64::from(test(at % BATCH)) << (at % 64))
        })
    }

    /// The members that pass a test, which sees them in order.
    #[inline]
    #[must_use]
    pub fn filter(&self, mut test: impl FnMut(usize) -> bool) -> Self {
        Self::from_words(self.words, |word| {
            self.members(word).fold(0, |bits, at| bits | u64::from(test(at)) << (at % 64))
        })
    }

    #[inline]
    fn from_words(words: usize, mut bits_of: impl FnMut(usize) -> u64) -> Self {
        let mut subset = Self::default();
        for (word, bits) in subset.bits[..words].iter_mut().enumerate() {
            *bits = bits_of(word);
            subset.words = if *bits == 0 { subset.words } else { word + 1 };
        }
        subset
    }

    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for word in 0..self.words {
            for at in self.members(word) {
                visit(at);
            }
        }
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        (0..self.words).flat_map(|word| self.members(word))
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.words == 0
    }

    #[inline]
    fn members(&self, word: usize) -> impl Iterator<Item = usize> {
        let mut bits = self.bits[word];
        from_fn(move || {
            let at = (bits != 0).then(|| (word * 64 + bits.trailing_zeros() as usize) % BATCH);
            bits &= bits.wrapping_sub(1);
            at
        })
    }
}

/// `Vec::retain` without a branch on each item, for tests whose outcome cannot be predicted.
#[inline]
pub fn keep<T: Copy>(items: &mut Vec<T>, mut test: impl FnMut(T) -> bool) {
    let mut kept = 0;
    for start in (0..items.len()).step_by(BATCH) {
        let batch = &items[start..items.len().min(start + BATCH)];
        Subset::of(batch.len(), |at| test(batch[at])).for_each(|at| {
            items[kept] = items[start + at];
            kept += 1;
        });
    }
    items.truncate(kept);
}
