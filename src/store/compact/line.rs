//! A bucket: one cache line of packed slots, with a count and a lock.
//!
//! From the lowest bit up, a line has a *fingerprint* byte for each slot, for one vector comparison,
//! and then the *rest* of each slot's remainder. From the highest bit down it has the lock, the
//! count, and each slot's label.
//!
//! Only the holder of the lock writes. It appends slots and changes labels, so the remainders below
//! a count that was read never change, and a reader needs no lock. Every access is of a whole word.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crate::machine::memory::matching_bytes;
use crate::machine::sync::{AtomicU64, spin_loop, yield_now};

/// The bits that the slots share.
pub const SLOT_BITS: u32 = 504;
pub const FINGERPRINT_BITS: u32 = 8;
/// As many as [`matching_bytes`] compares.
pub const MOST_SLOTS: u32 = 48;

/// The word with the lock and the count.
const HEAD: usize = 7;
const LOCK: u64 = 1 << 63;
const COUNT_SHIFT: u32 = SLOT_BITS % u64::BITS;

/// How often to try a lock before its holder is taken to have lost its CPU.
const PATIENCE: u32 = 64;

pub type Words = [AtomicU64; 8];

/// Where the remainders lie in the lines of one level.
#[derive(Clone, Copy, Default)]
pub struct Format {
    pub slots: u32,
    pub rest_bits: u32,
    pub rest_mask: u64,
}

impl Format {
    #[inline]
    fn rest_at(self, slot: u32) -> u32 {
        self.slots * FINGERPRINT_BITS + slot * self.rest_bits
    }
}

#[derive(Clone, Copy)]
pub struct Line<'a>(pub &'a Words);

impl<'a> Line<'a> {
    /// The slots in use. Acquire pairs with the Release of unlocking: they come with their contents.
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
    pub fn has_rest(self, format: Format, slot: u32, hash: u64) -> bool {
        (self.bits_from(format.rest_at(slot)) ^ hash >> FINGERPRINT_BITS) & format.rest_mask == 0
    }

    /// The slot of `hash` among the first `count`.
    #[inline]
    pub fn find(self, format: Format, hash: u64, count: u32) -> Option<u32> {
        let mut candidates = self.candidates(hash, count);
        while candidates != 0 {
            let slot = candidates.trailing_zeros();
            if self.has_rest(format, slot, hash) {
                return Some(slot);
            }
            candidates &= candidates - 1;
        }
        None
    }

    /// The low bits of a slot's hash, below others that mean nothing.
    #[inline]
    pub fn remainder(self, format: Format, slot: u32) -> u64 {
        let fingerprint = self.word(slot / 8).load(Relaxed) >> (slot % 8 * FINGERPRINT_BITS) & 0xff;
        self.bits_from(format.rest_at(slot)) << FINGERPRINT_BITS | fingerprint
    }

    /// A slot's label of so many bits, below others that mean nothing. Without the lock this is
    /// right only while no worker changes labels.
    #[inline]
    pub fn label(self, bits: u32, slot: u32) -> u64 {
        self.bits_from(label_at(bits, slot))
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
            if tries < PATIENCE { spin_loop() } else { yield_now() }
        }
    }

    /// Access to a line that no other worker can reach, so that it need not be locked.
    #[inline]
    pub fn alone(self) -> Locked<'a> {
        Locked(self)
    }

    /// Past the end, some word of the line: callers mask out or leave alone what lies there.
    #[inline]
    fn word(self, number: u32) -> &'a AtomicU64 {
        &self.0[number as usize % 8]
    }

    #[inline]
    fn bits_from(self, bit: u32) -> u64 {
        let load = |number: u32| u128::from(self.word(number).load(Relaxed));
        ((load(bit / 64 + 1) << 64 | load(bit / 64)) >> (bit % 64)) as u64
    }
}

/// The right to write a line. Dropping it unlocks the line, also when a stop unwinds.
pub struct Locked<'a>(Line<'a>);

impl<'a> Locked<'a> {
    #[inline]
    pub fn line(&self) -> Line<'a> {
        self.0
    }

    /// Fills `slot`, which is the first that is free. Its label is zero.
    #[inline]
    pub fn append(&self, format: Format, slot: u32, hash: u64) {
        self.change(slot / 8, |word| word | (hash & 0xff) << (slot % 8 * FINGERPRINT_BITS));
        self.flip(format.rest_at(slot), hash >> FINGERPRINT_BITS & format.rest_mask);
        self.change(HEAD as u32, |word| word + (1 << COUNT_SHIFT));
    }

    #[inline]
    pub fn flip_label(&self, bits: u32, slot: u32, changes: u64) {
        self.flip(label_at(bits, slot), changes);
    }

    #[inline]
    fn flip(&self, bit: u32, changes: u64) {
        let changes = u128::from(changes) << (bit % 64);
        self.change(bit / 64, |word| word ^ changes as u64);
        self.change(bit / 64 + 1, |word| word ^ (changes >> 64) as u64);
    }

    /// Every store releases, because any store to the head may be the one whose count a reader sees.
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

#[inline]
fn label_at(bits: u32, slot: u32) -> u32 {
    SLOT_BITS - (slot + 1) * bits
}
