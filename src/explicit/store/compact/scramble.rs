//! A bijection from keys to hashes that have only as many bits as vary among the keys.
//!
//! The bits that were seen to vary early are the *core*, and make the high bits of a hash. One that
//! turns up later is *extra*, and adds a low bit. The high bits of the older keys stay as they
//! were, so a table can take in another bit as it grows: front to back, and never held twice.

use crate::machine::bits::{Mask, ones};

/// The fewest bits in the core. They must tell the pieces of the largest table apart.
const LEAST_CORE: u32 = 24;

const FACTORS: [u64; 3] = [0x9e37_79b9_7f4a_7c15, 0xd6e8_feb8_6659_fd93, 0xa076_1d64_78bd_642f];
const INVERSES: [u64; 3] = [inverse(FACTORS[0]), inverse(FACTORS[1]), inverse(FACTORS[2])];

/// The inverse of an odd number modulo 2^64, by Newton's method.
const fn inverse(odd: u64) -> u64 {
    let mut guess = odd;
    while odd.wrapping_mul(guess) != 1 {
        guess = guess.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(guess)));
    }
    guess
}

#[derive(Clone, Copy)]
pub struct Scrambler {
    /// The value of the bits that do not vary.
    base: u64,
    core: Bits,
    extra: Bits,
}

#[derive(Clone, Copy)]
struct Bits {
    mask: Mask,
    count: u32,
    /// The bits of such a number when it is packed.
    packed: u64,
}

impl Bits {
    fn new(mask: u64) -> Self {
        Self { mask: Mask::new(mask), count: mask.count_ones(), packed: ones(mask.count_ones()) }
    }
}

impl Scrambler {
    /// For the keys that differ from `base` only in the bits of `varying`.
    pub fn new(base: u64, varying: u64) -> Self {
        let mut core = varying;
        while core.count_ones() < LEAST_CORE {
            core |= core + 1;
        }
        Self { base, core: Bits::new(core), extra: Bits::new(0) }
    }

    /// For more keys, under which the present ones keep the high bits of their hashes.
    #[must_use]
    pub fn extended(self, varying: u64) -> Self {
        Self { extra: Bits::new((self.covered() | varying) & !self.core.mask.bits()), ..self }
    }

    /// For more keys, with all bits in the core, which is faster. Every hash changes.
    #[must_use]
    pub fn renewed(self, varying: u64) -> Self {
        Self::new(self.base, self.covered() | varying)
    }

    /// The high bits of a hash that [`Self::extended`] keeps.
    pub fn lasting_bits(self) -> u32 {
        self.core.count
    }

    /// The number of bits in a hash.
    #[inline]
    pub fn bits(self) -> u32 {
        self.core.count + self.extra.count
    }

    /// The bits in which any of the keys differs from the base.
    #[inline]
    pub fn differences(self, keys: &[u64]) -> u64 {
        keys.iter().fold(0, |bits, key| bits | (key ^ self.base))
    }

    /// Whether keys with these differences have hashes.
    #[inline]
    pub fn covers(self, differences: u64) -> bool {
        differences & !self.covered() == 0
    }

    #[inline]
    fn covered(self) -> u64 {
        self.core.mask.bits() | self.extra.mask.bits()
    }

    #[inline(always)]
    pub fn hash(self, key: u64) -> u64 {
        let Self { base, core, extra, .. } = self;
        let key = key ^ base;
        if extra.count == 0 {
            return self.mix(core.mask.gather(key));
        }
        let high = self.mix(core.mask.gather(key) ^ self.salt(key & extra.mask.bits()));
        let low = (extra.mask.gather(key) ^ high).wrapping_mul(FACTORS[2]) & extra.packed;
        high << extra.count | low
    }

    #[inline(always)]
    pub fn key(self, hash: u64) -> u64 {
        let Self { base, core, extra, .. } = self;
        let high = hash >> extra.count;
        let extras = extra.mask.scatter(hash.wrapping_mul(INVERSES[2]) ^ high);
        core.mask.scatter(self.unmix(high) ^ self.salt(extras)) ^ extras ^ base
    }

    /// Spreads keys with the same core. It sees the extra bits in their places, so that it does not
    /// change when there are more of them.
    #[inline]
    fn salt(self, extras: u64) -> u64 {
        extras.wrapping_mul(FACTORS[2]) >> (u64::BITS - self.core.count)
    }

    #[inline]
    fn mix(self, value: u64) -> u64 {
        let round =
            |value: u64, factor: u64| self.fold(value.wrapping_mul(factor) & self.core.packed);
        round(round(value, FACTORS[0]), FACTORS[1])
    }

    #[inline]
    fn unmix(self, value: u64) -> u64 {
        let round =
            |value: u64, factor: u64| self.fold(value).wrapping_mul(factor) & self.core.packed;
        round(round(value, INVERSES[1]), INVERSES[0])
    }

    /// Lets the high half change the low one. This is its own inverse.
    #[inline]
    fn fold(self, value: u64) -> u64 {
        value ^ value >> self.core.count.div_ceil(2)
    }
}
