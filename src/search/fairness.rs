//! Which runs count, and whom a cycle neglects.

use std::fmt;

use crate::space::Step;

/// What a run must do for each process in order to count.
///
/// The sound steps of a state *enable* the processes that take them, and a process *moves* when the
/// run takes one of its steps. A deadlock enables nobody, so it neglects nobody.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fairness {
    /// A process that is always enabled from some point on moves again and again.
    Weak,
    /// A process that is enabled again and again moves again and again.
    Strong,
}

impl Fairness {
    pub(crate) const ALL: [Self; 2] = [Self::Weak, Self::Strong];

    /// The name by which the command line knows it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Weak => "weak",
            Self::Strong => "strong",
        }
    }
}

impl fmt::Display for Fairness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The processes that take a step. They are the same unless it is a rendezvous.
#[inline]
pub fn movers(step: Step) -> [usize; 2] {
    [step.process.into(), step.partner.into()]
}

/// Who is enabled and who moves on a cycle, or in a component, as it is gone through.
#[derive(Default)]
pub struct Account {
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

impl Account {
    pub fn clear(&mut self) {
        self.visits = 0;
        self.known.drain(..).for_each(|process| self.entries[process] = Entry::default());
    }

    /// Books a state, by all its steps.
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

    /// Books a step of a visited state as taken.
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
