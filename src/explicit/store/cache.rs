//! A worker's own direct-mapped cache. Each row is a note, zero at first, and then a value.

use super::BATCH;
use super::states::{States, hash, scale};
use crate::machine::Stop;
use crate::machine::bits::accelerated;
use crate::machine::memory::prefetch_all;

/// The words at first, so that a small search pays little for them.
const FIRST_WORDS: usize = 1 << 8;

pub struct RowCache {
    width: usize,
    words: Vec<u64>,
    most_words: usize,
    /// The misses since the cache got its size.
    misses: usize,
    starts: Box<[u32; BATCH]>,
}

impl RowCache {
    /// A cache for values of `width` words.
    pub fn new(width: usize, most_words: usize) -> Self {
        let words = vec![0; FIRST_WORDS.max(width + 1)];
        Self { width, words, most_words, misses: 0, starts: Box::new([0; BATCH]) }
    }

    /// Finds the row of each value, and starts to load it. Shows `hashed` the hash of each.
    #[inline(always)]
    pub fn locate<const WIDTH: usize>(
        &mut self,
        values: States<'_, WIDTH>,
        mut hashed: impl FnMut(usize, u64),
    ) {
        let (words, starts) = (&*self.words, &mut self.starts[..values.len()]);
        let rows = words.len() / (values.width() + 1);
        accelerated!({
            let all = starts.iter_mut().zip(values.words.chunks_exact(values.width()));
            for (at, (start, value)) in all.enumerate() {
                let hash = hash(value);
                hashed(at, hash);
                *start = (scale(hash, rows) * (value.len() + 1)) as u32;
                prefetch_all(&words[*start as usize..][..=value.len()]);
            }
        });
    }

    /// All the rows, and where that of each value of the last batch starts.
    #[inline]
    pub fn located(&mut self) -> (&mut [u64], &[u32; BATCH]) {
        (&mut self.words, &self.starts)
    }

    pub fn clear(&mut self) {
        self.words.fill(0);
    }

    /// Starts afresh with more rows once each could have been replaced, if memory allows.
    pub fn note_misses(&mut self, misses: usize) {
        self.misses += misses;
        let len = self.most_words.min(4 * self.words.len());
        if self.misses * (self.width + 1) > self.words.len() && len > self.words.len() {
            let mut words = Vec::new();
            if Stop::on_refusal(|| words.try_reserve_exact(len)).is_ok() {
                words.resize(len, 0);
                self.words = words;
            }
            self.misses = 0;
        }
    }
}

/// Puts a value into a row, and says whether it was there already, with a note.
#[inline(always)]
pub fn replace(row: &mut [u64], value: &[u64]) -> bool {
    let mut differences = u64::from(row[0] == 0);
    for (cached, &word) in row[1..].iter_mut().zip(value) {
        differences |= std::mem::replace(cached, word) ^ word;
    }
    differences == 0
}
