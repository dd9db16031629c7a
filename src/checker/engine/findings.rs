//! What a search found.

use crate::algorithms::Algorithm;
use crate::machine::Stop;
use crate::search::{Counts, Teamwork, WorkerStats};
use crate::store::StoreKind;
use crate::trace::Path;

/// The result of a search, finished or not.
#[derive(Clone, Debug)]
pub struct Findings {
    /// Whether the property holds. An exploration that finishes gives `Ok(true)`.
    pub verdict: Result<bool, Stop>,
    /// The algorithm that settled the question. `Auto` means that no backward phase was needed.
    pub decided_by: Algorithm,
    pub store: StoreKind,
    pub counts: Counts,
    /// The counterexample or witness, if the verdict has one and traces were asked for.
    pub path: Option<Path>,
    /// Why the search for a path was given up. The verdict stands all the same.
    pub path_abandoned: Option<Stop>,
    /// Why the search for a shorter path to a state was given up. `path` stands all the same.
    pub shortening_abandoned: Option<Stop>,
    /// A visited state with a step that goes wrong.
    pub fault: Option<Sighting>,
    /// A visited state where the alarm of an exploration holds.
    pub alarm: Option<Sighting>,
    pub workers: Vec<WorkerStats>,
    /// One entry for the forward phase, and one for the backward phase if there was one.
    pub teamwork: Vec<Teamwork>,
}

/// A state worth telling the user about.
#[derive(Clone, Debug)]
pub struct Sighting {
    pub state: Box<[u64]>,
    /// A path that ends in the state, if traces were asked for.
    pub path: Option<Path>,
}
