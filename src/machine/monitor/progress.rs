//! How far a search has got, from counts that its workers store and the watchdog adds up.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use crossbeam_utils::CachePadded;
use serde::{Deserialize, Serialize};

use super::Phase;
use crate::machine::MAX_WORKERS;

/// A glimpse of a run under way.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub phase: Phase,
    /// The time since this search began.
    pub elapsed: Duration,
    pub states: u64,
    pub transitions: u64,
    /// The memory that the process holds now.
    pub resident_bytes: u64,
    pub(crate) frontier: Option<Frontier>,
}

/// Called about ten times a second, on the watchdog's thread.
pub type ProgressCallback = Arc<dyn Fn(&Progress) + Send + Sync>;

/// The states that the forward traversal has stored and not yet visited.
#[derive(Clone, Copy, Debug)]
pub struct Frontier {
    /// Their number, as it was when each worker last finished a block.
    pub states: u64,
    /// Unknown until the search has been watched for a while.
    pub trend: Option<Trend>,
    /// None of them is this few steps from the initial state. Only a search in strict breadth-first
    /// order knows that.
    pub depth: Option<u64>,
}

/// How the frontier has changed over at least the last ninth of the visits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trend {
    Growing,
    Steady,
    Shrinking,
}

impl fmt::Display for Trend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Growing => "growing",
            Self::Steady => "steady",
            Self::Shrinking => "shrinking",
        })
    }
}

/// What a worker, a rank or all ranks have done of the forward traversal.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Traversed {
    pub stored: u64,
    /// The states whose successors are stored, or on their way to the store.
    pub visited: u64,
    /// The breadth-first levels that are wholly visited. Only a worker that is alone counts them.
    pub levels: u64,
}

impl Traversed {
    pub fn sum(parts: impl IntoIterator<Item = Self>) -> Self {
        parts.into_iter().fold(Self::default(), |sum, part| Self {
            stored: sum.stored + part.stored,
            visited: sum.visited + part.visited,
            levels: sum.levels + part.levels,
        })
    }

    /// One worker may have visited states that another has yet to count.
    fn unvisited(self) -> u64 {
        self.stored.saturating_sub(self.visited)
    }
}

/// Two earlier sizes of the frontier, to compare the present one with.
#[derive(Default)]
pub(super) struct FrontierHistory {
    older: Option<Traversed>,
    newer: Option<Traversed>,
}

impl FrontierHistory {
    pub fn observe(&mut self, now: Traversed) -> Option<Frontier> {
        if now.visited == 0 {
            return None;
        }
        match self.newer {
            Some(newer) if now.visited > newer.visited + newer.visited / 8 => {
                self.older = self.newer.replace(now);
            }
            Some(newer) if now.visited >= newer.visited => {}
            // Other ranks' counts can be left over from the search before.
            _ => *self = Self { older: None, newer: Some(now) },
        }
        let states = now.unvisited();
        let trend = self.older.map(Traversed::unvisited).map(|before| {
            if states.abs_diff(before) <= before / 64 {
                Trend::Steady
            } else if states > before {
                Trend::Growing
            } else {
                Trend::Shrinking
            }
        });
        Some(Frontier { states, trend, depth: now.levels.checked_sub(1) })
    }
}

/// The running totals of each worker. They publish no other data, so all accesses are relaxed.
pub(super) struct Counters(Box<[CachePadded<WorkerTotals>]>);

#[derive(Default)]
struct WorkerTotals {
    states: AtomicU64,
    transitions: AtomicU64,
    // These three are written together.
    stored: AtomicU64,
    visited: AtomicU64,
    levels: AtomicU64,
}

impl Counters {
    pub fn new() -> Self {
        Self((0..MAX_WORKERS).map(|_| CachePadded::default()).collect())
    }

    #[inline]
    pub fn set(&self, worker: usize, states: u64, transitions: u64) {
        if let Some(totals) = self.0.get(worker) {
            totals.states.store(states, Relaxed);
            totals.transitions.store(transitions, Relaxed);
        }
    }

    #[inline]
    pub fn set_traversed(&self, worker: usize, Traversed { stored, visited, levels }: Traversed) {
        if let Some(totals) = self.0.get(worker) {
            totals.stored.store(stored, Relaxed);
            totals.visited.store(visited, Relaxed);
            totals.levels.store(levels, Relaxed);
        }
    }

    pub fn clear(&self) {
        for worker in 0..MAX_WORKERS {
            self.set(worker, 0, 0);
            self.set_traversed(worker, Traversed::default());
        }
    }

    pub fn states_and_transitions(&self) -> [u64; 2] {
        self.0.iter().fold([0, 0], |[states, transitions], totals| {
            [states + totals.states.load(Relaxed), transitions + totals.transitions.load(Relaxed)]
        })
    }

    pub fn traversed(&self) -> Traversed {
        Traversed::sum(self.0.iter().map(|totals| Traversed {
            stored: totals.stored.load(Relaxed),
            visited: totals.visited.load(Relaxed),
            levels: totals.levels.load(Relaxed),
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trends(samples: &[(u64, u64)]) -> Vec<Option<Trend>> {
        let mut history = FrontierHistory::default();
        let observe = |&(visited, frontier): &(u64, u64)| {
            history.observe(Traversed { stored: visited + frontier, visited, levels: 0 })?.trend
        };
        samples.iter().map(observe).collect()
    }

    #[test]
    fn the_trend_follows_the_frontier_and_ignores_a_brief_dip() {
        use Trend::{Growing, Shrinking, Steady};
        let samples = [(800, 500), (1000, 900), (1010, 800), (2000, 905), (4000, 100)];
        let expected = [None, Some(Growing), Some(Growing), Some(Steady), Some(Shrinking)];
        assert_eq!(trends(&samples), expected);
    }

    #[test]
    fn there_is_no_trend_without_a_sample_from_well_before_in_the_same_search() {
        assert_eq!(trends(&[(0, 1), (800, 500), (810, 900), (20, 10)]), [None; 4]);
    }
}
