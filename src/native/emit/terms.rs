//! Code for terms. Every value carries its range, which folds constants and drops checks.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};

use super::frame::Frame;
use super::function::{Emitter, Exit};
use super::operand::Operand;
use super::parts::Part;
use crate::dve::model::BinaryOp;
use crate::ir::{Interval, Operation, Term};

/// To compute a term of this size in vain costs less than a branch that may be mispredicted.
const CHEAP_SIZE: usize = 12;

/// Whether a term may as well be evaluated where its value is not wanted.
pub(super) fn is_cheap(term: &Term) -> bool {
    term.size() <= CHEAP_SIZE && term.is_total()
}

impl Emitter<'_, '_> {
    pub fn value(&mut self, operand: Operand) -> Value {
        operand.value.unwrap_or_else(|| self.number(operand.range.low))
    }

    pub fn evaluate(&mut self, term: &Term, frame: &Frame) -> Operand {
        match term {
            Term::Number(number) => Operand::known(*number),
            Term::Read(cell) => {
                let address = self.address(cell, frame);
                self.read(address, frame)
            }
            Term::Lookup(table, index) => {
                let index = self.evaluate(index, frame);
                self.look_up(*table, index)
            }
            Term::Chain(first, rest) => self.chain(first, rest, frame),
            Term::Below(bound, index) => {
                let index = self.evaluate(index, frame);
                self.confine(index, Interval::below(*bound), Exit::Fault)
            }
            Term::If(parts) => self.conditional(parts, frame),
        }
    }

    fn conditional(&mut self, [condition, then, otherwise]: &[Term; 3], frame: &Frame) -> Operand {
        let condition = self.evaluate(condition, frame);
        let is_long = then.size() + otherwise.size() > self.compiler.input.part_size;
        self.choose(condition, is_cheap(then) && is_cheap(otherwise), |code, truth| {
            let branch = if truth { then } else { otherwise };
            if is_long && frame.is_packed() {
                code.apart(condition, frame, |code, _, frame| code.evaluate(branch, &frame))
            } else {
                code.evaluate(branch, frame)
            }
        })
    }

    /// What `branch` emits for the truth of the condition. Cheap branches are both computed.
    pub fn choose(
        &mut self,
        condition: Operand,
        is_cheap: bool,
        mut branch: impl FnMut(&mut Self, bool) -> Operand,
    ) -> Operand {
        if let Some(truth) = condition.range.truth() {
            return branch(self, truth);
        }
        if is_cheap {
            let (yes, no) = (branch(self, true), branch(self, false));
            let range = yes.range.hull(no.range);
            let [condition, yes, no] = [condition, yes, no].map(|operand| self.value(operand));
            return Operand::new(self.builder.ins().select(condition, yes, no), range);
        }
        let (blocks, done) = ([self.block(), self.block()], self.block());
        let result = self.builder.append_block_param(done, I64);
        self.branch_on(condition, blocks);
        let [no, yes] = [false, true].map(|truth| {
            self.builder.switch_to_block(blocks[usize::from(truth)]);
            let operand = branch(self, truth);
            let value = self.value(operand);
            self.builder.ins().jump(done, &[value.into()]);
            operand.range
        });
        self.builder.switch_to_block(done);
        Operand::new(result, no.hull(yes))
    }

    fn chain(&mut self, first: &Term, rest: &[Operation], frame: &Frame) -> Operand {
        let first = self.evaluate(first, frame);
        self.operations(first, rest, frame)
    }

    fn operations(&mut self, left: Operand, all: &[Operation], frame: &Frame) -> Operand {
        let parts = self.parts(all, |(_, right)| right.size());
        parts.into_iter().fold(left, |left, part| match part {
            Part::Apart(some) if frame.is_packed() => {
                self.apart(left, frame, |code, left, frame| code.operations(left, some, &frame))
            }
            // Only the undoing of a step has writes waiting at a long expression.
            Part::Here(some) | Part::Apart(some) => {
                some.iter().fold(left, |left, (op, right)| self.operation(left, *op, right, frame))
            }
        })
    }

    fn operation(&mut self, left: Operand, op: BinaryOp, right: &Term, frame: &Frame) -> Operand {
        if op.is_logical() {
            return self.logical(op == BinaryOp::Or, left, right, frame);
        }
        let right = self.evaluate(right, frame);
        self.binary(op, left, right)
    }

    /// `or` if a true left side decides, else `and`.
    fn logical(&mut self, decides: bool, left: Operand, right: &Term, frame: &Frame) -> Operand {
        match left.range.truth() {
            Some(truth) if truth == decides => return Operand::known(decides),
            Some(_) => return self.evaluate(right, frame),
            None => {}
        }
        let left = self.binary(BinaryOp::NotEqual, left, Operand::known(0));
        if right.is_total() {
            let right = self.evaluate(right, frame);
            return self.binary(
                if decides { BinaryOp::BitOr } else { BinaryOp::BitAnd },
                left,
                right,
            );
        }
        self.choose(left, false, |code, truth| {
            if truth == decides { Operand::known(decides) } else { code.evaluate(right, frame) }
        })
    }

    /// Any operator but the logical ones.
    pub fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        let divides = matches!(op, BinaryOp::Divide | BinaryOp::Remainder);
        match right.value {
            // Even where its range leaves out 0: the processor would trap on a corrupt state.
            Some(divisor) if divides => self.check(divisor, Exit::Fault),
            None if divides && right.range.low == 0 => {
                self.fail(Exit::Fault);
                return right;
            }
            _ => {}
        }
        let range = left.range.apply(op, right.range);
        if let Some(number) = range.constant() {
            return Operand::known(number);
        }
        match (op, right.constant()) {
            (BinaryOp::Add | BinaryOp::Subtract, Some(0)) | (BinaryOp::Multiply, Some(1)) => {
                return left;
            }
            (BinaryOp::NotEqual | BinaryOp::Greater, Some(0)) if left.range == Interval::TRUTH => {
                return left;
            }
            (_, Some(divisor @ 1..=0xffff))
                if divides && Interval::new(0, 0xffff).covers(left.range) =>
            {
                return Operand::new(self.divide_small(op, left, divisor), range);
            }
            _ => {}
        }
        let (a, mut b) = (self.value(left), self.value(right));
        if matches!(op, BinaryOp::ShiftLeft | BinaryOp::ShiftRight) {
            b = self.builder.ins().band_imm_s(b, 31);
        }
        let ins = self.builder.ins();
        let mut result = match op {
            BinaryOp::BitOr => ins.bor(a, b),
            BinaryOp::BitAnd => ins.band(a, b),
            BinaryOp::BitXor => ins.bxor(a, b),
            BinaryOp::ShiftLeft => ins.ishl(a, b),
            BinaryOp::ShiftRight => ins.sshr(a, b),
            BinaryOp::Add => ins.iadd(a, b),
            BinaryOp::Subtract => ins.isub(a, b),
            BinaryOp::Multiply => ins.imul(a, b),
            BinaryOp::Divide => ins.sdiv(a, b),
            BinaryOp::Remainder => ins.srem(a, b),
            comparison => {
                let flag = ins.icmp(condition(comparison), a, b);
                self.builder.ins().uextend(I64, flag)
            }
        };
        if !Interval::ANY.covers(left.range.unwrapped(op, right.range)) {
            let wrapped = self.builder.ins().ireduce(I32, result);
            result = self.builder.ins().sextend(I64, wrapped);
        }
        Operand::new(result, range)
    }

    /// Divides 16 bits by 16 bits, with the reciprocal that Granlund and Montgomery (PLDI 1994)
    /// show to be exact for them.
    fn divide_small(&mut self, op: BinaryOp, left: Operand, divisor: i64) -> Value {
        let dividend = self.value(left);
        if divisor.count_ones() == 1 {
            return match op {
                BinaryOp::Divide => {
                    self.builder.ins().ushr_imm_s(dividend, i64::from(divisor.ilog2()))
                }
                _ => self.builder.ins().band_imm_s(dividend, divisor - 1),
            };
        }
        let scaled = self.builder.ins().imul_imm_s(dividend, (1 << 32) / divisor + 1);
        let quotient = self.builder.ins().ushr_imm_s(scaled, 32);
        if op == BinaryOp::Divide {
            return quotient;
        }
        let whole = self.builder.ins().imul_imm_s(quotient, divisor);
        self.builder.ins().isub(dividend, whole)
    }

    /// Takes the exit unless the operand lies in `range`.
    pub fn confine(&mut self, operand: Operand, range: Interval, exit: Exit) -> Operand {
        let Some(within) = operand.range.meet(range) else {
            self.fail(exit);
            return Operand::known(range.low);
        };
        let Some(value) = operand.value.filter(|_| within != operand.range) else { return operand };
        let distance = self.plus(value, -range.low);
        let fits = self.builder.ins().icmp_imm_s(
            IntCC::UnsignedLessThanOrEqual,
            distance,
            range.high - range.low,
        );
        self.check(fits, exit);
        Operand::new(value, within)
    }

    pub fn plus(&mut self, value: Value, number: i64) -> Value {
        if number == 0 { value } else { self.builder.ins().iadd_imm_s(value, number) }
    }

    /// The value that `bits` bits from bit `shift` of `word` hold.
    pub fn extract(&mut self, word: Value, shift: Operand, bits: u32) -> Value {
        let shift = self.value(shift);
        let shifted = self.builder.ins().ushr(word, shift);
        self.builder.ins().band_imm_s(shifted, (1 << bits) - 1)
    }

    /// An index that is safe to reach into memory with, whatever the state was.
    pub fn clamp(&mut self, index: Operand, len: usize) -> Operand {
        let Some(value) = index.value else { return index };
        let last = self.number(len as i64 - 1);
        Operand::new(self.builder.ins().umin(value, last), Interval::below(len))
    }

    fn look_up(&mut self, table: usize, index: Operand) -> Operand {
        let table = &self.program.tables[table];
        let (len, range) = (table.values.len(), table.range);
        let index = self.confine(index, Interval::below(len), Exit::Fault);
        if let Some(index) = index.constant().or(range.constant().and(Some(0))) {
            return Operand::known(table.values[index as usize]);
        }
        let bits = range.bits();
        let value = if len * bits as usize <= 64 {
            let codes = table.values.iter().rev().map(|&value| i64::from(value) - range.low);
            let word = self.number(codes.fold(0, |word, code| word << bits | code));
            let shift = self.binary(BinaryOp::Multiply, index, Operand::known(bits));
            let code = self.extract(word, shift, bits);
            self.plus(code, range.low)
        } else {
            let index = self.clamp(index, len);
            let index = self.value(index);
            let offset = self.builder.ins().imul_imm_s(index, size_of::<i32>() as i64);
            let address = self.plus(offset, table.values.as_ptr().expose_provenance() as i64);
            self.builder.ins().sload32(MemFlagsData::trusted().with_readonly(), address, 0)
        };
        Operand::new(value, range)
    }

    /// Jumps to `otherwise` if the test is false.
    pub fn require(&mut self, test: &Term, frame: &Frame, otherwise: Block) {
        let next = self.block();
        self.branch(test, frame, [otherwise, next]);
        self.builder.switch_to_block(next);
    }

    /// Ends the block, with a jump to `to[0]` if the test is false and to `to[1]` if it is true.
    fn branch(&mut self, test: &Term, frame: &Frame, mut to: [Block; 2]) {
        let (Term::Chain(first, rest), true) = (test, test.size() <= self.compiler.input.part_size)
        else {
            let truth = self.evaluate(test, frame);
            return self.branch_on(truth, to);
        };
        let arithmetic =
            rest.iter().rposition(|(op, _)| !op.is_logical()).map_or(0, |last| last + 1);
        // From the right, since what lies to the left of an operator goes on to its right side.
        let mut sides = Vec::new();
        for (op, right) in rest[arithmetic..].iter().rev() {
            let block = self.block();
            sides.push((block, right, to));
            to[usize::from(*op == BinaryOp::And)] = block;
        }
        let truth = self.chain(first, &rest[..arithmetic], frame);
        self.branch_on(truth, to);
        for (block, right, to) in sides.into_iter().rev() {
            self.builder.switch_to_block(block);
            self.branch(right, frame, to);
        }
    }

    pub fn branch_on(&mut self, truth: Operand, to: [Block; 2]) {
        if let Some(truth) = truth.range.truth() {
            self.builder.ins().jump(to[usize::from(truth)], &[]);
        } else {
            let truth = self.value(truth);
            self.builder.ins().brif(truth, to[1], &[], to[0], &[]);
        }
    }
}

fn condition(comparison: BinaryOp) -> IntCC {
    match comparison {
        BinaryOp::Equal => IntCC::Equal,
        BinaryOp::NotEqual => IntCC::NotEqual,
        BinaryOp::Less => IntCC::SignedLessThan,
        BinaryOp::LessEqual => IntCC::SignedLessThanOrEqual,
        BinaryOp::Greater => IntCC::SignedGreaterThan,
        BinaryOp::GreaterEqual => IntCC::SignedGreaterThanOrEqual,
        other => unreachable!("{other:?} is no comparison"),
    }
}
