//! Proving that a term, or a list of writes, cannot fault within some bounds.

use super::bounds::Bounds;
use super::interval::Interval;
use super::term::{Cell, Operation, Term};
use crate::dve::model::BinaryOp;

/// Nothing is learnt from a larger test, so that the time stays linear.
const LARGEST_SUPPOSED: usize = 128;

impl Bounds<'_> {
    /// Narrows the ranges to where `test` has the value `truth`. Returns false if that is nowhere.
    pub fn suppose(&mut self, test: &Term, truth: bool) -> bool {
        let Term::Chain(first, rest) = test else {
            return self.assume(&if truth { test.clone() } else { test.clone().equals(0) });
        };
        match rest.split_last() {
            _ if test.size() > LARGEST_SUPPOSED => true,
            Some(((op, right), left)) if op.is_logical() && truth == (*op == BinaryOp::And) => {
                self.suppose(&prefix(first, left), truth) && self.suppose(right, truth)
            }
            Some(((BinaryOp::Equal, Term::Number(0)), left @ [.., (op, _)])) if op.is_logical() => {
                self.suppose(&prefix(first, left), !truth)
            }
            _ if truth => self.assume(test),
            _ => self.assume(&test.clone().equals(0)),
        }
    }

    /// Asks about each truth that the condition of an `if` may have, within the ranges it leaves.
    pub fn each_branch<T>(
        &mut self,
        condition: &Term,
        mut ask: impl FnMut(&mut Self, bool) -> T,
    ) -> Vec<T> {
        // To suppose a test looks at it several times, which must not multiply with the depth.
        let is_nested = condition.any(&mut |term| matches!(term, Term::If(_)));
        let branch = |truth| {
            let start = self.mark();
            let answer = (is_nested || self.suppose(condition, truth)).then(|| ask(self, truth));
            self.rewind(start);
            answer
        };
        [true, false].into_iter().filter_map(branch).collect()
    }

    /// Whether `term` is sure to have a value, and that value is `truth`.
    pub fn proves(&mut self, term: &Term, truth: bool) -> bool {
        self.range(term).truth() == Some(truth) && !self.may_fault(term)
    }

    pub fn may_fault(&mut self, term: &Term) -> bool {
        match term {
            Term::Number(_) => false,
            Term::Read(cell) => self.may_miss(cell),
            Term::Lookup(table, index) => {
                self.may_exceed(index, self.program().tables[*table].values.len())
            }
            Term::Below(bound, index) => self.may_exceed(index, *bound),
            Term::If(parts) => {
                let [condition, then, otherwise] = &**parts;
                let branches = self.each_branch(condition, |bounds, truth| {
                    bounds.may_fault(if truth { then } else { otherwise })
                });
                branches.contains(&true) || self.may_fault(condition)
            }
            Term::Chain(first, rest) => {
                self.may_fault(first)
                    || (0..rest.len()).any(|at| self.operation_may_fault(first, rest, at))
            }
        }
    }

    /// Whether the index of a cell may fault, or lie outside its array.
    pub fn may_miss(&mut self, cell: &Cell) -> bool {
        matches!(cell, Cell::Element(slots, index) if self.may_exceed(index, slots.len()))
    }

    /// Whether `value` may fault, or not fit the cell.
    pub fn may_overflow(&mut self, cell: &Cell, value: &Term) -> bool {
        let program = self.program();
        let domain = program.units[program.unit_id(cell)].domain;
        self.may_fault(value) || !domain.covers(self.range(value))
    }

    fn may_exceed(&mut self, index: &Term, len: usize) -> bool {
        self.may_fault(index) || !Interval::below(len).covers(self.range(index))
    }

    fn operation_may_fault(&mut self, first: &Term, rest: &[Operation], at: usize) -> bool {
        let (op, right) = &rest[at];
        match op {
            BinaryOp::Divide | BinaryOp::Remainder if self.range(right).contains(0) => true,
            BinaryOp::And | BinaryOp::Or if at <= LARGEST_SUPPOSED && !right.is_total() => {
                let start = self.mark();
                let is_evaluated = self.suppose(&prefix(first, &rest[..at]), *op == BinaryOp::And);
                let may_fault = is_evaluated && self.may_fault(right);
                self.rewind(start);
                may_fault
            }
            _ => self.may_fault(right),
        }
    }
}

fn prefix(first: &Term, rest: &[Operation]) -> Term {
    if rest.is_empty() { first.clone() } else { Term::Chain(first.clone().into(), rest.to_vec()) }
}
