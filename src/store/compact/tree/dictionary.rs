//! One worker's access to the numbers of the values of a part of the state.
//!
//! Nearly every value was seen a moment ago, if only because a step leaves most parts alone. So a
//! cache of the worker's own answers first, and only its misses go to the shared store.

use bytemuck::TransparentWrapper;

use crate::machine::{Stop, WorkerId};
use crate::store::numbered::{ANY_WIDTH, NumberedClient};
use crate::store::{Client, Numbered, StateId};

/// The rows of the cache at first, so that a small search pays little for it.
const FIRST_ROWS: usize = 1 << 6;

/// Its most words: part of a core's own cache.
const MOST_WORDS: usize = 1 << 15;

pub struct Dictionary<'a> {
    client: NumberedClient<'a>,
    width: usize,
    /// Direct-mapped. Each row is a number, or zero, and then the value.
    cache: Vec<u64>,
    row_bits: u32,
    /// The misses since the cache got its size.
    misses: usize,
    /// The position and the row of each value of a batch that missed.
    missed: Vec<(u32, u32)>,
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
            missed: Vec::new(),
            values: Vec::new(),
            numbers: Vec::new(),
        }
    }

    /// The number of each value. One that has none gets a new one with `add`, and else zero.
    pub fn numbers(&mut self, values: &[u64], add: bool) -> Result<&[u64], Stop> {
        if self.misses >> self.row_bits > 0 && 2 * self.cache.len() <= MOST_WORDS {
            self.cache = vec![0; 2 * self.cache.len()];
            (self.row_bits, self.misses) = (self.row_bits + 1, 0);
        }
        match self.width {
            1 => self.numbers_at_width::<1>(values, add),
            2 => self.numbers_at_width::<2>(values, add),
            3 => self.numbers_at_width::<3>(values, add),
            4 => self.numbers_at_width::<4>(values, add),
            _ => self.numbers_at_width::<ANY_WIDTH>(values, add),
        }?;
        Ok(&self.numbers)
    }

    #[inline(never)]
    fn numbers_at_width<const WIDTH: usize>(&mut self, all: &[u64], add: bool) -> Result<(), Stop> {
        let Self { client, cache, missed, values, numbers, .. } = self;
        let width = if WIDTH == ANY_WIDTH { self.width } else { WIDTH };
        numbers.resize(all.len() / width, 0);
        missed.resize(numbers.len(), (0, 0));
        let (cache, missed, shift) = (&mut **cache, &mut **missed, u64::BITS - self.row_bits);

        let mut misses = 0;
        for (at, (value, number)) in all.chunks_exact(width).zip(numbers.iter_mut()).enumerate() {
            let start = (hash(value) >> shift) as usize * (width + 1);
            let row = &cache[start..][..=width];
            let differences = row[1..].iter().zip(value).fold(0, |all, (a, b)| all | (a ^ b));
            *number = row[0];
            missed[misses] = (at as u32, start as u32);
            misses += usize::from((differences != 0) | (row[0] == 0));
        }
        if misses == 0 {
            return Ok(());
        }
        self.misses += misses;
        let value = |at: u32| &all[at as usize * width..][..width];
        values.clear();
        missed[..misses].iter().for_each(|&(at, _)| values.extend_from_slice(value(at)));
        for (&(at, start), id) in missed.iter().zip(client.resolve(values, add)?) {
            let row = &mut cache[start as usize..][..=width];
            (numbers[at as usize], row[0]) = (id.0, id.0);
            row[1..].copy_from_slice(value(at));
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
