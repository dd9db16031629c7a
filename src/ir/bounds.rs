//! What is known of every slot at one point of a step.

use rustc_hash::FxHashMap;

use super::interval::{Interval, mirror, negation};
use super::program::Program;
use super::rendezvous::Rendezvous;
use super::rule::Statement;
use super::term::{Cell, Operation, Term};
use crate::dve::model::{BinaryOp, Slot};

/// A range for each unit, which tests narrow and writes replace, until they are taken back.
#[derive(Clone)]
pub struct Bounds<'p> {
    program: &'p Program,
    ranges: Vec<Interval>,
    /// The units that were changed, each with its range before.
    undo_log: Vec<(usize, Interval)>,
}

/// A point that [`Bounds::rewind`] can return to.
#[derive(Clone, Copy)]
pub struct Mark(usize);

impl<'p> Bounds<'p> {
    pub fn new(program: &'p Program, ranges: Vec<Interval>) -> Self {
        Self { program, ranges, undo_log: Vec::new() }
    }

    pub fn program(&self) -> &'p Program {
        self.program
    }

    pub fn of(&self, slot: Slot) -> Interval {
        self.ranges[self.program.unit_of[slot]]
    }

    pub fn mark(&self) -> Mark {
        Mark(self.undo_log.len())
    }

    pub fn rewind(&mut self, mark: Mark) {
        for (unit, range) in self.undo_log.drain(mark.0..).rev() {
            self.ranges[unit] = range;
        }
    }

    pub fn set(&mut self, unit: usize, range: Interval) {
        self.undo_log.push((unit, std::mem::replace(&mut self.ranges[unit], range)));
    }

    /// Changes a range for good. Nothing may be waiting to be taken back.
    pub fn reset(&mut self, unit: usize, range: Interval) {
        debug_assert!(self.undo_log.is_empty());
        self.ranges[unit] = range;
    }

    /// Forgets what tests have shown of the units that a receiver may have written since.
    pub fn forget_receiver_writes(&mut self, rendezvous: &Rendezvous) {
        for position in (0..self.undo_log.len()).rev() {
            let (unit, before) = self.undo_log[position];
            if rendezvous.written_by_receivers.contains(&unit) {
                self.set(unit, before);
            }
        }
    }

    /// Carries out a write. Returns false if it always faults.
    pub fn write(&mut self, cell: &Cell, value: Interval) -> bool {
        let unit = self.program.unit_id(cell);
        let Some(value) = self.program.units[unit].domain.meet(value) else { return false };
        let indexed = self.program.units[unit].indexed;
        self.set(unit, if indexed { self.ranges[unit].hull(value) } else { value });
        true
    }

    /// Carries out the statements in order. Returns false if one always faults.
    pub fn run(&mut self, statements: &[Statement]) -> bool {
        statements.iter().all(|statement| match statement {
            Statement::Write(write) => {
                let value = self.range(&write.value);
                self.write(&write.cell, value)
            }
            Statement::If { condition, then, otherwise } => self
                .join(condition, |bounds, truth| bounds.run(if truth { then } else { otherwise })),
        })
    }

    /// Has `run` carry out each branch of an `if`, and leaves what holds after either, even if it
    /// faults halfway. Returns whether `run` returned true for one.
    pub fn join(&mut self, condition: &Term, mut run: impl FnMut(&mut Self, bool) -> bool) -> bool {
        let (start, mut succeeds) = (self.mark(), false);
        let ends = self.each_branch(condition, |bounds, truth| {
            succeeds |= run(bounds, truth);
            let changed = bounds.undo_log[start.0..].iter();
            changed.map(|&(unit, _)| (unit, bounds.ranges[unit])).collect::<FxHashMap<_, _>>()
        });
        for (&unit, &range) in ends.iter().flatten() {
            let others = ends.iter().map(|end| *end.get(&unit).unwrap_or(&self.ranges[unit]));
            self.set(unit, others.fold(range, Interval::hull));
        }
        succeeds
    }

    /// The values that `term` can have where it does not fault.
    pub fn range(&mut self, term: &Term) -> Interval {
        match term {
            Term::Number(number) => Interval::point(*number),
            Term::Read(cell) => self.of(cell.slots().start),
            Term::Lookup(table, _) => self.program.tables[*table].range,
            Term::Chain(first, rest) => self.chain(first, rest),
            Term::Below(bound, index) => {
                self.range(index).meet(Interval::below(*bound)).unwrap_or(Interval::point(0))
            }
            Term::If(parts) => {
                let [condition, then, otherwise] = &**parts;
                let branches = self.each_branch(condition, |bounds, truth| {
                    bounds.range(if truth { then } else { otherwise })
                });
                branches.into_iter().reduce(Interval::hull).unwrap_or(Interval::point(0))
            }
        }
    }

    fn chain(&mut self, first: &Term, rest: &[Operation]) -> Interval {
        let first = self.range(first);
        rest.iter().fold(first, |left, (op, right)| left.apply(*op, self.range(right)))
    }

    /// Narrows the ranges to where `test` is true. Returns false if that is nowhere.
    pub fn assume(&mut self, test: &Term) -> bool {
        let zero = Interval::point(0);
        let Term::Chain(first, rest) = test else {
            return self.narrow(test, &[], BinaryOp::NotEqual, zero);
        };
        match rest.split_last() {
            Some(((op, right), left)) if negation(*op).is_some() => {
                let of_right = self.range(right);
                if !self.narrow(first, left, *op, of_right) {
                    return false;
                }
                let of_left = self.chain(first, left);
                self.narrow(right, &[], mirror(*op), of_left)
            }
            _ => self.narrow(first, rest, BinaryOp::NotEqual, zero),
        }
    }

    /// Assumes that a chain stands in the relation `op` to some value of `other`.
    fn narrow(&mut self, first: &Term, rest: &[Operation], op: BinaryOp, other: Interval) -> bool {
        let Some(range) = self.chain(first, rest).such_that(op, other) else { return false };
        let (slot, offset) = match (first, rest) {
            (Term::Chain(first, rest), []) => return self.narrow(first, rest, op, other),
            (Term::Read(Cell::Slot(slot)), []) => (*slot, 0),
            (Term::Read(Cell::Slot(slot)), [(op, Term::Number(number @ -0xffff..=0xffff))]) => {
                match op {
                    BinaryOp::Add => (*slot, i64::from(*number)),
                    BinaryOp::Subtract => (*slot, -i64::from(*number)),
                    _ => return true,
                }
            }
            _ => return true,
        };
        // What holds of one element says nothing of the others that share its range.
        if !self.program.unit(slot).indexed {
            let range = Interval::new(range.low - offset, range.high - offset);
            self.set(self.program.unit_of[slot], range);
        }
        true
    }
}
