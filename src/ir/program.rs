//! A model as guarded assignments.
//!
//! Locations, buffers, patterns and casts are all tests and writes of slots here. Only the
//! rendezvous remains as something of its own.

use std::ops::Range;

use super::interval::Interval;
use super::rendezvous::Rendezvous;
use super::rule::Rule;
use super::term::{Cell, Term};
use crate::dve::model::{ChannelId, ProcessId, Slot, VariableId};
use crate::space::Step;

pub struct Program {
    /// Ordered by process, and within one by source.
    pub rules: Vec<Rule>,
    pub units: Vec<Unit>,
    /// For each slot, an index into `units`.
    pub unit_of: Vec<usize>,
    pub initial: Vec<i32>,
    pub tables: Vec<ConstantArray>,
    /// The slot of each process's location.
    pub locations: Vec<Slot>,
    /// One for each of the [split channels](crate::dve::SplitChannels); those of buffers are empty.
    pub rendezvous: Vec<Rendezvous>,
    /// Whether some process is at a committed location.
    pub urgent: Term,
    /// For each transition, the globals that its `effect` list assigns, sorted and each once.
    pub globals: Vec<Vec<VariableId>>,
    pub synchronous: bool,
    pub property: Option<ProcessId>,
    pub atoms: Vec<Predicate>,
}

/// Slots that share one range: an array that is indexed at run time, or else a single slot.
pub struct Unit {
    pub slots: Range<Slot>,
    pub indexed: bool,
    /// The values that can be written without a fault.
    pub domain: Interval,
    /// The same for the elements of an array, and for local variables of one name. Such units tend
    /// to take the same values. `None` for one that is given its whole domain, as a location is.
    pub group: Option<usize>,
}

/// A constant array, or an array that is never assigned.
pub struct ConstantArray {
    pub values: Vec<i32>,
    pub range: Interval,
}

/// An atom, or a fact.
pub struct Predicate {
    pub condition: Term,
    pub if_it_faults: Option<bool>,
}

impl Program {
    pub fn unit(&self, slot: Slot) -> &Unit {
        &self.units[self.unit_of[slot]]
    }

    pub fn unit_id(&self, cell: &Cell) -> usize {
        self.unit_of[cell.slots().start]
    }

    pub fn globals_of(&self, step: Step) -> &[VariableId] {
        &self.globals[step.transition as usize]
    }

    /// Whether a rendezvous can succeed: no value is lost, and no global is assigned by both.
    pub fn can_meet(&self, sender: &Rule, receiver: &Rule) -> bool {
        let assigned = self.globals_of(receiver.step);
        sender.sent().len() <= receiver.targets().len()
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
        let all =
            self.rendezvous[channel.0].receivers.rules.iter().map(|&index| &self.rules[index]);
        all.filter(move |rule| rule.committed == committed)
    }

    /// Those of them that belong to another process than `sender`.
    pub fn partners(&self, channel: ChannelId, sender: &Rule) -> impl Iterator<Item = &Rule> {
        self.receivers(channel, sender.committed).filter(|rule| rule.process != sender.process)
    }
}
