//! Choosing among the positions in a batch with no branch on each, since no predictor can guess
//! which states are new.

use std::iter::from_fn;

use crate::machine::bits::ones;

/// The most states that are looked up together.
pub const BATCH: usize = 512;

/// A batch is looked up once it has this many states, so that it seldom spills into a second.
pub const NEARLY_A_BATCH: usize = BATCH - BATCH / 8;

/// A set of positions in a batch.
#[derive(Clone, Copy, Default)]
pub struct Subset {
    bits: [u64; BATCH / 64],
    /// One more than the last word with a member, so that a small batch costs little.
    words: usize,
}

impl Subset {
    /// The positions below `len`.
    #[inline]
    pub fn all(len: usize) -> Self {
        Self::from_words(len.div_ceil(64), |word| ones((len - 64 * word).min(64) as u32))
    }

    /// The positions below `len` that pass a test, which sees them in order.
    #[inline(always)]
    pub fn of(len: usize, mut test: impl FnMut(usize) -> bool) -> Self {
        let mut subset = Self::default();
        for word in 0..len.div_ceil(64) {
            let mut bits = 0;
            for at in word * 64..len.min(word * 64 + 64) {
                bits |= u64::from(test(at % BATCH)) << (at % 64);
            }
            subset.set_word(word, bits);
        }
        subset
    }

    /// The members that pass a test, which sees them in order.
    #[inline(always)]
    #[must_use]
    pub fn filter(&self, mut test: impl FnMut(usize) -> bool) -> Self {
        let mut subset = Self::default();
        for word in 0..self.words {
            let mut bits = 0;
            for at in self.members(word) {
                bits |= u64::from(test(at)) << (at % 64);
            }
            subset.set_word(word, bits);
        }
        subset
    }

    #[inline]
    #[must_use]
    pub fn with(&self, other: Self) -> Self {
        Self::from_words(self.words.max(other.words), |word| self.bits[word] | other.bits[word])
    }

    #[inline]
    #[must_use]
    pub fn without(&self, other: Self) -> Self {
        Self::from_words(self.words, |word| self.bits[word] & !other.bits[word])
    }

    #[inline]
    fn from_words(words: usize, mut bits_of: impl FnMut(usize) -> u64) -> Self {
        let mut subset = Self::default();
        (0..words).for_each(|word| subset.set_word(word, bits_of(word)));
        subset
    }

    /// Words must be set in ascending order.
    #[inline]
    fn set_word(&mut self, word: usize, bits: u64) {
        self.bits[word] = bits;
        self.words = if bits == 0 { self.words } else { word + 1 };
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

    pub fn len(&self) -> usize {
        self.bits[..self.words].iter().map(|bits| bits.count_ones() as usize).sum()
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
#[inline(always)]
pub fn keep<T: Copy>(items: &mut Vec<T>, mut test: impl FnMut(T) -> bool) {
    let mut kept = 0;
    for start in (0..items.len()).step_by(BATCH) {
        let batch = &items[start..items.len().min(start + BATCH)];
        Subset::of(
            batch.len(),
            #[inline(always)]
            |at| test(batch[at]),
        )
        .for_each(|at| {
            items[kept] = items[start + at];
            kept += 1;
        });
    }
    items.truncate(kept);
}
