//! What the senders and receivers on one rendezvous channel have to do with each other.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{Program, Role, Rule};
use super::term::Term;
use crate::dve::model::{ProcessId, VariableId};

#[derive(Default)]
pub(super) struct Meeting {
    pub senders: Side,
    pub receivers: Side,
    /// The units that receivers write.
    pub disturbed: FxHashSet<usize>,
    /// The units that are stored to before the last value of a message is evaluated, each with the
    /// process that does so, unless several do.
    stored_early: FxHashMap<usize, Option<ProcessId>>,
    /// The globals that the effects of both sides assign, sorted.
    contested: Vec<VariableId>,
}

#[derive(Default)]
pub(super) struct Side {
    /// Indices into [`Program::rules`].
    pub rules: Vec<usize>,
    /// The sum of their sizes.
    pub size: usize,
    globals: BTreeSet<VariableId>,
}

impl Side {
    fn add(&mut self, program: &Program, index: usize) {
        let rule = &program.rules[index];
        self.rules.push(index);
        self.size += rule.size();
        self.globals.extend(program.globals_of(rule.step));
    }
}

impl Meeting {
    /// One for each of the program's channels.
    pub fn all(program: &Program, channels: usize) -> Vec<Self> {
        let mut meetings: Vec<_> = (0..channels).map(|_| Self::default()).collect();
        for (index, rule) in program.rules.iter().enumerate() {
            match rule.role {
                Role::Alone | Role::Dequeue(_) => {}
                Role::Send { channel, .. } => meetings[channel.0].senders.add(program, index),
                Role::Receive { channel, .. } => meetings[channel.0].add_receiver(program, index),
            }
        }
        for Self { senders, receivers, contested, .. } in &mut meetings {
            contested.extend(senders.globals.intersection(&receivers.globals));
        }
        meetings
    }

    fn add_receiver(&mut self, program: &Program, index: usize) {
        let rule = &program.rules[index];
        self.receivers.add(program, index);
        self.disturbed.extend(rule.written().map(|cell| program.unit_id(cell)));
        for target in rule.targets().iter().rev().skip(1) {
            let by = self.stored_early.entry(program.unit_id(target)).or_insert(Some(rule.process));
            by.take_if(|process| *process != rule.process);
        }
    }

    /// Whether a later value may read what the receiver has stored of an earlier one.
    pub fn sees_receiver(&self, program: &Program, sender: &Rule, values: &[Term]) -> bool {
        let is_stored =
            |unit| self.stored_early.get(&unit).is_some_and(|&by| by != Some(sender.process));
        values.iter().skip(1).any(|value| value.reads(|cell| is_stored(program.unit_id(cell))))
    }

    /// The contested globals that a rule assigns, as bits. A sender and a receiver whose claims
    /// overlap cannot meet. Globals past the 63rd share the last bit, which then proves nothing.
    pub fn claims(&self, program: &Program, rule: &Rule) -> i64 {
        let globals = program.globals_of(rule.step).iter();
        let numbers = globals.filter_map(|global| self.contested.binary_search(global).ok());
        numbers.fold(0, |claims, number| claims | 1 << number.min(63))
    }
}
