//! Code for the steps from a state.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::frame::{Address, Frame};
use super::function::{Emitter, Exit};
use super::guards::{Case, Guard};
use super::operand::Operand;
use super::parts::Part;
use crate::dve::model::BinaryOp;
use crate::native::interval::Interval;
use crate::native::jit::Context;
use crate::native::program::{Queue, Role, Rule, Write};
use crate::native::term::{Cell, Term};

/// Which function this is, of those that list nothing while a process is at a committed location.
#[derive(Clone, Copy)]
pub(super) enum Gate {
    First,
    Later,
}

/// The cases in which the rules are enabled.
pub(super) fn cases<'p>(rules: impl IntoIterator<Item = &'p Rule>) -> Vec<Case<'p, &'p Rule>> {
    let case = |rule: &'p Rule| Case {
        process: rule.process,
        location: rule.source,
        tests: &rule.guard,
        action: rule,
    };
    rules.into_iter().map(case).collect()
}

impl<'p> Emitter<'p, '_> {
    /// Lists the steps of `rules`, none of which receives.
    pub fn steps(&mut self, rules: &[&'p Rule], gate: Option<Gate>) {
        let done = self.block();
        if let Some(gate) = gate {
            let (urgent, calm) = (self.is_urgent(gate), self.block());
            self.builder.ins().brif(urgent, done, &[], calm, &[]);
            self.builder.switch_to_block(calm);
        }
        self.dispatch(&cases(rules.iter().copied()), &mut |code, rule, guard| match (
            &rule.role, guard,
        ) {
            (Role::Send { channel, values }, _) => code.send(rule, *channel, values, guard),
            (_, Guard::Faults) => code.count_fault(),
            (_, Guard::Passes) => code.step(|code| {
                let mut frame = Frame::new(code.state());
                code.perform(&rule.writes, &mut frame);
                if let Role::Dequeue(queue) = &rule.role {
                    code.move_up(queue, &mut frame);
                }
                let name = code.name(rule.step);
                code.list(name, frame);
            }),
        });
        self.enter(done);
    }

    /// Only the first function looks at the locations, and leaves the answer for the others.
    fn is_urgent(&mut self, gate: Gate) -> Value {
        let (flags, context) = (MemFlagsData::trusted(), self.context());
        if let Gate::Later = gate {
            return self.builder.ins().load(I64, flags, context, Context::URGENT);
        }
        let urgent = self.evaluate(&self.program.urgent, &Frame::new(self.state()));
        let urgent = self.value(urgent);
        self.builder.ins().store(flags, urgent, context, Context::URGENT);
        urgent
    }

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
        if cell.size() + value.size() > self.program.part_size {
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
    fn move_up(&mut self, queue: &Queue, frame: &mut Frame) {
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
