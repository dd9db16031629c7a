//! The state in the middle of a step.
//!
//! Writes stay in registers, unpacked, until the step ends. So a value that is overwritten never
//! has to fit its bits, and a step that faults has written nothing.

use std::collections::BTreeMap;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::function::{Emitter, Exit};
use super::operand::Operand;
use crate::dve::model::{BinaryOp, Slot};
use crate::ir::{Cell, Interval};
use crate::native::layout::{Coding, UnitField};

/// A packed state in memory, and the writes made since.
pub(super) struct Frame {
    /// The address of the packed state.
    pub base: Value,
    /// Whether that is the place of the next step in the list.
    pub settled: bool,
    /// Whether scalars have been packed there too, so that what the guards showed no longer holds.
    pub flushed: bool,
    pub scalars: BTreeMap<Slot, Operand>,
    /// Writes to indexed arrays, while each index has been a constant.
    pub fixed: BTreeMap<Slot, Operand>,
    /// The writes to indexed arrays after those, in order.
    pub floating: Vec<(Address, Operand)>,
}

/// A cell whose index has been evaluated and checked.
#[derive(Clone, Copy)]
pub(super) struct Address {
    pub unit: usize,
    pub index: Operand,
}

/// Where an element lies, when that is known only at run time.
pub(super) struct Position {
    /// The word, counted from the array's first.
    pub word: Operand,
    pub shift: Operand,
}

impl Frame {
    pub fn new(base: Value) -> Self {
        Self {
            base,
            settled: false,
            flushed: false,
            scalars: BTreeMap::new(),
            fixed: BTreeMap::new(),
            floating: Vec::new(),
        }
    }

    /// The same packed state, in a function that knows its address as `base`.
    pub fn at(&self, base: Value) -> Self {
        Self { settled: self.settled, flushed: self.flushed, ..Self::new(base) }
    }

    /// Whether no write is waiting.
    pub fn is_packed(&self) -> bool {
        self.scalars.is_empty() && self.fixed.is_empty() && self.floating.is_empty()
    }
}

impl Emitter<'_, '_> {
    pub fn address(&mut self, cell: &Cell, frame: &Frame) -> Address {
        match cell {
            Cell::Slot(slot) => self.address_of(*slot),
            Cell::Element(slots, index) => {
                let index = self.evaluate(index, frame);
                let index = self.confine(index, Interval::below(slots.len()), Exit::Fault);
                Address { unit: self.program.unit_of[slots.start], index }
            }
        }
    }

    pub fn address_of(&self, slot: Slot) -> Address {
        let index = slot - self.program.unit(slot).slots.start;
        Address { unit: self.program.unit_of[slot], index: Operand::known(index as i64) }
    }

    /// The slot, if the index is a constant.
    pub fn slot_at(&self, address: Address) -> Option<Slot> {
        Some(self.program.units[address.unit].slots.start + address.index.constant()? as usize)
    }

    /// Records a write, without any check.
    pub fn write(&self, address: Address, value: Operand, frame: &mut Frame) {
        let floats = || frame.floating.iter().any(|(other, _)| other.unit == address.unit);
        match self.slot_at(address) {
            Some(slot) if !self.program.units[address.unit].indexed => {
                frame.scalars.insert(slot, value);
            }
            Some(slot) if !floats() => {
                frame.fixed.insert(slot, value);
            }
            _ => frame.floating.push((address, value)),
        }
    }

    pub fn read(&mut self, address: Address, frame: &Frame) -> Operand {
        let mut later = Vec::new();
        let stored = if let Some(slot) = self.slot_at(address) {
            let written = frame.scalars.get(&slot).or_else(|| frame.fixed.get(&slot));
            written.copied().unwrap_or_else(|| self.unpack_slot(slot, frame))
        } else {
            let fixed = frame.fixed.range(self.program.units[address.unit].slots.clone());
            later.extend(fixed.map(|(&slot, &value)| (self.address_of(slot), value)));
            self.unpack_element(address, frame.base)
        };
        later.extend(frame.floating.iter().filter(|(other, _)| other.unit == address.unit));
        later.into_iter().fold(stored, |old, (other, new)| {
            let same = self.binary(BinaryOp::Equal, address.index, other.index);
            match same.range.truth() {
                Some(true) => new,
                Some(false) => old,
                None => {
                    let [same, yes, no] = [same, new, old].map(|operand| self.value(operand));
                    Operand::new(
                        self.builder.ins().select(same, yes, no),
                        old.range.hull(new.range),
                    )
                }
            }
        })
    }

    pub fn load(&mut self, base: Value, word: usize) -> Value {
        let flags = self.flags_for(base);
        self.builder.ins().load(I64, flags, base, 8 * word as i32)
    }

    /// Nothing writes the function's own state, so Cranelift may keep its words in registers.
    fn flags_for(&self, base: Value) -> MemFlagsData {
        let flags = MemFlagsData::trusted();
        if base == self.state() { flags.with_readonly().with_can_move() } else { flags }
    }

    /// The values that a slot can have in the frame's packed state.
    pub fn packed_range(&self, slot: Slot, frame: &Frame) -> Interval {
        if frame.flushed {
            self.layout.slot_fields[slot].coding.range
        } else {
            self.compiler.bounds.of(slot)
        }
    }

    fn unpack_slot(&mut self, slot: Slot, frame: &Frame) -> Operand {
        let (field, range) = (self.layout.slot_fields[slot], self.packed_range(slot, frame));
        if let Some(number) = range.constant() {
            return Operand::known(number);
        }
        let word = self.load(frame.base, field.word);
        self.decode(word, Operand::known(field.shift), field.coding, range)
    }

    fn unpack_element(&mut self, address: Address, base: Value) -> Operand {
        let field = self.layout.fields[address.unit];
        if let Some(number) = field.coding.range.constant() {
            return Operand::known(number);
        }
        let position = self.position(address);
        let word = match position.word.constant() {
            Some(word) => self.load(base, field.word + word as usize),
            None => {
                let (word, flags) = (self.value(position.word), self.flags_for(base));
                let word = self.word_at(base, word, 1);
                self.builder.ins().load(I64, flags, word, 8 * field.word as i32)
            }
        };
        self.decode(word, position.shift, field.coding, field.coding.range)
    }

    fn decode(&mut self, word: Value, shift: Operand, coding: Coding, range: Interval) -> Operand {
        let code = self.extract(word, shift, coding.bits);
        let value = self.plus(code, coding.base);
        Operand::new(
            if coding.wraps { self.builder.ins().band_imm_s(value, 0xff) } else { value },
            range,
        )
    }

    pub fn spans_words(&self, unit: usize) -> bool {
        self.layout.fields[unit].per_word < self.program.units[unit].slots.len()
    }

    pub fn position(&mut self, Address { unit, mut index }: Address) -> Position {
        let UnitField { coding, shift, per_word, .. } = self.layout.fields[unit];
        let mut word = Operand::known(0);
        if self.spans_words(unit) {
            let per_word = Operand::known(per_word as i64);
            index = self.clamp(index, self.program.units[unit].slots.len());
            word = self.binary(BinaryOp::Divide, index, per_word);
            index = self.binary(BinaryOp::Remainder, index, per_word);
        }
        let offset = self.binary(BinaryOp::Multiply, index, Operand::known(coding.bits));
        Position { word, shift: self.binary(BinaryOp::Add, offset, Operand::known(shift)) }
    }
}
