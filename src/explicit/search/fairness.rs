//! Which processes a cycle treats unfairly.

use crate::space::{Fairness, Step};

/// The processes that take a step. They are the same unless it is a rendezvous.
#[inline]
pub fn movers(step: Step) -> [usize; 2] {
    [step.process.into(), step.partner.into()]
}

/// Who is enabled and who moves on a cycle, or in a component, as it is gone through.
#[derive(Default)]
pub struct FairnessCounts {
    visits: u64,
    /// By process.
    entries: Vec<Entry>,
    /// The processes that have been enabled, so that the others cost nothing.
    known: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    /// The number of visits at which it was enabled, and the last of them.
    chances: u64,
    last_chance: u64,
    has_moved: bool,
}

impl FairnessCounts {
    pub fn clear(&mut self) {
        self.visits = 0;
        self.known.drain(..).for_each(|process| self.entries[process] = Entry::default());
    }

    /// Counts a state, by all its steps.
    #[inline]
    pub fn visit(&mut self, steps: &[Step]) {
        self.visits += 1;
        for process in steps.iter().copied().flat_map(movers) {
            if process >= self.entries.len() {
                self.entries.resize(process + 1, Entry::default());
            }
            let entry = &mut self.entries[process];
            if entry.chances == 0 {
                self.known.push(process);
            }
            entry.chances += u64::from(entry.last_chance != self.visits);
            entry.last_chance = self.visits;
        }
    }

    /// Notes a step of a visited state as taken.
    #[inline]
    pub fn take(&mut self, step: Step) {
        movers(step).into_iter().for_each(|process| self.entries[process].has_moved = true);
    }

    #[inline]
    pub fn neglects(&self, fairness: Fairness, process: usize) -> bool {
        let least = if fairness == Fairness::Weak { self.visits } else { 1 };
        self.entries.get(process).is_some_and(|entry| !entry.has_moved && entry.chances >= least)
    }

    /// Whether a neglected process takes part in a step.
    #[inline]
    pub fn owes(&self, fairness: Fairness, step: Step) -> bool {
        movers(step).into_iter().any(|process| self.neglects(fairness, process))
    }

    pub fn neglected(&self, fairness: Fairness) -> impl Iterator<Item = usize> {
        self.known.iter().copied().filter(move |&process| self.neglects(fairness, process))
    }

    pub fn is_fair(&self, fairness: Fairness) -> bool {
        self.neglected(fairness).next().is_none()
    }
}
