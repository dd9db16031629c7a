//! A bucket: one cache line of packed slots, with a count and a lock.
//!
//! From the lowest bit up, a line has a *fingerprint* byte for each slot, for one vector
//! comparison, and then the *rest* of each slot's remainder. From the highest bit down it has the
//! lock, the count, and each slot's label, none of which straddles two words.
//!
//! While states are added, only the holder of the lock writes. It appends slots and changes labels,
//! so the remainders below a count that was read never change, and a reader needs no lock. Every
//! access is of a whole word.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crate::machine::bits::ones;
use crate::machine::memory::matching_bytes;
use crate::machine::sync::{AtomicU64, spin_loop, yield_now};

/// The bits that the slots share.
const SLOT_BITS: u32 = 504;
pub const FINGERPRINT_BITS: u32 = 8;
/// As many as [`matching_bytes`] compares.
pub const MOST_SLOTS: u32 = 48;

/// The word with the lock and the count.
const HEAD: usize = 7;
/// Not the sign bit, which compilers set with a slower instruction.
const LOCK: u64 = 1 << 62;
const COUNT_SHIFT: u32 = SLOT_BITS % u64::BITS;

/// How often to try a lock before its holder is taken to have lost its CPU.
const SPINS: u32 = 64;

pub type Words = [AtomicU64; 8];

/// Where the remainders lie in the lines of one level.
#[derive(Clone, Copy, Default)]
pub struct LineFormat {
    pub slots: u32,
    pub rest_bits: u32,
    pub rest_mask: u64,
}

impl LineFormat {
    /// As many slots as fit, up to `most`.
    pub fn new(rest_bits: u32, labels: &LabelPlaces, most: u32) -> Self {
        let fits = |slots: &u32| slots * (FINGERPRINT_BITS + rest_bits) <= labels.of(slots - 1);
        let slots = (1..=most).take_while(fits).count() as u32;
        Self { slots, rest_bits, rest_mask: ones(rest_bits) }
    }

    #[inline]
    pub fn remainder_mask(self) -> u64 {
        self.rest_mask << FINGERPRINT_BITS | 0xff
    }

    #[inline]
    fn rest_at(self, slot: u32) -> u32 {
        self.slots * FINGERPRINT_BITS + slot * self.rest_bits
    }
}

/// The bit at which each slot's label starts. It is the same on every level.
#[derive(Clone, Copy)]
pub struct LabelPlaces {
    starts: [u16; 64],
    mask: u64,
}

impl LabelPlaces {
    pub fn new(bits: u32) -> Self {
        let mut end = SLOT_BITS;
        let starts = std::array::from_fn(|_| {
            let room = end % u64::BITS;
            end = (end - if room < bits { room } else { 0 }).saturating_sub(bits);
            end as u16
        });
        Self { starts, mask: ones(bits) }
    }

    #[inline]
    fn of(&self, slot: u32) -> u32 {
        self.starts[slot as usize % 64].into()
    }
}

/// One label, within its word.
#[derive(Clone, Copy)]
pub struct Label<'a> {
    word: &'a AtomicU64,
    shift: u32,
    mask: u64,
}

impl Label<'_> {
    #[inline]
    pub fn get(self) -> u64 {
        self.word.load(Relaxed) >> self.shift & self.mask
    }

    /// Replaces `old` with `new`, and says whether it did. This is for a settled table, where
    /// nobody takes locks. Relaxed, because a label publishes no other data.
    #[inline]
    pub fn exchange(self, old: u64, new: u64) -> bool {
        let word = self.word.load(Relaxed) & !(self.mask << self.shift);
        let with = |label: u64| word | label << self.shift;
        self.word.compare_exchange(with(old), with(new), Relaxed, Relaxed).is_ok()
    }
}

#[derive(Clone, Copy)]
pub struct Line<'a>(pub &'a Words);

impl<'a> Line<'a> {
    /// The slots in use. Acquire pairs with the Release of unlocking, to bring their contents.
    #[inline]
    pub fn count(self) -> u32 {
        count_in(self.0[HEAD].load(Acquire))
    }

    /// The first `count` slots that have the fingerprint of `hash`, as a set of bits.
    #[inline]
    pub fn candidates(self, hash: u64, count: u32) -> u64 {
        matching_bytes(self.0, hash as u8) & ((1 << count) - 1)
    }

    #[inline]
    pub fn has_rest(self, format: LineFormat, slot: u32, hash: u64) -> bool {
        (self.bits_from(format.rest_at(slot)) ^ hash >> FINGERPRINT_BITS) & format.rest_mask == 0
    }

    #[inline]
    pub fn has(self, format: LineFormat, slot: u32, hash: u64) -> bool {
        (self.remainder(format, slot) ^ hash) & format.remainder_mask() == 0
    }

    /// The slot of `hash` among the first `count`.
    #[cold]
    pub fn find(self, format: LineFormat, hash: u64, count: u32) -> Option<u32> {
        (0..count).find(|&slot| self.has(format, slot, hash))
    }

    /// The low bits of a slot's hash, below others that mean nothing.
    #[inline]
    pub fn remainder(self, format: LineFormat, slot: u32) -> u64 {
        let fingerprint = self.word(slot / 8).load(Relaxed) >> (slot % 8 * FINGERPRINT_BITS) & 0xff;
        self.bits_from(format.rest_at(slot)) << FINGERPRINT_BITS | fingerprint
    }

    #[inline]
    pub fn label(self, places: &LabelPlaces, slot: u32) -> Label<'a> {
        let start = places.of(slot);
        Label { word: self.word(start / 64), shift: start % 64, mask: places.mask }
    }

    /// Fills an empty line that no other worker can reach, with hashes and their labels.
    #[inline(always)]
    pub fn fill(self, format: LineFormat, places: &LabelPlaces, hashes: &[u64], labels: &[u64]) {
        let mut bytes = [0; 64 + 8];
        // The rests start at a byte. Each write covers the bits of the last that fill no byte yet.
        let (mut byte, mut pending, mut bits) = (format.slots as usize, 0, 0);
        for &hash in hashes {
            pending |= (hash >> FINGERPRINT_BITS & format.rest_mask) << bits;
            bytes[byte % 64..][..8].copy_from_slice(&pending.to_le_bytes());
            bits += format.rest_bits;
            (byte, pending, bits) = (byte + bits as usize / 8, pending >> (bits / 8 * 8), bits % 8);
        }
        bytes.iter_mut().zip(hashes).for_each(|(fingerprint, &hash)| *fingerprint = hash as u8);
        let mut high: [u64; 8] = [0; 8];
        high[HEAD] = (hashes.len() as u64) << COUNT_SHIFT;
        for (&start, label) in places.starts.iter().zip(labels) {
            high[usize::from(start) / 64 % 8] |= label << (start % 64);
        }
        for ((word, &low), high) in self.0.iter().zip(bytes.as_chunks::<8>().0).zip(high) {
            word.store(u64::from_le_bytes(low) | high, Relaxed);
        }
    }

    #[inline]
    pub fn lock(self) -> Locked<'a> {
        // Acquire pairs with the Release in `Locked::drop`.
        if self.0[HEAD].fetch_or(LOCK, Acquire) & LOCK != 0 {
            self.wait_for_lock();
        }
        Locked(self)
    }

    #[cold]
    fn wait_for_lock(self) {
        let head = &self.0[HEAD];
        let mut tries: u32 = 0;
        while head.load(Relaxed) & LOCK != 0 || head.fetch_or(LOCK, Acquire) & LOCK != 0 {
            tries = tries.saturating_add(1);
            if tries < SPINS { spin_loop() } else { yield_now() }
        }
    }

    /// Past the end, some word of the line: callers mask out or leave alone what lies there.
    #[inline]
    fn word(self, number: u32) -> &'a AtomicU64 {
        &self.0[number as usize % 8]
    }

    #[inline]
    fn bits_from(self, bit: u32) -> u64 {
        let (low, high) =
            (self.word(bit / 64).load(Relaxed), self.word(bit / 64 + 1).load(Relaxed));
        // With `|` this becomes a double shift, which is slow on AMD's processors.
        (low >> (bit % 64)) ^ (high << 1 << (63 - bit % 64))
    }
}

/// The right to write a line. Dropping it unlocks the line, also when a stop unwinds.
pub struct Locked<'a>(Line<'a>);

impl Locked<'_> {
    /// Puts `hash` into `slot`, which is the first that is free or else holds it already.
    #[inline]
    pub fn put(&self, format: LineFormat, slot: u32, hash: u64, is_free: bool) {
        let (rest, bit) = (hash >> FINGERPRINT_BITS & format.rest_mask, format.rest_at(slot));
        self.change(slot / 8, |word| word | (hash & 0xff) << (slot % 8 * FINGERPRINT_BITS));
        self.change(bit / 64, |word| word | rest << (bit % 64));
        self.change(bit / 64 + 1, |word| word | rest >> 1 >> (63 - bit % 64));
        self.change(HEAD as u32, |word| word + (u64::from(is_free) << COUNT_SHIFT));
    }

    /// Replaces a label with what `new` makes of it, and returns the old one.
    #[inline]
    pub fn update(&self, places: &LabelPlaces, slot: u32, new: impl FnOnce(u64) -> u64) -> u64 {
        let Label { word, shift, mask } = self.0.label(places, slot);
        let before = word.load(Relaxed);
        let old = before >> shift & mask;
        let new = new(old);
        debug_assert!(new <= mask, "a label outgrew its bits");
        word.store(before ^ (old ^ new) << shift, Release);
        old
    }

    /// Every store releases: any store to the head may be the one whose count a reader sees.
    #[inline]
    fn change(&self, number: u32, new: impl FnOnce(u64) -> u64) {
        let word = self.0.word(number);
        word.store(new(word.load(Relaxed)), Release);
    }
}

impl Drop for Locked<'_> {
    #[inline]
    fn drop(&mut self) {
        self.change(HEAD as u32, |word| word & !LOCK);
    }
}

#[inline]
fn count_in(head: u64) -> u32 {
    (head >> COUNT_SHIFT) as u32 % 64
}
