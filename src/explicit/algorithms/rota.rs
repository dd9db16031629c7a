//! Whose turn it is on a random walk that is to be fair.

use rustc_hash::FxHashMap;

use crate::engine::Fairness;
use crate::explicit::search::movers;
use crate::space::{Step, Steps};

/// Times are those of the walker's clock, which starts at one.
pub struct Rota {
    fairness: Fairness,
    /// How long a process may wait before it goes first.
    patience: u64,
    now: u64,
    /// By process.
    times: FxHashMap<usize, Times>,
}

#[derive(Clone, Copy, Default)]
struct Times {
    last_enabled: u64,
    last_moved: u64,
    /// Since when it has been owed a move.
    waits_since: u64,
}

impl Rota {
    pub fn new(fairness: Fairness, patience: u64) -> Self {
        Self { fairness, patience, now: 0, times: FxHashMap::default() }
    }

    /// Books the state that the walk is in, by its steps.
    pub fn visit(&mut self, now: u64, steps: &Steps) {
        self.now = now;
        for process in steps.iter().flat_map(|(step, _)| movers(step)) {
            let times = self.times.entry(process).or_default();
            let was_excused = self.fairness == Fairness::Weak && times.last_enabled + 1 < now;
            if was_excused || times.last_moved == times.last_enabled {
                times.waits_since = now;
            }
            times.last_enabled = now;
        }
    }

    /// Books the step that the walk takes from that state.
    pub fn take(&mut self, step: Step) {
        for process in movers(step) {
            self.times.entry(process).or_default().last_moved = self.now;
        }
    }

    /// For how long a step from that state has been overdue.
    pub fn urgency(&self, step: Step) -> u64 {
        let [one, other] = movers(step).map(|process| self.times[&process].waits_since);
        (self.now - one.min(other)).saturating_sub(self.patience)
    }

    /// Whether the walk has been fair since it was in that same state.
    pub fn is_fair_since(&self, then: u64) -> bool {
        !self.times.values().any(|times| match self.fairness {
            Fairness::Weak => times.last_enabled == self.now && times.waits_since <= then,
            Fairness::Strong => times.last_enabled >= then && times.last_moved < then,
        })
    }
}
