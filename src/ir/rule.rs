//! One transition, as tests and writes.

use std::ops::Range;

use super::term::{Cell, Term};
use crate::dve::model::{ChannelId, ProcessId, Slot};
use crate::space::Step;

/// A transition.
pub struct Rule {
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

pub enum Role {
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
pub struct Queue {
    pub length: Slot,
    pub items: Range<Slot>,
    /// The slots in an item.
    pub width: usize,
}

#[derive(Clone)]
pub struct Write {
    pub cell: Cell,
    pub value: Term,
    /// Whether the cell's index reads the state before the step, as that of a receive target does.
    pub early_index: bool,
}

impl Rule {
    /// Where it stores the message that it receives.
    pub fn targets(&self) -> &[Cell] {
        if let Role::Receive { targets, .. } = &self.role { targets } else { &[] }
    }

    /// The message that it sends.
    pub fn sent(&self) -> &[Term] {
        if let Role::Send { values, .. } = &self.role { values } else { &[] }
    }

    /// The writes of its rendezvous with `receiver`, in the order in which they are made.
    pub fn writes_with(&self, receiver: &Self) -> Vec<Write> {
        let passed = receiver.targets().iter().zip(self.sent());
        let stores = passed.map(|(target, value)| Write::receiving(target.clone(), value.clone()));
        stores.chain(receiver.writes.iter().chain(&self.writes).cloned()).collect()
    }

    pub fn written(&self) -> impl Iterator<Item = &Cell> {
        self.targets().iter().chain(self.writes.iter().map(|write| &write.cell))
    }

    /// A measure of its terms, and of the code that they need.
    pub fn size(&self) -> usize {
        let terms = self.guard.iter().chain(self.sent()).map(Term::size);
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
