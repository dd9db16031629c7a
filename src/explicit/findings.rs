//! What a search found.

use super::RankShare;
use crate::engine::{Algorithm, Path, StoreKind};
use crate::explicit::search::{Counts, Search, Teamwork, WorkerStats};
use crate::machine::Stop;

/// The result of a search, finished or not.
#[derive(Clone, Debug)]
pub struct Findings {
    /// Whether the property holds. An exploration that finishes gives `Ok(true)`.
    pub verdict: Result<bool, Stop>,
    /// The algorithm that settled the question. `Auto` means that no backward phase was needed.
    pub decided_by: Algorithm,
    pub store: StoreKind,
    pub counts: Counts,
    /// Whether every step of every reachable state was followed.
    pub is_complete: bool,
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
    /// In an exploration, a path to a deadlock.
    pub deadlock: Option<Path>,
    pub workers: Vec<WorkerStats>,
    /// One entry for the forward phase, and one for the backward phase if there was one.
    pub teamwork: Vec<Teamwork>,
    /// Empty unless this process is a rank. `workers` and `teamwork` are those of this one.
    pub ranks: Vec<RankShare>,
}

impl Findings {
    /// Those of a search that never began.
    pub fn none(stop: Stop, decided_by: Algorithm, store: StoreKind) -> Self {
        Self {
            verdict: Err(stop),
            decided_by,
            store,
            counts: Counts::default(),
            is_complete: false,
            path: None,
            path_abandoned: None,
            shortening_abandoned: None,
            fault: None,
            alarm: None,
            deadlock: None,
            workers: Vec::new(),
            teamwork: Vec::new(),
            ranks: Vec::new(),
        }
    }

    /// Those of a search that has just ended, with no paths yet.
    pub(super) fn of(search: &Search<'_>, verdict: Result<bool, Stop>, by: Algorithm) -> Self {
        search.close_phase();
        let sight = |state: Box<[u64]>| Sighting { state, path: None };
        Self {
            verdict,
            counts: search.counts(),
            is_complete: search.is_complete(),
            fault: search.faulty_state().map(sight),
            alarm: search.alarming_state().map(sight),
            workers: search.worker_stats(),
            teamwork: search.teamwork(),
            ..Self::none(Stop::Violation, by, search.options.store)
        }
        .pooled(search)
    }

    #[must_use]
    pub fn negated_if(self, negated: bool) -> Self {
        Self { verdict: self.verdict.map(|holds| holds != negated), ..self }
    }

    pub fn forget_paths(&mut self) {
        (self.path, self.path_abandoned, self.shortening_abandoned) = (None, None, None);
        self.fault.iter_mut().for_each(|fault| fault.path = None);
    }
}

/// A state worth telling the user about.
#[derive(Clone, Debug)]
pub struct Sighting {
    pub state: Box<[u64]>,
    /// A path that ends in the state, if traces were asked for.
    pub path: Option<Path>,
}

impl From<Path> for Sighting {
    fn from(path: Path) -> Self {
        Self { state: path.end().into(), path: Some(path) }
    }
}
