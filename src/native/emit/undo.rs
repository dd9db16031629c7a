//! Code for the steps into a state: a nest of loops over what each step may have overwritten.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::frame::{Address, Frame};
use super::function::{Emitter, Exit};
use super::guards::{Case, Guard};
use super::operand::Operand;
use crate::dve::model::BinaryOp;
use crate::ir::{Cell, Interval};
use crate::native::inverse::{Inverse, Undo};

/// The loops that are open, outermost first.
struct LoopNest {
    loops: Vec<Loop>,
    /// Where to go once the outermost has ended.
    done: Block,
}

struct Loop {
    head: Block,
    /// Goes on with the next value.
    latch: Block,
    counter: Value,
    last: i64,
}

impl LoopNest {
    /// Where a candidate goes that has been listed, or has failed.
    fn next_candidate(&self) -> Block {
        self.loops.last().map_or(self.done, |innermost| innermost.latch)
    }
}

impl Emitter<'_, '_> {
    /// Lists the sources of the steps into the state.
    pub fn undo_all(&mut self, inverses: &[Inverse]) {
        let cases = inverses.iter().map(|inverse| Case {
            process: inverse.rule.process,
            location: inverse.rule.target,
            tests: &inverse.after,
            action: inverse,
        });
        self.dispatch(&cases.collect::<Vec<_>>(), &mut |code, inverse, guard| {
            if guard == Guard::Passes {
                code.undo(inverse);
            }
        });
    }

    fn undo(&mut self, inverse: &Inverse) {
        let mut nest = LoopNest { loops: Vec::new(), done: self.block() };
        self.reject_to(Some(nest.done));
        let mut frame = Frame::new(self.state());
        let mut early_indices = Vec::new();
        for undo in inverse.writes.iter().rev() {
            undo.after.iter().for_each(|test| self.require(test, &frame, nest.next_candidate()));
            let address = self.undo_write(undo, &mut frame, &mut nest);
            match (undo.lost_index, undo.write.early_index) {
                (true, true) => early_indices.push((&undo.write.cell, address)),
                (true, false) => self.confirm_index(&undo.write.cell, address, &frame),
                (false, _) => {}
            }
        }
        for (cell, address) in early_indices {
            self.confirm_index(cell, address, &frame);
        }
        for test in &inverse.before {
            self.require(test, &frame, nest.next_candidate());
        }
        self.keep_if_it_fits(&mut frame);
        let name = self.name(inverse.step);
        self.list(name, frame);

        self.enter(nest.next_candidate());
        while let Some(Loop { head, counter, last, .. }) = nest.loops.pop() {
            let more = self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, counter, last);
            let next = self.plus(counter, 1);
            self.builder.ins().brif(more, head, &[next.into()], nest.next_candidate(), &[]);
            self.builder.switch_to_block(nest.next_candidate());
        }
        self.reject_to(None);
    }

    /// Turns the frame from just after a write to just before it.
    fn undo_write(&mut self, undo: &Undo, frame: &mut Frame, nest: &mut LoopNest) -> Address {
        let (cell, value) = (&undo.write.cell, &undo.write.value);
        let address = if undo.lost_index {
            let index = self.each_of(Interval::below(cell.slots().len()), nest);
            Address { unit: self.program.unit_id(cell), index }
        } else {
            self.address(cell, frame)
        };
        let written = self.read(address, frame);
        let confirm = |code: &mut Self, frame: &Frame| {
            let again = code.evaluate(value, frame);
            code.confirm(again, written);
        };
        // Where the old value does not matter to the new one, a mismatch saves the whole loop.
        let needs_old = value.reads(|other| other.overlaps(cell));
        if !needs_old {
            confirm(self, frame);
        }
        let old = match (&undo.solution, undo.codes) {
            (Some(solution), _) => self.evaluate(solution, frame),
            (None, Some(coding)) => {
                let last = coding.base + coding.mask().cast_signed();
                let signed = self.each_of(Interval::new(coding.base, last), nest);
                self.binary(BinaryOp::BitAnd, signed, Operand::known(0xff))
            }
            (None, None) => self.each_of(undo.old, nest),
        };
        let old = self.confine(old, undo.old, Exit::Fault);
        self.write(address, old, frame);
        if needs_old {
            confirm(self, frame);
        }
        address
    }

    /// Opens a loop over `range`.
    fn each_of(&mut self, range: Interval, nest: &mut LoopNest) -> Operand {
        if let Some(only) = range.constant() {
            return Operand::known(only);
        }
        let (head, latch) = (self.block(), self.block());
        let counter = self.builder.append_block_param(head, I64);
        let first = self.number(range.low);
        self.builder.ins().jump(head, &[first.into()]);
        self.builder.switch_to_block(head);
        nest.loops.push(Loop { head, latch, counter, last: range.high });
        self.reject_to(Some(latch));
        Operand::new(counter, range)
    }

    /// A candidate whose step would fault, or that has no place in the layout, is passed over.
    fn reject_to(&mut self, next_candidate: Option<Block>) {
        self.redirect(Exit::Fault, next_candidate);
        self.redirect(Exit::Misfit, next_candidate);
    }

    fn confirm(&mut self, one: Operand, other: Operand) {
        let same = self.binary(BinaryOp::Equal, one, other);
        self.confine(same, Interval::point(1), Exit::Fault);
    }

    fn confirm_index(&mut self, cell: &Cell, tried: Address, frame: &Frame) {
        let actual = self.address(cell, frame);
        self.confirm(actual.index, tried.index);
    }

    /// Checks the candidate's values, since the analysis holds only for steps forward. A write
    /// that a later one hides takes that one's value, so that it cannot fail the check.
    fn keep_if_it_fits(&mut self, frame: &mut Frame) {
        let slots =
            frame.scalars.keys().chain(frame.fixed.keys()).map(|&slot| self.address_of(slot));
        let written: Vec<_> =
            slots.chain(frame.floating.iter().map(|&(address, _)| address)).collect();
        let mut checked = Frame::new(frame.base);
        for address in written {
            let value = self.read(address, frame);
            let value = self.check_fit(value, self.layout.fields[address.unit].coding);
            self.write(address, value, &mut checked);
        }
        *frame = checked;
    }
}
