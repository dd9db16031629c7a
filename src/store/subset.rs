//! A set of positions in a batch.

use std::iter::from_fn;

/// The most states that are looked up together.
pub const BATCH: usize = 256;

/// Built without a branch on each position, since no predictor can guess which states are new.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Subset([u64; BATCH / 64]);

impl Subset {
    /// The positions below `len` that pass a test, which sees them in order.
    #[inline]
    pub fn of(len: usize, mut test: impl FnMut(usize) -> bool) -> Self {
        let mut subset = Self::default();
        for (word, bits) in subset.0.iter_mut().enumerate() {
            for at in word * 64..len.min(word * 64 + 64) {
                *bits |= u64::from(test(at)) << (at % 64);
            }
        }
        subset
    }

    /// The members that pass a test, which sees them in order.
    #[inline]
    #[must_use]
    pub fn filter(self, mut test: impl FnMut(usize) -> bool) -> Self {
        let mut subset = Self::default();
        for (word, bits) in subset.0.iter_mut().enumerate() {
            for at in self.members(word) {
                *bits |= u64::from(test(at)) << (at % 64);
            }
        }
        subset
    }

    #[inline]
    pub fn for_each(self, mut visit: impl FnMut(usize)) {
        for word in 0..self.0.len() {
            for at in self.members(word) {
                visit(at);
            }
        }
    }

    #[inline]
    pub fn iter(self) -> impl Iterator<Item = usize> {
        (0..self.0.len()).flat_map(move |word| self.members(word))
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    #[inline]
    fn members(self, word: usize) -> impl Iterator<Item = usize> {
        let mut bits = self.0[word];
        from_fn(move || {
            let at = (bits != 0).then(|| (word * 64 + bits.trailing_zeros() as usize) % BATCH);
            bits &= bits.wrapping_sub(1);
            at
        })
    }
}
