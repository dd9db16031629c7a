//! What the senders and receivers on one rendezvous channel have to do with each other.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rule::{Role, Rule};
use super::term::Cell;
use crate::dve::model::{ProcessId, VariableId};

#[derive(Default)]
pub struct Rendezvous {
    pub senders: Side,
    pub receivers: Side,
    /// The units that receivers write.
    pub written_by_receivers: FxHashSet<usize>,
    /// The units that are stored to before the last value of a message is evaluated, each with the
    /// process that does so, unless several do.
    stored_early: FxHashMap<usize, Option<ProcessId>>,
    /// The globals that the effects of both sides assign, sorted.
    assigned_by_both: Vec<VariableId>,
}

#[derive(Default)]
pub struct Side {
    /// Indices into the program's rules.
    pub rules: Vec<usize>,
    /// The sum of their sizes.
    pub size: usize,
    globals: BTreeSet<VariableId>,
}

impl Side {
    fn add(&mut self, index: usize, rule: &Rule, globals: &[VariableId]) {
        self.rules.push(index);
        self.size += rule.size();
        self.globals.extend(globals);
    }
}

impl Rendezvous {
    /// One for each channel. The other arguments are the program's fields of those names.
    pub fn all(
        channels: usize,
        rules: &[Rule],
        unit_of: &[usize],
        globals: &[Vec<VariableId>],
    ) -> Vec<Self> {
        let mut all: Vec<_> = (0..channels).map(|_| Self::default()).collect();
        for (index, rule) in rules.iter().enumerate() {
            let globals = &globals[rule.step.transition as usize];
            match rule.role {
                Role::Alone | Role::Dequeue(_) => {}
                Role::Send { channel, .. } => all[channel.0].senders.add(index, rule, globals),
                Role::Receive { channel, .. } => {
                    all[channel.0].receivers.add(index, rule, globals);
                    all[channel.0].note_writes(rule, unit_of);
                }
            }
        }
        for Self { senders, receivers, assigned_by_both, .. } in &mut all {
            assigned_by_both.extend(senders.globals.intersection(&receivers.globals));
        }
        all
    }

    fn note_writes(&mut self, receiver: &Rule, unit_of: &[usize]) {
        let unit = |cell: &Cell| unit_of[cell.slots().start];
        self.written_by_receivers.extend(receiver.written().map(unit));
        for target in receiver.targets().iter().rev().skip(1) {
            let by = self.stored_early.entry(unit(target)).or_insert(Some(receiver.process));
            by.take_if(|process| *process != receiver.process);
        }
    }

    /// Whether a later value may read what the receiver has stored of an earlier one.
    pub fn sees_receiver(&self, unit_of: &[usize], sender: &Rule) -> bool {
        let is_stored =
            |unit| self.stored_early.get(&unit).is_some_and(|&by| by != Some(sender.process));
        let mut later = sender.sent().iter().skip(1);
        later.any(|value| value.reads(|cell| is_stored(unit_of[cell.slots().start])))
    }

    /// Those of a rule's `globals` that both sides assign, as bits. A sender and a receiver with a
    /// bit in common conflict. Globals past the 63rd share the last bit, which then proves nothing.
    pub fn conflict_bits(&self, globals: &[VariableId]) -> i64 {
        let numbers =
            globals.iter().filter_map(|global| self.assigned_by_both.binary_search(global).ok());
        numbers.fold(0, |bits, number| bits | 1 << number.min(63))
    }
}
