//! How a table of a given capacity is laid out.
//!
//! What overflows a full bucket goes to the next *level*, which has fewer buckets, and so keeps more
//! bits of each hash. On every level the bucket grows with the hash, in proportion, so that any size
//! works. The hashes with the same first bits are a *piece*, and have buckets of their own on every
//! level.

use std::ops::Range;

use super::line::{FINGERPRINT_BITS, Format, SLOT_BITS};
use crate::machine::bits::ones;
use crate::store::LabelBits;

/// How many buckets of the first level there are for one of each level. At full load about 4% of
/// the states overflow the first, and fewer than one in ten thousand the last.
const SHARES: [u64; 4] = [1, 16, 64, 256];

/// A table is sized in units of this many buckets of the first level.
const UNIT: u64 = SHARES[SHARES.len() - 1];

/// A piece has at least half this many units, unless it is the only one: a quarter of a megabyte.
const MOST_UNITS: u64 = 32;

#[derive(Clone, Copy, Default)]
pub struct Level {
    pub first_line: u64,
    pub buckets: u64,
    hash_bits: u32,
    pub format: Format,
}

impl Level {
    #[inline]
    pub fn line_of(self, hash: u64) -> u64 {
        let fraction = u128::from(hash << (u64::BITS - self.hash_bits));
        self.first_line + ((fraction * u128::from(self.buckets)) >> u64::BITS) as u64
    }

    /// The function from the remainders in a line to their hashes.
    #[inline]
    pub fn hashes_in(self, line: u64) -> impl Fn(u64) -> u64 {
        let start = u128::from(line - self.first_line) << self.hash_bits;
        let least = start.div_ceil(self.buckets.into()) as u64;
        let stored = self.format.rest_mask << FINGERPRINT_BITS | ones(FINGERPRINT_BITS);
        // A bucket has no more hashes than there are remainders.
        move |remainder: u64| least + (remainder.wrapping_sub(least) & stored)
    }

    /// The lines of one of `2^piece_bits` pieces.
    pub fn lines_of(self, piece: u64, piece_bits: u32) -> Range<u64> {
        let buckets = self.buckets >> piece_bits;
        self.first_line + piece * buckets..self.first_line + (piece + 1) * buckets
    }
}

#[derive(Clone, Copy)]
pub struct Shape {
    pub levels: [Level; SHARES.len()],
    pub lines: u64,
    pub piece_bits: u32,
    pub labels: LabelBits,
    pub most_slots: u32,
    /// The number of states at which the table should grow.
    pub capacity: u64,
}

impl Shape {
    /// The smallest with room for so many states.
    pub fn fitting(states: u64, hash_bits: u32, labels: LabelBits, most_slots: u32) -> Self {
        let (mut units, mut piece_bits) = (1, 0);
        loop {
            let shape = Self::new(units, piece_bits, hash_bits, labels, most_slots);
            if shape.capacity >= states {
                return shape;
            }
            units += 1;
            if units == MOST_UNITS {
                (units, piece_bits) = (units / 2, piece_bits + 1);
            }
        }
    }

    fn new(
        units: u64,
        piece_bits: u32,
        hash_bits: u32,
        labels: LabelBits,
        most_slots: u32,
    ) -> Self {
        let mut lines = 0;
        let levels = SHARES.map(|share| {
            let buckets = ((units * UNIT) << piece_bits) / share;
            let rest_bits = hash_bits.saturating_sub(buckets.ilog2() + FINGERPRINT_BITS);
            let slots = SLOT_BITS / (FINGERPRINT_BITS + rest_bits + labels.total());
            let format =
                Format { slots: slots.min(most_slots), rest_bits, rest_mask: ones(rest_bits) };
            lines += buckets;
            Level { first_line: lines - buckets, buckets, hash_bits, format }
        });
        // Larger buckets vary less in how full they are, and so can be fuller for the same overflow.
        let slots = f64::from(levels[0].format.slots);
        let capacity = (levels[0].buckets as f64 * (1.05 * slots - 0.75 * slots.sqrt())) as u64;
        Self { levels, lines, piece_bits, labels, most_slots, capacity }
    }

    pub fn bytes(&self) -> usize {
        self.lines as usize * 64
    }

    #[inline]
    pub fn level_of(&self, line: u64) -> Level {
        self.levels[self.levels[1..].iter().filter(|level| level.first_line <= line).count()]
    }
}
