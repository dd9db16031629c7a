//! Packing a frame into the list of steps.

use std::collections::BTreeMap;
use std::mem::offset_of;

use cranelift_codegen::ir::types::{I32, I64, I64X2};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use cranelift_module::Module;

use super::frame::Frame;
use super::function::{Emitter, Exit};
use super::operand::Operand;
use crate::dve::model::BinaryOp::{BitAnd, Subtract};
use crate::ir::Interval;
use crate::native::layout::Coding;
use crate::space::Step;

/// A state of up to so many words is copied a word at a time, which the processor can forward to
/// the loads that follow.
const COPY_BY_WORDS: usize = 4;
/// Up to here it is copied in line, two words at a time. A wider one is copied by a call.
const COPY_IN_LINE: usize = 24;
/// Reading an array looks through the writes to it, so after this many they are packed.
const MOST_ARRAY_WRITES: usize = 16;

/// The changes to one word.
#[derive(Default)]
struct Patch {
    clear: u64,
    flip: u64,
    fields: Vec<Value>,
}

/// A [`Step`] in registers.
#[derive(Clone, Copy)]
pub(super) struct StepValue {
    /// The bytes of all but its answer.
    pub word: Value,
    pub answer: Value,
}

const ANSWER: i32 = offset_of!(Step, answer) as i32;

impl Emitter<'_, '_> {
    pub fn name(&mut self, step: Step) -> StepValue {
        let answer = self.builder.ins().iconst(I32, i64::from(step.answer));
        StepValue { word: self.step_word(step), answer }
    }

    /// The name of the listed step with this number.
    pub fn listed_name(&mut self, number: Value) -> StepValue {
        let (at, flags) = (self.listed_step(number), unaligned());
        let word = self.builder.ins().load(I64, flags, at, 0);
        StepValue { word, answer: self.builder.ins().load(I32, flags, at, ANSWER) }
    }

    /// The first word of `step`.
    pub fn step_word(&mut self, step: Step) -> Value {
        let mut bytes = [0; 8];
        bytes[..4].copy_from_slice(&step.transition.to_ne_bytes());
        bytes[4..6].copy_from_slice(&step.process.to_ne_bytes());
        bytes[6..].copy_from_slice(&step.partner.to_ne_bytes());
        self.number(i64::from_ne_bytes(bytes))
    }

    /// Adds a step to the list, with the state in `frame`.
    pub fn list(&mut self, name: StepValue, mut frame: Frame) {
        frame.fixed.append(&mut frame.scalars);
        let number = self.reserve();
        let to = if frame.settled { frame.base } else { self.listed_state(number) };
        self.pack(&frame, to);
        let to = self.listed_step(number);
        self.builder.ins().store(unaligned(), name.word, to, 0);
        self.builder.ins().store(unaligned(), name.answer, to, ANSWER);
        let count = self.plus(number, 1);
        self.builder.def_var(self.result, count);
    }

    /// Keeps the code for a long list of assignments linear, by packing its writes to arrays into
    /// the place of the next step.
    pub fn settle(&mut self, frame: &mut Frame) {
        if frame.fixed.len() + frame.floating.len() >= MOST_ARRAY_WRITES {
            self.pack_into_next(frame);
        }
    }

    /// Packs all the writes so far into the place of the next step.
    pub fn flush(&mut self, frame: &mut Frame) {
        frame.fixed.append(&mut frame.scalars);
        self.pack_into_next(frame);
        frame.flushed = true;
    }

    fn pack_into_next(&mut self, frame: &mut Frame) {
        let to = if frame.settled {
            frame.base
        } else {
            let number = self.reserve();
            self.listed_state(number)
        };
        self.pack(frame, to);
        frame.fixed.clear();
        frame.floating.clear();
        (frame.base, frame.settled) = (to, true);
    }

    /// Writes the frame's state, but for what is in `scalars`, to `to`.
    fn pack(&mut self, frame: &Frame, to: Value) {
        let (base, mut words) = (frame.base, self.patched_words(frame));
        let mut in_memory = Vec::new();
        for &(address, value) in &frame.floating {
            let field = self.layout.fields[address.unit];
            let code = self.encode(value, field.coding);
            if self.spans_words(address.unit) {
                in_memory.push((address, code));
            } else if field.coding.bits > 0 {
                let word =
                    words.get(&field.word).copied().unwrap_or_else(|| self.load(base, field.word));
                let shift = self.position(address).shift;
                words.insert(field.word, self.insert(word, shift, code, field.coding));
            }
        }
        self.copy(base, to, words);
        for (address, code) in in_memory {
            let (field, position) = (self.layout.fields[address.unit], self.position(address));
            let word = self.value(position.word);
            let at = self.word_at(to, word, 1);
            let word = self.load(at, field.word);
            let word = self.insert(word, position.shift, code, field.coding);
            self.store(word, at, field.word);
        }
    }

    /// The new values of the words that hold the frame's fixed writes.
    fn patched_words(&mut self, frame: &Frame) -> BTreeMap<usize, Value> {
        let mut patches = BTreeMap::<usize, Patch>::new();
        for (&slot, &value) in &frame.fixed {
            let field = self.layout.slot_fields[slot];
            let code = self.encode(value, field.coding);
            let old = self.packed_range(slot, frame).constant();
            let old = old.and_then(|old| field.coding.encode(old));
            let patch = patches.entry(field.word).or_default();
            match old {
                Some(old) => patch.flip |= old << field.shift,
                None => patch.clear |= field.mask(),
            }
            if let Some(code) = code.constant() {
                patch.flip ^= code.cast_unsigned() << field.shift;
            } else if field.coding.bits > 0 {
                let code = self.value(code);
                patch.fields.push(self.builder.ins().ishl_imm_s(code, i64::from(field.shift)));
            }
        }
        let apply = |(index, patch): (usize, Patch)| {
            let mut word = self.load(frame.base, index);
            if patch.clear != 0 {
                word = self.builder.ins().band_imm_s(word, !patch.clear.cast_signed());
            }
            if patch.flip != 0 {
                word = self.builder.ins().bxor_imm_s(word, patch.flip.cast_signed());
            }
            (
                index,
                patch.fields.iter().fold(word, |word, &field| self.builder.ins().bor(word, field)),
            )
        };
        patches.into_iter().map(apply).collect()
    }

    /// Leaves by [`Exit::Misfit`] unless the value has a code.
    pub fn check_fit(&mut self, value: Operand, coding: Coding) -> Operand {
        let value = self.confine(value, coding.range, Exit::Misfit);
        if coding.wraps {
            let code = self.distance(value, coding);
            self.confine(code, Interval::new(0, coding.mask().cast_signed()), Exit::Misfit);
        }
        value
    }

    /// The analysis has shown that a value fits, unless the coding is a guess.
    fn encode(&mut self, value: Operand, coding: Coding) -> Operand {
        let value = if coding.guessed { self.check_fit(value, coding) } else { value };
        match value.constant() {
            // A constant without a code is only met in code that never runs.
            Some(number) => Operand::known(coding.encode(number).unwrap_or(0).cast_signed()),
            None => self.distance(value, coding),
        }
    }

    fn distance(&mut self, value: Operand, coding: Coding) -> Operand {
        let distance = self.binary(Subtract, value, Operand::known(coding.base));
        if coding.wraps { self.binary(BitAnd, distance, Operand::known(0xff)) } else { distance }
    }

    fn insert(&mut self, word: Value, shift: Operand, code: Operand, coding: Coding) -> Value {
        let [shift, code] = [shift, code].map(|operand| self.value(operand));
        let mask = self.number(coding.mask().cast_signed());
        let [mask, code] = [mask, code].map(|bits| self.builder.ins().ishl(bits, shift));
        let cleared = self.builder.ins().band_not(word, mask);
        self.builder.ins().bor(cleared, code)
    }

    /// Copies a state, with some of its words changed.
    fn copy(&mut self, from: Value, to: Value, mut changed: BTreeMap<usize, Value>) {
        let words = self.layout.words();
        if from == to {
            // It is there already.
        } else if words <= COPY_BY_WORDS {
            for word in 0..words {
                changed.entry(word).or_insert_with(|| self.load(from, word));
            }
        } else if words <= COPY_IN_LINE {
            let flags = unaligned();
            for offset in (0..words).step_by(2).map(|word| 8 * word.min(words - 2) as i32) {
                let pair = self.builder.ins().load(I64X2, flags, from, offset);
                self.builder.ins().store(flags, pair, to, offset);
            }
        } else {
            let bytes = self.builder.ins().iconst(I64, 8 * words as i64);
            self.builder.call_memmove(self.compiler.module.target_config(), to, from, bytes);
        }
        for (index, word) in changed {
            self.store(word, to, index);
        }
    }

    pub fn store(&mut self, word: Value, base: Value, index: usize) {
        self.builder.ins().store(MemFlagsData::trusted(), word, base, 8 * index as i32);
    }
}

fn unaligned() -> MemFlagsData {
    MemFlagsData::new().with_notrap()
}
