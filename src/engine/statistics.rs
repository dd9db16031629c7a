//! What is counted and timed during a search.

use std::time::Duration;

use dashu_int::UBig;

/// What the symbolic engine adds to an answer.
#[derive(Clone, Debug, Default)]
pub struct Diagrams {
    /// The [`Counts`] saturate, and these do not.
    pub counts: Counts<UBig>,
    /// The nodes of the set of states that was found.
    pub final_nodes: usize,
    /// The most nodes that its order of variables held at once.
    pub peak_nodes: usize,
}

/// What a search visited. The error state, once reached, counts as a state and as a deadlock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Counts<N = u64> {
    pub states: N,
    pub transitions: N,
    pub deadlocks: N,
    /// Steps into the error state.
    pub faults: N,
    /// States where the alarm of an exploration holds.
    pub alarms: N,
}

impl<N> Counts<N> {
    pub fn map<M>(self, convert: impl Fn(N) -> M) -> Counts<M> {
        let Self { states, transitions, deadlocks, faults, alarms } = self;
        let [states, transitions, deadlocks, faults, alarms] =
            [states, transitions, deadlocks, faults, alarms].map(convert);
        Counts { states, transitions, deadlocks, faults, alarms }
    }
}

/// One worker's part in a search.
#[derive(Clone, Copy, Debug, Default)]
pub struct WorkerStats {
    /// The states that it added.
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

/// One rank's part in a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RankShare {
    /// The states that it holds. Rank 0 has the error state.
    pub states: u64,
    /// The most resident memory that its process has held, in this check or before it.
    pub peak_bytes: u64,
    /// What it sent to the other ranks until the verdict was known, without MPI's own headers.
    pub sent_bytes: u64,
}
