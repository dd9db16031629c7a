//! One transition, as tests and writes.

use std::iter;
use std::ops::Range;

use super::term::{Cell, Term};
use crate::dve::model::{ChannelId, ProcessId, Slot};
use crate::space::Step;

/// A transition. A sender whose receivers have patterns is several rules with one `step`, each on a
/// channel of its own.
pub struct Rule {
    pub step: Step,
    pub process: ProcessId,
    pub source: i32,
    pub target: i32,
    pub committed: bool,
    /// Tests to make in order, until one is false or faults.
    pub guard: Vec<Term>,
    pub role: Role,
    pub writes: Vec<Statement>,
    /// As in `P: a -> b`.
    pub name: String,
}

/// A `channel` is an index into [`Program::rendezvous`](super::Program::rendezvous), and may lie
/// past those of the model.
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
pub enum Statement {
    Write(Write),
    /// Evaluates the condition once, in the state that the statements before have left, and then
    /// runs `then` if it is not 0, or else `otherwise`. No write under it has an early index.
    If {
        condition: Term,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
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
    pub fn writes_with(&self, receiver: &Self) -> Vec<Statement> {
        let passed = receiver.targets().iter().zip(self.sent());
        let stores = passed.map(|(target, value)| Write::receiving(target.clone(), value.clone()));
        stores
            .map(Statement::Write)
            .chain(receiver.writes.iter().chain(&self.writes).cloned())
            .collect()
    }

    pub fn written(&self) -> impl Iterator<Item = &Cell> {
        self.targets().iter().chain(Statement::cells(&self.writes))
    }

    /// A measure of its terms, and of the code that they need.
    pub fn size(&self) -> usize {
        let terms = self.guard.iter().chain(self.sent()).map(Term::size);
        let targets = self.targets().iter().map(Cell::size);
        8 + terms.chain(targets).chain(self.writes.iter().map(Statement::size)).sum::<usize>()
    }
}

impl Statement {
    pub fn assign(cell: Cell, value: Term) -> Self {
        Self::Write(Write { cell, value, early_index: false })
    }

    /// These and those under them, in the order of the text.
    pub fn all(statements: &[Self]) -> impl Iterator<Item = &Self> {
        let mut open: Vec<_> = statements.iter().rev().collect();
        iter::from_fn(move || {
            let statement = open.pop()?;
            if let Self::If { then, otherwise, .. } = statement {
                open.extend(then.iter().chain(otherwise).rev());
            }
            Some(statement)
        })
    }

    /// What they may write, repeats included.
    pub fn cells(statements: &[Self]) -> impl Iterator<Item = &Cell> {
        Self::all(statements).filter_map(Self::as_write).map(|write| &write.cell)
    }

    /// The values and conditions that they may evaluate.
    pub fn terms(statements: &[Self]) -> impl Iterator<Item = &Term> {
        Self::all(statements).map(|statement| match statement {
            Self::Write(write) => &write.value,
            Self::If { condition, .. } => condition,
        })
    }

    pub fn as_write(&self) -> Option<&Write> {
        if let Self::Write(write) = self { Some(write) } else { None }
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Write(write) => write.size(),
            Self::If { condition, then, otherwise } => {
                condition.size() + then.iter().chain(otherwise).map(Self::size).sum::<usize>()
            }
        }
    }
}

impl Write {
    /// Stores a value that was received.
    pub fn receiving(cell: Cell, value: Term) -> Self {
        Self { cell, value, early_index: true }
    }

    pub fn size(&self) -> usize {
        self.cell.size() + self.value.size()
    }
}
