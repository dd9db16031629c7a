//! The slots that an action may read and write, and whether it may fault.

use std::ops::Range;

use super::body::{Body, End};
use crate::dve::model::{BinaryOp, Slot};
use crate::ir::bounds::Bounds;
use crate::ir::interval::Interval;
use crate::ir::rule::{Role, Statement, Write};
use crate::ir::term::{Cell, Term, merged};

/// Each list is sorted.
#[derive(Default)]
pub struct Footprint {
    /// By its safe tests.
    pub tested: Vec<Range<Slot>>,
    /// By its other tests and its writes.
    read: Vec<Range<Slot>>,
    pub written: Vec<Range<Slot>>,
    /// The unit and the value of each write.
    pub stored: Vec<(usize, Interval)>,
    pub raised: Vec<Slot>,
    pub lowered: Vec<Slot>,
    pub may_fault: bool,
}

impl Footprint {
    /// `bounds` must have assumed the safe tests. They are left as they are after the writes.
    pub fn new(body: &Body<'_>, bounds: &mut Bounds<'_>) -> Self {
        let may_fault = body.always_faults || !body.fallible.is_empty();
        let mut footprint = Self { may_fault, ..Self::default() };
        body.fallible.iter().for_each(|test| footprint.read(test, bounds));
        let writes = body.writes.iter().filter_map(Statement::as_write);
        for write in writes.filter(|write| write.early_index) {
            footprint.note_write(&write.cell, bounds);
        }
        footprint.run(&body.writes, bounds);
        if let Role::Dequeue(queue) = &body.rules[0].role {
            footprint.written.push(queue.items.clone());
        }
        footprint.note_counters(&body.writes);
        footprint.tested = merged(body.safe.iter().flat_map(Term::slots_read).collect());
        footprint.read = merged(footprint.read);
        footprint.written = merged(footprint.written);
        footprint
    }

    /// The reads and the writes in which it may get in the way of another action.
    ///
    /// A send and a receive on one buffer commute wherever both are enabled. So each is said to
    /// write just one slot of it, which stands for its end.
    pub fn contended(&self, body: &Body<'_>) -> (Vec<Range<Slot>>, Vec<Range<Slot>>) {
        let Some((buffer, end)) = body.buffer else {
            return (self.read.clone(), self.written.clone());
        };
        let outside = |ranges: &[Range<Slot>]| {
            without(&without(ranges, &buffer.items), &(buffer.length..buffer.length + 1))
        };
        let end = if let End::Oldest = end { buffer.length } else { buffer.items.start };
        let mut writes = outside(&self.written);
        writes.push(end..end + 1);
        (outside(&self.read), merged(writes))
    }

    fn run(&mut self, statements: &[Statement], bounds: &mut Bounds<'_>) {
        for statement in statements {
            match statement {
                Statement::Write(write) => {
                    if !write.early_index {
                        self.note_write(&write.cell, bounds);
                    }
                    self.read(&write.value, bounds);
                    self.may_fault |= bounds.may_overflow(&write.cell, &write.value);
                    let value = bounds.range(&write.value);
                    self.stored.push((bounds.program().unit_id(&write.cell), value));
                    bounds.write(&write.cell, value);
                }
                Statement::If { condition, then, otherwise } => {
                    self.read(condition, bounds);
                    self.may_fault |= bounds.may_fault(condition);
                    bounds.join(condition, |bounds, truth| {
                        self.run(if truth { then } else { otherwise }, bounds);
                        true
                    });
                }
            }
        }
    }

    fn note_write(&mut self, cell: &Cell, bounds: &mut Bounds<'_>) {
        if let Cell::Element(_, index) = cell {
            self.read(index, bounds);
        }
        self.may_fault |= bounds.may_miss(cell);
        self.written.extend(possible_slots(cell, bounds));
    }

    fn read(&mut self, term: &Term, bounds: &mut Bounds<'_>) {
        term.for_each_read(|cell| self.read.extend(possible_slots(cell, bounds)));
    }

    /// Finds the slots whose only write adds a number to them, under no `if`.
    fn note_counters(&mut self, writes: &[Statement]) {
        let mut starts: Vec<Slot> = self.written.iter().map(|slots| slots.start).collect();
        starts.sort_unstable();
        let arrays: Vec<_> = self.written.iter().filter(|slots| slots.len() > 1).collect();
        let is_written_once = |slot: Slot| {
            starts.get(starts.partition_point(|&start| start < slot) + 1) != Some(&slot)
                && !arrays.iter().any(|slots| slots.contains(&slot))
        };
        for Write { cell, value, .. } in writes.iter().filter_map(Statement::as_write) {
            let (&Cell::Slot(slot), Term::Chain(first, rest)) = (cell, value) else { continue };
            let list = match rest[..] {
                _ if **first != Term::slot(slot) || !is_written_once(slot) => continue,
                [(BinaryOp::Add, Term::Number(1..=0xffff))] => &mut self.raised,
                [(BinaryOp::Subtract, Term::Number(1..=0xffff))] => &mut self.lowered,
                _ => continue,
            };
            list.push(slot);
        }
        self.raised.sort_unstable();
        self.lowered.sort_unstable();
    }
}

/// The slots that a cell can stand for, given the range of its index.
fn possible_slots(cell: &Cell, bounds: &mut Bounds<'_>) -> Option<Range<Slot>> {
    let Cell::Element(slots, index) = cell else { return Some(cell.slots()) };
    let index = bounds.range(index).meet(Interval::below(slots.len()))?;
    Some(slots.start + index.low as usize..slots.start + index.high as usize + 1)
}

fn without(ranges: &[Range<Slot>], hole: &Range<Slot>) -> Vec<Range<Slot>> {
    let around =
        |it: &Range<Slot>| [it.start..it.end.min(hole.start), it.start.max(hole.end)..it.end];
    ranges.iter().flat_map(around).filter(|slots| !slots.is_empty()).collect()
}
