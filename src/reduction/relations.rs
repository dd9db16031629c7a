//! How the actions of a model bear on each other, in the form that each state's choice reads.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::{Preserve, cycles};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;
use crate::native::{Action, Actions, Fact, overlap};
use crate::space::Step;

/// A position in [`Actions::all`].
pub type ActionId = u32;

/// What an enabled step may be to a set that leaves other steps out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// It must not be in it.
    Barred,
    /// It may be, beside a leading one.
    Following,
    Leading,
}

pub struct Relations {
    pub facts: usize,
    entries: Vec<Entry>,
    /// A square matrix, row after row.
    conflicts: FixedBitSet,
    /// For each fact, the actions that need it.
    users: Vec<Vec<ActionId>>,
    /// For each transition, its actions by their answers.
    by_transition: Vec<Vec<(u32, ActionId)>>,
}

pub struct Entry {
    pub needs: Vec<Fact>,
    pub gives: Vec<Fact>,
    pub standing: Standing,
    /// The number of actions of other processes that it conflicts with.
    pub rivals: u32,
}

impl Relations {
    pub fn new(actions: &Actions, preserve: Preserve, monitor: &Monitor) -> Result<Self, Stop> {
        let (all, count) = (&actions.all, actions.all.len());
        let mut users = vec![Vec::new(); actions.facts];
        let transitions = all.iter().map(|action| action.step.transition as usize + 1).max();
        let mut by_transition = vec![Vec::new(); transitions.unwrap_or(0)];
        for (id, action) in (0..).zip(all) {
            action.needs.iter().for_each(|&fact| users[fact as usize].push(id));
            by_transition[action.step.transition as usize].push((action.step.answer, id));
        }
        let entry = |action: &Action| Entry {
            needs: action.needs.clone(),
            gives: action
                .gives
                .iter()
                .copied()
                .filter(|&f| !users[f as usize].is_empty())
                .collect(),
            standing: if action.is_visible { Standing::Barred } else { Standing::Leading },
            rivals: 0,
        };
        let mut entries: Vec<Entry> = all.iter().map(entry).collect();

        let mut conflicts = FixedBitSet::with_capacity(count * count);
        for one in 0..count {
            monitor.check()?;
            for other in (0..one).filter(|&other| conflict(&all[one], &all[other])) {
                for (row, column) in [(one, other), (other, one)] {
                    conflicts.insert(row * count + column);
                    entries[row].rivals += u32::from(brings_a_stranger(&all[row], &all[column]));
                }
            }
        }

        // Where nothing can be put off for ever but a deadlock, no proviso is needed.
        if all.iter().any(|action| action.is_visible || action.may_fault) {
            let mut candidates: Vec<usize> = (0..count).filter(|&id| !all[id].is_visible).collect();
            // A step with many rivals is seldom in a small set anyway.
            candidates.sort_by_key(|&id| entries[id].rivals);
            for id in cycles::closing(actions, &candidates, monitor)? {
                entries[id].standing = match preserve {
                    Preserve::Paths => Standing::Following,
                    Preserve::Runs => Standing::Barred,
                };
            }
        }
        Ok(Self { facts: actions.facts, entries, conflicts, users, by_transition })
    }

    #[inline]
    pub fn action_of(&self, step: Step) -> Option<ActionId> {
        let answers = self.by_transition.get(step.transition as usize)?;
        answers.iter().find(|(answer, _)| *answer == step.answer).map(|&(_, id)| id)
    }

    #[inline]
    pub fn entry(&self, action: ActionId) -> &Entry {
        &self.entries[action as usize]
    }

    #[inline]
    pub fn users(&self, fact: Fact) -> &[ActionId] {
        &self.users[fact as usize]
    }

    #[inline]
    pub fn conflict(&self, one: ActionId, other: ActionId) -> bool {
        self.conflicts.contains(one as usize * self.entries.len() + other as usize)
    }
}

/// Whether, in some state where both are enabled, one may disable the other or their order may matter.
fn conflict(one: &Action, other: &Action) -> bool {
    let disturbs = |one: &Action, other: &Action| {
        share(&one.breaks, &other.needs) || touches(&one.writes, other)
    };
    let excludes = |one: &Action, other: &Action| share(&one.excludes, &other.needs);
    let are_apart = one.moves.iter().any(|own| {
        other.moves.iter().any(|theirs| own.process == theirs.process && own.from != theirs.from)
    });
    !are_apart
        && (disturbs(one, other) || disturbs(other, one))
        && !(excludes(one, other) || excludes(other, one))
}

fn touches(writes: &[Range<usize>], action: &Action) -> bool {
    overlap(writes, &action.reads) || overlap(writes, &action.writes)
}

fn share(sorted: &[Fact], few: &[Fact]) -> bool {
    few.iter().any(|fact| sorted.binary_search(fact).is_ok())
}

/// Whether a process takes part in `other` and not in `one`.
fn brings_a_stranger(one: &Action, other: &Action) -> bool {
    other.moves.iter().any(|theirs| one.moves.iter().all(|own| own.process != theirs.process))
}
