//! Which constraints a cycle neglects.

use crate::engine::{ConstraintId, Constraints};
use crate::space::{Fairness, Step};

/// What is enabled and what is served on a cycle, or in a component, as it is gone through.
pub struct FairnessCounts<'a> {
    constraints: &'a Constraints,
    visits: u64,
    /// By constraint.
    entries: Vec<Entry>,
    /// The constraints that have been enabled, so that the others cost nothing.
    known: Vec<ConstraintId>,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    /// The number of visits at which it was enabled, and the last of them.
    chances: u64,
    last_chance: u64,
    is_served: bool,
}

impl<'a> FairnessCounts<'a> {
    pub fn new(constraints: &'a Constraints) -> Self {
        Self { constraints, visits: 0, entries: Vec::new(), known: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.visits = 0;
        self.known.drain(..).for_each(|id| self.entries[id.0 as usize] = Entry::default());
    }

    /// Counts a state, by all its steps.
    #[inline]
    pub fn visit(&mut self, steps: &[Step]) {
        self.visits += 1;
        self.constraints.enabled_by(steps).for_each(|id| {
            let at = id.0 as usize;
            if at >= self.entries.len() {
                self.entries.resize(at + 1, Entry::default());
            }
            let entry = &mut self.entries[at];
            if entry.chances == 0 {
                self.known.push(id);
            }
            entry.chances += u64::from(entry.last_chance != self.visits);
            entry.last_chance = self.visits;
        });
    }

    /// Notes a step of a visited state as taken.
    #[inline]
    pub fn take(&mut self, step: Step) {
        self.constraints
            .served_by(step)
            .for_each(|id| self.entries[id.0 as usize].is_served = true);
    }

    /// Whether a step of a visited state would serve a constraint for the first time.
    #[inline]
    pub fn lacks(&self, step: Step) -> bool {
        self.constraints.served_by(step).any(|id| !self.entries[id.0 as usize].is_served)
    }

    #[inline]
    pub fn neglects(&self, id: ConstraintId) -> bool {
        let least = if self.constraints.strength(id) == Fairness::Weak { self.visits } else { 1 };
        self.entries.get(id.0 as usize).is_some_and(|it| !it.is_served && it.chances >= least)
    }

    /// Whether a step would serve a neglected constraint.
    #[inline]
    pub fn owes(&self, step: Step) -> bool {
        self.constraints.served_by(step).any(|id| self.neglects(id))
    }

    pub fn neglected(&self) -> impl Iterator<Item = ConstraintId> {
        self.known.iter().copied().filter(|&id| self.neglects(id))
    }

    pub fn is_fair(&self) -> bool {
        self.neglected().next().is_none()
    }

    /// Whether a neglected constraint is enabled at every visit.
    pub fn neglects_throughout(&self) -> bool {
        self.neglected().any(|id| self.entries[id.0 as usize].chances == self.visits)
    }
}
