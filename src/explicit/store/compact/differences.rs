//! Numbers the differences between sons and their fathers.
//!
//! A difference is the exclusive or of the two states. A step changes few values, so most models
//! have only some hundreds, and a label that holds the number of one names a father in about a
//! byte. A model with very many costs memory, but no answer.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::machine::Stop;
use crate::machine::sync::{ShardedLock, unpoisoned};

/// Their numbers start at one, since a label of zero names no father.
#[derive(Default)]
pub struct Differences(ShardedLock<IndexSet<Box<[u64]>, FxBuildHasher>>);

impl Differences {
    /// The bits that the highest number takes.
    pub fn bits(&self) -> u32 {
        usize::BITS - unpoisoned(self.0.read()).len().leading_zeros()
    }

    /// Replaces `numbers` with those of some differences of `width` words, which may be new.
    pub fn number(&self, all: &[u64], width: usize, numbers: &mut Vec<u32>) -> Result<(), Stop> {
        let known = unpoisoned(self.0.read());
        let number_of = |difference| known.get_index_of(difference).map_or(0, |at| at as u32 + 1);
        numbers.clear();
        numbers.extend(all.chunks_exact(width).map(number_of));
        drop(known);
        if numbers.contains(&0) { self.add(all, width, numbers) } else { Ok(()) }
    }

    #[cold]
    fn add(&self, all: &[u64], width: usize, numbers: &mut [u32]) -> Result<(), Stop> {
        let mut known = unpoisoned(self.0.write());
        Stop::on_refusal(|| known.try_reserve(numbers.len()))?;
        for (number, difference) in numbers.iter_mut().zip(all.chunks_exact(width)) {
            if *number == 0 {
                *number = u32::try_from(known.insert_full(difference.into()).0 + 1)
                    .map_err(|_| Stop::TooMany("differences between sons and fathers"))?;
            }
        }
        Ok(())
    }

    /// Turns each son into its father, by the difference with its number.
    pub fn apply(&self, numbers: &[u32], width: usize, sons: &mut [u64]) {
        let known = unpoisoned(self.0.read());
        for (&number, son) in numbers.iter().zip(sons.chunks_exact_mut(width)) {
            son.iter_mut().zip(&known[number as usize - 1]).for_each(|(word, bits)| *word ^= bits);
        }
    }
}
