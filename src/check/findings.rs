//! What a search found.

use std::time::Duration;

use super::Algorithm;
use crate::logic::Ctl;
use crate::machine::Stop;

/// The result of a search, finished or not.
#[derive(Clone, Debug)]
pub struct Findings {
    /// Whether the property holds. An exploration that finishes gives `Ok(true)`.
    pub verdict: Result<bool, Stop>,
    /// The algorithm that settled the question. `Auto` means that no backward phase was needed.
    pub decided_by: Algorithm,
    pub counts: Counts,
    /// The counterexample or witness, if the verdict has one and traces were asked for.
    pub path: Option<Path>,
    /// Why the search for a path was given up. The verdict stands all the same.
    pub path_abandoned: Option<Stop>,
    /// A visited state with a step that goes wrong.
    pub fault: Option<Sighting>,
    /// A visited state where the alarm of an exploration holds.
    pub alarm: Option<Sighting>,
    pub workers: Vec<WorkerStats>,
    /// One entry for the forward phase, and one for the backward phase if there was one.
    pub teamwork: Vec<Teamwork>,
}

/// What a search visited. The error state, once reached, counts as a state and as a deadlock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub states: u64,
    pub transitions: u64,
    pub deadlocks: u64,
    /// Steps into the error state.
    pub faults: u64,
    /// States where the alarm of an exploration holds.
    pub alarms: u64,
}

/// A state worth telling the user about.
#[derive(Clone, Debug)]
pub struct Sighting {
    pub state: Box<[u64]>,
    /// A path that ends in the state, if traces were asked for.
    pub path: Option<Path>,
}

/// A run from the initial state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    pub states: Vec<Box<[u64]>>,
    /// In a lasso, the position of the state that the last one equals.
    pub loop_start: Option<usize>,
    /// For a nested formula, what holds or fails along the way, in the order of the states.
    pub claims: Vec<Claim>,
}

/// The value of a subformula in one state of a path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub position: usize,
    pub formula: Ctl,
    pub holds: bool,
}

/// One worker's part in a search.
#[derive(Clone, Copy, Debug, Default)]
pub struct WorkerStats {
    /// The states in its arena.
    pub states: u64,
    /// The tasks that it took from other workers.
    pub steals: u64,
    /// The states that it offered to the store.
    pub lookups: u64,
    /// Those of its lookups that ended in another worker's arena, estimated from a sample.
    pub other_worker_lookups: u64,
    /// Those of its lookups that ended in an arena on another NUMA node, likewise.
    pub other_node_lookups: u64,
}

/// How well a phase was spread over the workers.
#[derive(Clone, Debug)]
pub struct Teamwork {
    /// `forward` or `backward`.
    pub phase: &'static str,
    /// The number of times that all workers had to meet.
    pub barriers: u64,
    /// The time outside parallel sections, and in the serial part of growing the store.
    pub serial: Duration,
    /// The CPU time that each worker spent in parallel sections.
    pub busy: Vec<Duration>,
}
