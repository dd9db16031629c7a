//! One worker's access to the numbers of the values of a part of the state.
//!
//! Nearly every value was seen a moment ago, if only because a step leaves most parts alone. So a
//! cache of the worker's own answers first, and only its misses go to the shared store.

use bytemuck::cast_slice;

use crate::explicit::store::cache::RowCache;
use crate::explicit::store::numbered::NumberedClient;
use crate::explicit::store::states::{States, at_width};
use crate::explicit::store::subset::{BATCH, Subset};
use crate::explicit::store::{Client, Numbered};
use crate::machine::bits::accelerated;
use crate::machine::{Stop, WorkerId};

/// The cache's size in the end: part of a core's own.
const CACHE_WORDS: usize = 1 << 16;

pub struct Dictionary<'a> {
    client: NumberedClient<'a>,
    width: usize,
    /// The note of a value is its number.
    cache: RowCache,
    values: Vec<u64>,
    numbers: Vec<u64>,
}

impl<'a> Dictionary<'a> {
    pub fn new(store: &'a Numbered<'a>, worker: WorkerId) -> Self {
        let (client, width) = (NumberedClient::without_cache(store, worker), store.arenas.width);
        let cache = RowCache::new(width, CACHE_WORDS);
        Self { client, width, cache, values: Vec::new(), numbers: Vec::new() }
    }

    /// The number of each value. One that has none gets a new one with `add`, and else zero.
    pub fn numbers(&mut self, values: &[u64], add: bool) -> Result<&[u64], Stop> {
        self.numbers.resize(values.len() / self.width, 0);
        for (batch, values) in values.chunks(BATCH * self.width).enumerate() {
            let misses = at_width!(self.width, self.number_batch(batch, values, add))?;
            self.cache.note_misses(misses);
        }
        Ok(&self.numbers)
    }

    /// Returns the number of misses.
    #[inline(never)]
    fn number_batch<const WIDTH: usize>(
        &mut self,
        batch: usize,
        words: &[u64],
        add: bool,
    ) -> Result<usize, Stop> {
        let values = States::<WIDTH> { words, width: self.width };
        self.cache.locate(values, |_, _| ());
        let (cache, starts) = self.cache.located();
        let (rows, numbers) = (&*cache, &mut self.numbers[batch * BATCH..][..values.len()]);
        let missed = accelerated!({
            Subset::of(
                values.len(),
                #[inline(always)]
                |at| {
                    let row = &rows[starts[at] as usize..][..=values.width()];
                    let differences =
                        row[1..].iter().zip(values.get(at)).fold(0, |all, (a, b)| all | (a ^ b));
                    numbers[at] = row[0];
                    (differences != 0) | (row[0] == 0)
                },
            )
        });
        self.values.clear();
        missed.for_each(|at| self.values.extend_from_slice(values.get(at)));
        let ids = self.client.resolve(&self.values, add)?;
        for (at, id) in missed.iter().zip(ids) {
            let row = &mut cache[starts[at] as usize..][..=values.width()];
            (self.numbers[batch * BATCH + at], row[0]) = (id.0, id.0);
            row[1..].copy_from_slice(values.get(at));
        }
        Ok(ids.len())
    }

    /// The values that have these numbers.
    pub fn values(&mut self, numbers: &[u64]) -> &[u64] {
        self.client.read(cast_slice(numbers), &mut self.values);
        &self.values
    }
}
