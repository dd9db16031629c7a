//! What is known of every slot at one point of a step.

use super::interval::{Interval, mirror, negation};
use super::program::Program;
use super::rendezvous::Rendezvous;
use super::rule::Write;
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

    /// Carries out the writes in order. Returns false if one always faults.
    pub fn run(&mut self, writes: &[Write]) -> bool {
        writes.iter().all(|write| self.write(&write.cell, self.range(&write.value)))
    }

    /// The values that `term` can have where it does not fault.
    pub fn range(&self, term: &Term) -> Interval {
        match term {
            Term::Number(number) => Interval::point(*number),
            Term::Read(cell) => self.of(cell.slots().start),
            Term::Lookup(table, _) => self.program.tables[*table].range,
            Term::Chain(first, rest) => self.chain(first, rest),
        }
    }

    fn chain(&self, first: &Term, rest: &[Operation]) -> Interval {
        rest.iter().fold(self.range(first), |left, (op, right)| left.apply(*op, self.range(right)))
    }

    /// Narrows the ranges to where `test` is true. Returns false if that is nowhere.
    pub fn assume(&mut self, test: &Term) -> bool {
        let zero = Interval::point(0);
        let Term::Chain(first, rest) = test else {
            return self.narrow(test, &[], BinaryOp::NotEqual, zero);
        };
        match rest.split_last() {
            Some(((op, right), left)) if negation(*op).is_some() => {
                self.narrow(first, left, *op, self.range(right))
                    && self.narrow(right, &[], mirror(*op), self.chain(first, left))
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
