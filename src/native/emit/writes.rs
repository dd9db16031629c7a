//! Code for the writes of a step.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;

use super::frame::{Address, Frame};
use super::function::{Emitter, Exit};
use super::operand::Operand;
use super::parts::Part;
use super::terms::is_cheap;
use crate::dve::model::BinaryOp;
use crate::ir::{Cell, Interval, Queue, Statement, Term, Write};

impl Emitter<'_, '_> {
    /// Emits one step, which counts as a fault if it has one.
    pub fn step(&mut self, body: impl FnOnce(&mut Self)) {
        self.attempt(body, Self::count_fault);
    }

    pub fn perform(&mut self, statements: &[Statement], frame: &mut Frame) {
        self.perform_if(Operand::known(1), statements, frame);
    }

    /// Runs the statements where `taken` is 1. Where it is 0, each write stores the value that is
    /// there already, so that the branches of an `if` share one frame.
    fn perform_if(&mut self, taken: Operand, statements: &[Statement], frame: &mut Frame) {
        if taken.constant() == Some(0) {
            return;
        }
        for part in self.parts(statements, Statement::size) {
            match part {
                Part::Here(some) => some.iter().for_each(|it| self.statement(taken, it, frame)),
                Part::Apart(some) => {
                    self.flush(frame);
                    self.apart(taken, frame, |code, taken, mut frame| {
                        code.perform_if(taken, some, &mut frame);
                        code.flush(&mut frame);
                        taken
                    });
                }
            }
        }
    }

    fn statement(&mut self, taken: Operand, statement: &Statement, frame: &mut Frame) {
        match statement {
            Statement::Write(write) if taken.constant().is_some() => {
                self.assign_term(&write.cell, write.early_index, &write.value, frame);
            }
            Statement::Write(write) => self.assign_if(taken, write, frame),
            Statement::If { condition, then, otherwise } => {
                self.flush_if_long(condition.size(), frame);
                let value = self.choose(taken, is_cheap(condition), |code, is_taken| {
                    if is_taken { code.evaluate(condition, frame) } else { Operand::known(0) }
                });
                let passes = self.binary(BinaryOp::NotEqual, value, Operand::known(0));
                let fails = self.binary(BinaryOp::Greater, taken, passes);
                self.perform_if(passes, then, frame);
                self.perform_if(fails, otherwise, frame);
            }
        }
    }

    fn assign_if(&mut self, taken: Operand, write: &Write, frame: &mut Frame) {
        self.flush_if_long(write.size(), frame);
        let mut address = self.address_of(write.cell.slots().start);
        if let Cell::Element(..) = write.cell {
            address.index = self.choose(taken, false, |code, is_taken| {
                if is_taken { code.address(&write.cell, frame).index } else { Operand::known(0) }
            });
        }
        let value = self.choose(taken, is_cheap(&write.value), |code, is_taken| {
            if is_taken { code.evaluate(&write.value, frame) } else { code.read(address, frame) }
        });
        self.assign_at(address, value, frame);
    }

    /// The parts of a long expression read the state from memory.
    fn flush_if_long(&mut self, size: usize, frame: &mut Frame) {
        if size > self.compiler.input.part_size {
            self.flush(frame);
        }
    }

    pub fn assign_term(&mut self, cell: &Cell, early_index: bool, value: &Term, frame: &mut Frame) {
        self.flush_if_long(cell.size() + value.size(), frame);
        let value = self.evaluate(value, frame);
        self.assign(cell, early_index, value, frame);
    }

    pub fn assign(&mut self, cell: &Cell, early_index: bool, value: Operand, frame: &mut Frame) {
        let before = Frame::new(self.state());
        let address = self.address(cell, if early_index { &before } else { frame });
        self.assign_at(address, value, frame);
    }

    fn assign_at(&mut self, address: Address, value: Operand, frame: &mut Frame) {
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
