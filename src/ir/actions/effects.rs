//! Runs an action on intervals, to see what it can do to a test or an atom.

use super::body::Body;
use super::facts::overlap;
use super::footprint::Footprint;
use crate::ir::bounds::Bounds;
use crate::ir::interval::Interval;
use crate::ir::term::{Cell, Term};

pub struct Effects<'p> {
    /// Between two questions, both are the proven ranges.
    before: Bounds<'p>,
    after: Bounds<'p>,
}

impl<'p> Effects<'p> {
    pub fn new(bounds: Bounds<'p>) -> Self {
        Self { before: bounds.clone(), after: bounds }
    }

    /// Asks about the states where the action is enabled. `None` if there are none.
    pub fn before<T>(
        &mut self,
        body: &Body<'_>,
        ask: impl FnOnce(&mut Bounds<'p>) -> T,
    ) -> Option<T> {
        let start = self.before.mark();
        let answer = enable(&mut self.before, body, None).then(|| ask(&mut self.before));
        self.before.rewind(start);
        answer
    }

    /// Asks about its sound steps from states where a test is as `given`. `None` if none exist.
    fn across<T>(
        &mut self,
        body: &Body<'_>,
        given: Option<(&Term, bool)>,
        ask: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        let starts = (self.before.mark(), self.after.mark());
        let is_possible = enable(&mut self.before, body, given)
            && enable(&mut self.after, body, given)
            && self.after.run(&body.writes);
        let answer = is_possible.then(|| ask(self));
        self.before.rewind(starts.0);
        self.after.rewind(starts.1);
        answer
    }

    /// Whether a test is false wherever the action is enabled.
    pub fn excludes(&mut self, body: &Body<'_>, test: &Term) -> bool {
        body.safe.contains(&test.clone().equals(0))
            || body.safe.iter().any(|safe| safe.clone().equals(0) == *test)
            || self.before(body, |bounds| bounds.proves(test, false)) != Some(false)
    }

    /// Whether a test is false after each of its steps.
    pub fn falsifies(&mut self, body: &Body<'_>, test: &Term) -> bool {
        self.across(body, None, |it| it.after.proves(test, false)) != Some(false)
    }

    /// Whether a step can take a test from the other value to `truth`, or to a fault.
    pub fn may_become(
        &mut self,
        body: &Body<'_>,
        footprint: &Footprint,
        test: &Term,
        truth: bool,
    ) -> bool {
        let was_so = if truth { body.safe.contains(test) } else { self.excludes(body, test) };
        let ask = |it: &mut Self| {
            it.may_change(test, footprint) && {
                it.read_what_was_stored(test, footprint);
                if truth { !it.after.proves(test, false) } else { !is_true(&mut it.after, test) }
            }
        };
        !was_so && self.across(body, Some((test, !truth)), ask) == Some(true)
    }

    pub fn may_change_an_atom(&mut self, body: &Body<'_>, footprint: &Footprint) -> bool {
        let mut atoms = self.before.program().atoms.iter();
        let ask = |it: &mut Self| atoms.any(|atom| it.may_change(&atom.condition, footprint));
        self.across(body, None, ask) == Some(true)
    }

    /// Whether the value of a term may differ before and after, or whether it has one.
    fn may_change(&mut self, term: &Term, footprint: &Footprint) -> bool {
        let Term::Chain(first, rest) = term else {
            return term.reads(|cell| is_written(cell, footprint));
        };
        let mut has_changed = self.may_change(first, footprint);
        let mut values = [self.before.range(first), self.after.range(first)];
        let mut is_total = None;
        for (op, right) in rest {
            has_changed |= self.may_change(right, footprint);
            values[0] = values[0].apply(*op, self.before.range(right));
            values[1] = values[1].apply(*op, self.after.range(right));
            if has_changed && values[0] == values[1] && values[0].constant().is_some() {
                has_changed = !*is_total.get_or_insert_with(|| {
                    !self.before.may_fault(term) && !self.after.may_fault(term)
                });
            }
        }
        has_changed
    }

    /// The elements of an indexed array share one range. But if a test reads just one cell that the
    /// action writes, it can only change by finding there what has been stored.
    fn read_what_was_stored(&mut self, test: &Term, footprint: &Footprint) {
        let (program, mut touched, mut reads) = (self.after.program(), Vec::new(), Vec::new());
        test.for_each_read(|cell| {
            touched.extend(is_written(cell, footprint).then(|| program.unit_id(cell)));
            reads.push(program.unit_id(cell));
        });
        let [unit] = touched[..] else { return };
        let stored = footprint.stored.iter().filter(|(each, _)| *each == unit);
        if let Some(values) = stored.map(|&(_, value)| value).reduce(Interval::hull)
            && program.units[unit].indexed
            && reads.iter().filter(|&&each| each == unit).count() == 1
        {
            self.after.set(unit, values);
        }
    }
}

/// Narrows `bounds` to where the safe tests pass, and a test is as `given`.
fn enable(bounds: &mut Bounds<'_>, body: &Body<'_>, given: Option<(&Term, bool)>) -> bool {
    let safe = body.safe.iter().map(|test| (test, true));
    safe.chain(given).all(|(test, truth)| bounds.suppose(test, truth))
}

/// Whether a test is true wherever it has a value.
fn is_true(bounds: &mut Bounds<'_>, test: &Term) -> bool {
    bounds.range(test).truth() == Some(true)
}

fn is_written(cell: &Cell, footprint: &Footprint) -> bool {
    overlap(&[cell.slots()], &footprint.written)
}
