//! Code for the writes of a step.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;

use super::frame::{Address, Frame};
use super::function::{Emitter, Exit};
use super::operand::Operand;
use super::parts::Part;
use crate::dve::model::BinaryOp;
use crate::ir::{Cell, Interval, Queue, Term, Write};

impl Emitter<'_, '_> {
    /// Emits one step, which counts as a fault if it has one.
    pub fn step(&mut self, body: impl FnOnce(&mut Self)) {
        self.attempt(body, Self::count_fault);
    }

    pub fn perform(&mut self, writes: &[Write], frame: &mut Frame) {
        for part in self.parts(writes, Write::size) {
            match part {
                Part::Here(writes) => writes.iter().for_each(|write| {
                    self.assign_term(&write.cell, write.early_index, &write.value, frame);
                }),
                Part::Apart(writes) => {
                    self.flush(frame);
                    self.apart(Operand::known(0), frame, |code, nothing, mut frame| {
                        code.perform(writes, &mut frame);
                        code.flush(&mut frame);
                        nothing
                    });
                }
            }
        }
    }

    pub fn assign_term(&mut self, cell: &Cell, early_index: bool, value: &Term, frame: &mut Frame) {
        // The parts of a long expression read the state from memory.
        if cell.size() + value.size() > self.compiler.input.part_size {
            self.flush(frame);
        }
        let value = self.evaluate(value, frame);
        self.assign(cell, early_index, value, frame);
    }

    pub fn assign(&mut self, cell: &Cell, early_index: bool, value: Operand, frame: &mut Frame) {
        let before = Frame::new(self.state());
        let address = self.address(cell, if early_index { &before } else { frame });
        let value = self.confine(value, self.program.units[address.unit].domain, Exit::Fault);
        self.write(address, value, frame);
        self.settle(frame);
    }

    /// Drops the oldest item of a buffer whose length has been lowered already.
    pub fn move_up(&mut self, queue: &Queue, frame: &mut Frame) {
        let (unit, width) = (self.program.unit_of[queue.items.start], queue.width as i64);
        let slot = |code: &mut Self, index| Address {
            unit,
            index: code.clamp(Operand::new(index, Interval::ANY), queue.items.len()),
        };
        let length = self.read(self.address_of(queue.length), frame);
        let kept = self.binary(BinaryOp::Multiply, length, Operand::known(width));
        let (kept, zero) = (self.value(kept), self.number(0));
        let end = self.plus(kept, width);
        self.flush(frame);

        let (again, done) = (self.block(), self.block());
        let index = self.builder.append_block_param(again, I64);
        self.builder.ins().jump(again, &[zero.into()]);
        self.builder.switch_to_block(again);
        let behind = self.plus(index, width);
        let (from, to) = (slot(self, behind), slot(self, index));
        let moved = self.read(from, frame);
        let is_kept = self.builder.ins().icmp(IntCC::SignedLessThan, index, kept);
        let value = self.value(moved);
        let value = self.builder.ins().select(is_kept, value, zero);
        self.write(to, Operand::new(value, moved.range), frame);
        self.flush(frame);
        let next = self.plus(index, 1);
        let more = self.builder.ins().icmp(IntCC::SignedLessThan, next, end);
        self.builder.ins().brif(more, again, &[next.into()], done, &[]);
        self.builder.switch_to_block(done);
    }
}
