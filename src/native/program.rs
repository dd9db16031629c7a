//! A model boiled down to guarded assignments.
//!
//! Locations, buffers and casts are all tests and writes of slots here. Only the rendezvous
//! remains as something of its own.

use std::ops::Range;

use super::interval::Interval;
use super::meeting::Meeting;
use super::term::{Cell, Term};
use crate::dve::model::{ChannelId, ProcessId, Slot, VariableId};
use crate::space::Step;

pub(super) struct Program {
    /// Ordered by process, and within one by source.
    pub rules: Vec<Rule>,
    pub units: Vec<Unit>,
    /// For each slot, an index into `units`.
    pub unit_of: Vec<usize>,
    pub initial: Vec<i32>,
    pub tables: Vec<Table>,
    /// The slot of each process's location.
    pub locations: Vec<Slot>,
    /// One for each channel; those of buffers are empty.
    pub meetings: Vec<Meeting>,
    /// Whether some process is at a committed location.
    pub urgent: Term,
    /// For each transition, the globals that its `effect` list assigns, sorted.
    pub globals: Vec<Vec<VariableId>>,
    pub synchronous: bool,
    pub property: Option<ProcessId>,
    pub atoms: Vec<Label>,
    /// For a reduction, the tests that are facts.
    pub guards: Vec<Label>,
    /// An expression, a guard or a list of writes that is larger is compiled in parts.
    pub part_size: usize,
}

/// Slots that share one range: an array that is indexed at run time, or else a single slot.
pub(super) struct Unit {
    pub slots: Range<Slot>,
    pub indexed: bool,
    /// The values that can be written without a fault.
    pub domain: Interval,
    /// The same for the elements of an array, and for local variables of one name. Such units tend
    /// to take the same values. `None` for one that is given its whole domain, as a location is.
    pub kin: Option<usize>,
}

/// A constant array, or an array that is never assigned.
pub(super) struct Table {
    pub values: Vec<i32>,
    pub range: Interval,
}

/// An atom, or a fact.
pub(super) struct Label {
    pub condition: Term,
    pub if_it_faults: Option<bool>,
}

/// A transition.
pub(super) struct Rule {
    pub step: Step,
    pub process: ProcessId,
    pub source: i32,
    pub target: i32,
    pub committed: bool,
    /// Tests to make in order, until one is false or faults.
    pub guard: Vec<Term>,
    pub role: Role,
    pub writes: Vec<Write>,
    /// As in `P: a -> b`.
    pub name: String,
}

pub(super) enum Role {
    Alone,
    Send {
        channel: ChannelId,
        values: Vec<Term>,
    },
    Receive {
        channel: ChannelId,
        targets: Vec<Cell>,
    },
    /// Alone, and after its writes the items of a long buffer move up.
    Dequeue(Queue),
}

/// The slots of a buffer whose items are one unit.
pub(super) struct Queue {
    pub length: Slot,
    pub items: Range<Slot>,
    /// The slots in an item.
    pub width: usize,
}

#[derive(Clone)]
pub(super) struct Write {
    pub cell: Cell,
    pub value: Term,
    /// Whether the cell's index reads the state before the step, as that of a receive target does.
    pub early_index: bool,
}

impl Program {
    pub fn unit(&self, slot: Slot) -> &Unit {
        &self.units[self.unit_of[slot]]
    }

    pub fn unit_id(&self, cell: &Cell) -> usize {
        self.unit_of[cell.slots().start]
    }

    /// The size at which a function is closed, in the measure of [`Rule::size`].
    pub fn function_size(&self) -> usize {
        4 * self.part_size
    }

    pub fn globals_of(&self, step: Step) -> &[VariableId] {
        &self.globals[step.transition as usize]
    }

    /// Whether a rendezvous can succeed: no value is lost, and no global is assigned by both.
    pub fn can_meet(&self, sender: &Rule, values: usize, receiver: &Rule) -> bool {
        let assigned = self.globals_of(receiver.step);
        values <= receiver.targets().len()
            && self
                .globals_of(sender.step)
                .iter()
                .all(|global| assigned.binary_search(global).is_err())
    }

    /// The test that the rule's process is at its source.
    pub fn at_source(&self, rule: &Rule) -> Term {
        Term::slot(self.locations[rule.process.0]).equals(rule.source)
    }

    /// The receivers on `channel` that can move at the same time as a sender that is, or is not, at
    /// a committed location.
    pub fn receivers(&self, channel: ChannelId, committed: bool) -> impl Iterator<Item = &Rule> {
        let all = self.meetings[channel.0].receivers.rules.iter().map(|&index| &self.rules[index]);
        all.filter(move |rule| rule.committed == committed)
    }
}

impl Rule {
    /// Where it stores the message that it receives.
    pub fn targets(&self) -> &[Cell] {
        if let Role::Receive { targets, .. } = &self.role { targets } else { &[] }
    }

    pub fn written(&self) -> impl Iterator<Item = &Cell> {
        self.targets().iter().chain(self.writes.iter().map(|write| &write.cell))
    }

    /// A measure of the code that it needs.
    pub fn size(&self) -> usize {
        let values = if let Role::Send { values, .. } = &self.role { &values[..] } else { &[] };
        let terms = self.guard.iter().chain(values).map(Term::size);
        let targets = self.targets().iter().map(Cell::size);
        8 + terms.chain(targets).chain(self.writes.iter().map(Write::size)).sum::<usize>()
    }
}

impl Write {
    pub fn new(cell: Cell, value: Term) -> Self {
        Self { cell, value, early_index: false }
    }

    /// Stores a value that was received.
    pub fn receiving(cell: Cell, value: Term) -> Self {
        Self { cell, value, early_index: true }
    }

    pub fn size(&self) -> usize {
        self.cell.size() + self.value.size()
    }
}
