//! The actions in the order in which they are tried, and which of them may stand in for others.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;

use super::{Preserve, conflicts, cycles};
use crate::ir::actions::{Action, Actions, Fact};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;
use crate::space::Step;

/// What an enabled step may be to a set that leaves other steps out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Eligibility {
    /// It must not be in it.
    Barred,
    /// It may be, beside a leading one.
    Following,
    Leading,
}

/// An action goes by its *place* in the order. The more actions it conflicts with, the less likely
/// it is to be in a small stubborn set, and the later it comes.
pub struct Relations {
    /// For each place, the position in [`Actions::all`].
    pub order: Vec<usize>,
    pub conflicts: Vec<FixedBitSet>,
    pub eligibilities: Vec<Eligibility>,
    /// For each transition, its actions by their answers and cases.
    by_transition: Vec<Vec<(u32, Option<Fact>, usize)>>,
    /// The transitions that lead alone and conflict with nothing.
    independent: FixedBitSet,
}

impl Relations {
    pub fn new(actions: &Actions, preserve: Preserve, monitor: &Monitor) -> Result<Self, Stop> {
        let (all, count) = (&actions.all, actions.all.len());
        let rows = conflicts::matrix(all, monitor)?;
        let eligibilities = eligibilities(actions, &rows, preserve, monitor)?;
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_cached_key(|&id| (rows[id].count_ones(..), Reverse(id)));
        let eligibilities: Vec<_> = order.iter().map(|&id| eligibilities[id]).collect();
        let row =
            |&id: &usize| (0..count).filter(|&place| rows[id].contains(order[place])).collect();
        let conflicts: Vec<FixedBitSet> = order.iter().map(row).collect();

        let transitions = all.iter().map(|action| action.step.transition as usize + 1).max();
        let (mut by_transition, mut independent) =
            (vec![Vec::new(); transitions.unwrap_or(0)], FixedBitSet::new());
        for (place, &id) in order.iter().enumerate() {
            let Action { step: Step { transition, answer, .. }, case, .. } = all[id];
            by_transition[transition as usize].push((answer, case, place));
            let is_plain = answer == transition && case.is_none();
            if is_plain && eligibilities[place] == Eligibility::Leading && rows[id].is_clear() {
                independent.grow_and_insert(transition as usize);
            }
        }
        Ok(Self { order, conflicts, eligibilities, by_transition, independent })
    }

    #[inline]
    pub fn action_of(&self, step: Step, facts: &[u64]) -> Option<usize> {
        let holds = |fact: Fact| facts[fact as usize / 64] >> (fact % 64) & 1 != 0;
        let mut actions = self.by_transition.get(step.transition as usize)?.iter();
        let fitting =
            actions.find(|(answer, case, _)| *answer == step.answer && case.is_none_or(holds));
        fitting.map(|&(.., action)| action)
    }

    /// Whether the step is a stubborn set by itself wherever it is enabled.
    #[inline]
    pub fn is_independent(&self, step: Step) -> bool {
        self.independent.contains(step.transition as usize)
    }
}

/// For each of [`Actions::all`].
fn eligibilities(
    actions: &Actions,
    conflicts: &[FixedBitSet],
    preserve: Preserve,
    monitor: &Monitor,
) -> Result<Vec<Eligibility>, Stop> {
    let eligibility = |action: &Action| {
        if action.is_visible { Eligibility::Barred } else { Eligibility::Leading }
    };
    let mut eligibilities: Vec<_> = actions.all.iter().map(eligibility).collect();
    // Where nothing can be put off for ever but a deadlock, no proviso is needed.
    if actions.all.iter().any(|action| action.is_visible || action.may_fault) {
        let all = &actions.all;
        let mut invisible: Vec<usize> = (0..all.len()).filter(|&id| !all[id].is_visible).collect();
        // What conflicts with other processes is seldom a stubborn set, and may as well be closing.
        invisible.sort_by_cached_key(|&id| {
            conflicts[id].ones().filter(|&other| has_another_process(&all[id], &all[other])).count()
        });
        for id in cycles::closing(actions, &invisible, monitor)? {
            eligibilities[id] = match preserve {
                Preserve::Paths => Eligibility::Following,
                Preserve::Runs => Eligibility::Barred,
            };
        }
    }
    Ok(eligibilities)
}

/// Whether a process takes part in `other` and not in `one`.
fn has_another_process(one: &Action, other: &Action) -> bool {
    other.moves.iter().any(|theirs| one.moves.iter().all(|own| own.process != theirs.process))
}
