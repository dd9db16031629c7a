//! Where each slot lies in a packed state.

use std::cmp::Reverse;
use std::ops::Range;

use crate::ir::{Interval, Program};
use crate::space::words_for;

const WORD: u32 = u64::BITS;

/// How the values of a unit are written: as their distance from `base`, in `bits` bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Coding {
    pub base: i64,
    pub bits: u32,
    /// No value lies outside this range.
    pub range: Interval,
    /// The distance is taken modulo 256, so that a byte's 255 can lie next to its 0.
    pub wraps: bool,
    /// A step may produce a value that does not fit.
    pub guessed: bool,
}

impl Coding {
    /// Room for every value of a proven range that, as a signed byte, lies in `signed`.
    pub fn proven(range: Interval, signed: Interval) -> Self {
        let wraps = Self::should_wrap(range, signed);
        let bits = if wraps { signed.bits() } else { range.bits() };
        // Counting from 0 saves an addition for each read.
        let from_zero = range.low >= 0 && range.hull(Interval::point(0)).bits() == bits;
        let base = match (wraps, from_zero) {
            (true, _) => signed.low,
            (false, true) => 0,
            (false, false) => range.low,
        };
        Self { base, bits, range, wraps, guessed: false }
    }

    /// Whether counting modulo 256 saves enough bits to be worth a mask at each read.
    pub fn should_wrap(range: Interval, signed: Interval) -> bool {
        Interval::BYTE.covers(range) && signed.bits() + 1 < range.bits()
    }

    pub fn mask(&self) -> u64 {
        (1 << self.bits) - 1
    }

    pub fn encode(&self, value: i64) -> Option<u64> {
        let distance = (value - self.base).cast_unsigned();
        let code = if self.wraps { distance & 0xff } else { distance };
        (self.range.contains(value) && code <= self.mask()).then_some(code)
    }

    #[inline]
    pub fn decode(&self, code: u64) -> i64 {
        let value = code.cast_signed() + self.base;
        if self.wraps { value & 0xff } else { value }
    }
}

/// The place of a unit. No value straddles two words: an array too long for one word starts a
/// word, and goes on at the start of the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct UnitField {
    pub coding: Coding,
    pub word: usize,
    pub shift: u32,
    /// The number of values in each of its words.
    pub per_word: usize,
}

/// The place of one slot.
#[derive(Clone, Copy, Debug)]
pub(super) struct SlotField {
    pub coding: Coding,
    pub word: usize,
    pub shift: u32,
}

impl SlotField {
    /// Its bits within the state.
    pub fn bits(&self) -> Range<usize> {
        let start = self.word * WORD as usize + self.shift as usize;
        start..start + self.coding.bits as usize
    }

    /// Its bits within its word.
    pub fn mask(&self) -> u64 {
        self.coding.mask() << self.shift
    }

    #[inline]
    pub fn read(&self, state: &[u64]) -> i64 {
        self.coding.decode(state[self.word] >> self.shift & self.coding.mask())
    }
}

pub(super) struct Layout {
    /// One for each unit.
    pub fields: Vec<UnitField>,
    /// One for each slot.
    pub slot_fields: Vec<SlotField>,
    pub bits: usize,
}

impl Layout {
    pub fn new(program: &Program, codings: &[Coding]) -> Self {
        let (fields, bits) = pack(program, codings, Order::best(program, codings));
        let slot_fields = program.units.iter().zip(&fields).flat_map(|(unit, field)| {
            (0..unit.slots.len()).map(|index| SlotField {
                coding: field.coding,
                word: field.word + index / field.per_word,
                shift: field.shift + (index % field.per_word) as u32 * field.coding.bits,
            })
        });
        Self { slot_fields: slot_fields.collect(), fields, bits }
    }

    pub fn words(&self) -> usize {
        words_for(self.bits)
    }

    pub fn ranges(&self) -> Vec<Interval> {
        self.fields.iter().map(|field| field.coding.range).collect()
    }

    pub fn decode(&self, state: &[u64]) -> Vec<i32> {
        self.slot_fields.iter().map(|field| field.read(state) as i32).collect()
    }

    pub fn encode(&self, valuation: &[i32]) -> Option<Box<[u64]>> {
        if valuation.len() != self.slot_fields.len() {
            return None;
        }
        let mut state = vec![0; self.words()];
        for (field, &value) in self.slot_fields.iter().zip(valuation) {
            state[field.word] |= field.coding.encode(value.into())? << field.shift;
        }
        Some(state.into())
    }
}

/// The order in which units are given their places.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    /// What is declared together mostly changes together, so each part of a state that the compact
    /// store cuts out then lies in few words.
    Declared,
    /// Leaves the smallest gaps.
    LargestFirst,
}

impl Order {
    pub fn best(program: &Program, codings: &[Coding]) -> Self {
        let words = |&order: &Self| {
            let bits = pack(program, codings, order).1;
            words_for(bits) + words_for(bits + 1)
        };
        std::cmp::min_by_key(Self::Declared, Self::LargestFirst, words)
    }

    /// The words in a state, with one bit left for the product with a formula's automaton.
    pub fn words(self, program: &Program, codings: &[Coding]) -> usize {
        words_for(pack(program, codings, self).1 + 1)
    }
}

/// Puts each unit into the fullest word that has room.
fn pack(program: &Program, codings: &[Coding], order: Order) -> (Vec<UnitField>, usize) {
    let len = |unit: usize| program.units[unit].slots.len();
    let size = |unit: usize| len(unit) * codings[unit].bits as usize;
    let unplaced = |(unit, &coding)| UnitField { coding, word: 0, shift: 0, per_word: len(unit) };
    let mut fields: Vec<_> = codings.iter().enumerate().map(unplaced).collect();
    let mut units: Vec<_> = (0..fields.len()).filter(|&unit| size(unit) > 0).collect();
    if order == Order::LargestFirst {
        units.sort_by_key(|&unit| Reverse(size(unit)));
    }

    let mut with_room = vec![Vec::new(); WORD as usize + 1];
    let (mut words, mut end) = (0, 0);
    for unit in units {
        let field = &mut fields[unit];
        let bits = field.coding.bits as usize;
        let roomy =
            (size(unit)..=WORD as usize).find_map(|room| Some((with_room[room].pop()?, room)));
        let room;
        (field.word, room) = roomy.unwrap_or((words, WORD as usize));
        field.shift = WORD - room as u32;
        field.per_word = field.per_word.min(room / bits);
        for (word, first) in (field.word..).zip((0..len(unit)).step_by(field.per_word)) {
            let left = room - field.per_word.min(len(unit) - first) * bits;
            with_room[left].push(word);
            words = words.max(word + 1);
            end = end.max((word + 1) * WORD as usize - left);
        }
    }
    (fields, end)
}
