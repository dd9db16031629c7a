//! A worker's own direct-mapped cache. Each row is a note, which is zero at first, and then a value.

use crate::machine::bits::accelerated;
use crate::machine::memory::prefetch_all;
use crate::store::BATCH;
use crate::store::numbered::States;

/// The words at first, so that a small search pays little for them.
const FIRST_WORDS: usize = 1 << 8;

pub struct Rows {
    width: usize,
    words: Vec<u64>,
    most_words: usize,
    /// The misses since the cache got its size.
    misses: usize,
    starts: Box<[u32; BATCH]>,
}

impl Rows {
    /// Rows for values of `width` words.
    pub fn new(width: usize, most_words: usize) -> Self {
        let words = vec![0; FIRST_WORDS.max(width + 1)];
        Self { width, words, most_words, misses: 0, starts: Box::new([0; BATCH]) }
    }

    /// All the rows, and where that of each value starts. They are on their way into the cache.
    #[inline]
    pub fn locate<const WIDTH: usize>(
        &mut self,
        values: States<'_, WIDTH>,
    ) -> (&mut [u64], &[u32; BATCH]) {
        let (words, starts) = (&*self.words, &mut self.starts[..values.len()]);
        let rows = (words.len() / (values.width() + 1)) as u64;
        accelerated(
            #[inline(always)]
            move || {
                for (start, value) in
                    starts.iter_mut().zip(values.words.chunks_exact(values.width()))
                {
                    let row = ((hash(value) >> 32) * rows) >> 32;
                    *start = row as u32 * (values.width() as u32 + 1);
                    prefetch_all(&words[*start as usize..][..=values.width()]);
                }
            },
        );
        (&mut self.words, &self.starts)
    }

    /// Starts afresh with more rows once each could have been replaced, if there is memory for them.
    pub fn note_misses(&mut self, misses: usize) {
        self.misses += misses;
        let len = self.most_words.min(4 * self.words.len());
        if self.misses * (self.width + 1) > self.words.len() && len > self.words.len() {
            let mut words = Vec::new();
            if words.try_reserve_exact(len).is_ok() {
                words.resize(len, 0);
                self.words = words;
            }
            self.misses = 0;
        }
    }
}

/// Only its high bits are good. Each word has a factor of its own, so no product waits for another.
#[inline(always)]
fn hash(value: &[u64]) -> u64 {
    let (mut sum, mut factor): (u64, u64) = (0, 0x9e37_79b9_7f4a_7c15);
    for &word in value {
        sum = sum.wrapping_add((word ^ word >> 32).wrapping_mul(factor));
        factor = factor.wrapping_add(0xd6e8_feb8_6659_fd92);
    }
    sum
}
