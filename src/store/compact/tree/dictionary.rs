//! One worker's access to the numbers of the values of a part of the state.
//!
//! Nearly every value was seen a moment ago, if only because a step leaves most parts alone. So a
//! cache of the worker's own answers first, and only its misses go to the shared store.

use bytemuck::TransparentWrapper;

use crate::machine::bits::accelerated;
use crate::machine::{Stop, WorkerId};
use crate::store::numbered::{ANY_WIDTH, NumberedClient, States};
use crate::store::subset::{BATCH, Subset};
use crate::store::{Client, Numbered, StateId};

/// The rows of the cache at first, so that a small search pays little for it.
const FIRST_ROWS: usize = 1 << 6;

/// Its most words: part of a core's own cache.
const MOST_WORDS: usize = 1 << 15;

static CACHE: std::sync::LazyLock<usize> =
    std::sync::LazyLock::new(|| 1 << super::groups::knob("CACHE", 15));

pub struct Dictionary<'a> {
    client: NumberedClient<'a>,
    width: usize,
    /// Direct-mapped. Each row is a number, or zero, and then the value.
    cache: Vec<u64>,
    row_bits: u32,
    /// The misses since the cache got its size.
    misses: usize,
    values: Vec<u64>,
    numbers: Vec<u64>,
}

impl<'a> Dictionary<'a> {
    pub fn new(store: &'a Numbered<'a>, worker: WorkerId) -> Self {
        let width = store.arenas.width;
        let rows = FIRST_ROWS.min(MOST_WORDS / (width + 1)).max(2);
        Self {
            client: NumberedClient::without_cache(store, worker),
            width,
            cache: vec![0; (width + 1) << rows.ilog2()],
            row_bits: rows.ilog2(),
            misses: 0,
            values: Vec::new(),
            numbers: Vec::new(),
        }
    }

    /// The number of each value. One that has none gets a new one with `add`, and else zero.
    pub fn numbers(&mut self, values: &[u64], add: bool) -> Result<&[u64], Stop> {
        if self.misses >> self.row_bits > 0 && 2 * self.cache.len() <= *CACHE {
            self.cache = vec![0; 2 * self.cache.len()];
            (self.row_bits, self.misses) = (self.row_bits + 1, 0);
        }
        self.numbers.resize(values.len() / self.width, 0);
        for (batch, values) in values.chunks(BATCH * self.width).enumerate() {
            match self.width {
                1 => self.number_batch::<1>(batch, values, add),
                2 => self.number_batch::<2>(batch, values, add),
                3 => self.number_batch::<3>(batch, values, add),
                4 => self.number_batch::<4>(batch, values, add),
                _ => self.number_batch::<ANY_WIDTH>(batch, values, add),
            }?;
        }
        Ok(&self.numbers)
    }

    #[inline(never)]
    fn number_batch<const WIDTH: usize>(
        &mut self,
        batch: usize,
        words: &[u64],
        add: bool,
    ) -> Result<(), Stop> {
        let values = States::<WIDTH> { words, width: self.width };
        let (cache, numbers) =
            (&mut *self.cache, &mut self.numbers[batch * BATCH..][..values.len()]);
        let (width, shift) = (values.width(), u64::BITS - self.row_bits);
        let start = |at: usize| (hash(values.get(at)) >> shift) as usize * (width + 1);
        let missed = accelerated(
            #[inline(always)]
            || {
                Subset::of(values.len(), |at| {
                    let row = &cache[start(at)..][..=width];
                    let differences =
                        row[1..].iter().zip(values.get(at)).fold(0, |all, (a, b)| all | (a ^ b));
                    numbers[at] = row[0];
                    (differences != 0) | (row[0] == 0)
                })
            },
        );
        if missed.is_empty() {
            return Ok(());
        }
        self.values.clear();
        missed.for_each(|at| self.values.extend_from_slice(values.get(at)));
        let ids = self.client.resolve(&self.values, add)?;
        self.misses += ids.len();
        for (at, id) in missed.iter().zip(ids) {
            let row = &mut cache[start(at)..][..=width];
            (numbers[at], row[0]) = (id.0, id.0);
            row[1..].copy_from_slice(values.get(at));
        }
        Ok(())
    }

    /// The values that have these numbers.
    pub fn values(&mut self, numbers: &[u64]) -> &[u64] {
        self.client.read(StateId::wrap_slice(numbers), &mut self.values);
        &self.values
    }
}

/// Only its high bits are good.
#[inline]
fn hash(value: &[u64]) -> u64 {
    let add =
        |hash: u64, word: &u64| (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    value.iter().fold(0, add)
}
