//! How a table of a given capacity is laid out.
//!
//! What overflows a full bucket goes to the next *level*, which has fewer buckets, and so keeps
//! more bits of each hash. On every level the bucket grows with the hash, in proportion, so that
//! any size works. The hashes with the same first bits are a *piece*, and have buckets of their own
//! on every level.

use std::ops::Range;

use super::line::{FINGERPRINT_BITS, LabelPlaces, LineFormat};
use crate::explicit::store::LabelBits;

/// How many buckets of the first level there are for one of each level. At full load about 4% of
/// the states overflow the first, and fewer than one in ten thousand the last.
const SHARES: [u64; 4] = [1, 16, 64, 256];

/// A table is sized in units of this many buckets of the first level.
const UNIT: u64 = SHARES[SHARES.len() - 1];

/// The first level of a piece falls into `2^STRIP_BITS` equal *strips*, by the hash's next bits.
pub const STRIP_BITS: u32 = UNIT.ilog2();

/// A piece has at least half this many units, unless it is the only one: a quarter of a megabyte.
const MOST_UNITS: u64 = 32;

#[derive(Clone, Copy, Default)]
pub struct Level {
    pub first_line: u64,
    pub buckets: u64,
    hash_bits: u32,
    /// The number of hashes for each bucket, with 64 bits after the point.
    span: u128,
    pub format: LineFormat,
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
        // At most two below the bucket's least hash, with no division.
        let below = ((u128::from(line - self.first_line) * self.span) >> u64::BITS) as u64;
        let stored = self.format.remainder_mask();
        move |remainder: u64| below.wrapping_add(remainder.wrapping_sub(below) & stored)
    }

    /// The lines for the hashes whose first `bits` bits are `prefix`: a piece or a strip.
    #[inline]
    pub fn lines_of(self, prefix: u64, bits: u32) -> Range<u64> {
        let buckets = self.buckets >> bits;
        self.first_line + prefix * buckets..self.first_line + (prefix + 1) * buckets
    }
}

#[derive(Clone, Copy)]
pub struct Shape {
    pub levels: [Level; SHARES.len()],
    pub lines: u64,
    pub piece_bits: u32,
    pub labels: LabelBits,
    pub label_places: LabelPlaces,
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
                // With a power of two of buckets, the remainders would be a bit longer.
                (units, piece_bits) = (units / 2 + 1, piece_bits + 1);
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
        let (mut lines, label_places) = (0, LabelPlaces::new(labels.total()));
        let levels = SHARES.map(|share| {
            let buckets = ((units * UNIT) << piece_bits) / share;
            let span = (u128::MAX >> (u64::BITS - hash_bits)) / u128::from(buckets);
            // The remainders tell apart the hashes of a bucket and the two before them.
            let last = u64::try_from((span >> u64::BITS) + 2).unwrap_or(u64::MAX);
            let rest_bits = (last.ilog2() + 1).saturating_sub(FINGERPRINT_BITS);
            let format = LineFormat::new(rest_bits, &label_places, most_slots);
            lines += buckets;
            Level { first_line: lines - buckets, buckets, hash_bits, span, format }
        });
        // Larger buckets vary less in how full they are, so can be fuller for the same overflow.
        let slots = f64::from(levels[0].format.slots);
        let capacity = (levels[0].buckets as f64 * (1.05 * slots - 0.75 * slots.sqrt())) as u64;
        Self { levels, lines, piece_bits, labels, label_places, most_slots, capacity }
    }

    pub fn bytes(&self) -> usize {
        self.lines as usize * 64
    }

    #[inline]
    pub fn level_of(&self, line: u64) -> &Level {
        &self.levels[self.levels[1..].iter().filter(|level| level.first_line <= line).count()]
    }
}
