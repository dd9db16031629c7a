//! What a search found.

use std::fmt;

use dashu_int::UBig;

use super::{
    Algorithm, Counts, Diagrams, Path, RankShare, Settings, StoreKind, Teamwork, WorkerStats,
};
use crate::machine::Stop;

/// What a search, finished or not, says of one property.
#[derive(Clone, Debug)]
pub struct Answer {
    /// Whether the property holds. An exploration that finishes gives `Ok(true)`.
    pub verdict: Result<bool, Stop>,
    /// The algorithm that settled the question. `Auto` means that no backward phase was needed.
    pub decided_by: Algorithm,
    pub store: StoreKind,
    pub counts: Counts,
    /// Set if the symbolic engine gave the answer.
    pub diagrams: Option<Box<Diagrams>>,

    /// The counterexample or witness, if the verdict has one and traces were asked for.
    pub path: Option<Path>,
    /// Set if the verdict is only that of a path which no run may go on from.
    pub prefix: Option<Prefix>,
    /// Why the search for a path was given up. The verdict stands all the same.
    pub path_abandoned: Option<Stop>,
    /// Why a path to a state may not be a shortest one.
    pub shortening_abandoned: Option<Stop>,
    /// A visited state with a step that goes wrong.
    pub fault: Option<Example>,
    /// A visited state where the alarm of an exploration holds.
    pub alarm: Option<Example>,
    /// In an exploration, a path to a deadlock.
    pub deadlock: Option<Path>,

    /// Whether every step of every reachable state was followed.
    pub is_complete: bool,
    pub vacuity: Option<Vacuity>,
    /// Which transitions ever fire, if that was asked for and the search has shown it.
    pub fired: Option<Vec<bool>>,

    pub is_interpreted: bool,
    /// Why the interpreter ran, although it was not asked to.
    pub why_interpreted: Option<String>,
    pub is_reduced: bool,
    /// Why the search was not reduced, although that was asked for.
    pub why_unreduced: Option<String>,
    pub workers: Vec<WorkerStats>,
    /// One entry for the forward phase, and one for the backward phase if there was one.
    pub teamwork: Vec<Teamwork>,
    /// Empty unless this process is a rank. `workers` and `teamwork` are those of this one.
    pub ranks: Vec<RankShare>,
}

/// A finite path against a formula of LTL. Runs that end in a fault are left out, so it is a
/// counterexample only if some other run goes on from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    /// The path alone shows a reader that the formula fails.
    Informative,
    /// A reader needs the rest of the run too.
    Uninformative,
}

/// Why a property that holds says nothing.
#[derive(Clone, Copy, Debug)]
pub enum Vacuity {
    Premise,
    Assumption,
    Faults,
}

impl fmt::Display for Vacuity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Premise => "its premise is never true",
            Self::Assumption => "no run meets its assumption",
            Self::Faults => "every run ends in a fault",
        })
    }
}

/// A state worth telling the user about.
#[derive(Clone, Debug)]
pub struct Example {
    pub state: Box<[u64]>,
    /// A path that ends in the state, if traces were asked for.
    pub path: Option<Path>,
}

impl From<Path> for Example {
    fn from(path: Path) -> Self {
        Self { state: path.end().into(), path: Some(path) }
    }
}

impl From<Box<[u64]>> for Example {
    fn from(state: Box<[u64]>) -> Self {
        Self { state, path: None }
    }
}

impl Answer {
    /// That of a search which `stop` keeps from beginning.
    pub fn unstarted(stop: Stop, settings: Settings) -> Self {
        Self::new(Err(stop), settings)
    }

    /// A verdict, with nothing visited and nothing to show.
    pub fn new(verdict: Result<bool, Stop>, settings: Settings) -> Self {
        Self {
            verdict,
            decided_by: settings.algorithm,
            store: settings.store_or_default(),
            counts: Counts::default(),
            diagrams: None,
            path: None,
            prefix: None,
            path_abandoned: None,
            shortening_abandoned: None,
            fault: None,
            alarm: None,
            deadlock: None,
            is_complete: false,
            vacuity: None,
            fired: None,
            is_interpreted: false,
            why_interpreted: None,
            is_reduced: false,
            why_unreduced: None,
            workers: Vec::new(),
            teamwork: Vec::new(),
            ranks: Vec::new(),
        }
    }

    /// A verdict of the symbolic engine, with nothing to show.
    pub fn symbolic(verdict: Result<bool, Stop>, diagrams: Diagrams, settings: Settings) -> Self {
        Self {
            decided_by: Algorithm::Symbolic,
            counts: diagrams.counts.clone().map(saturated),
            diagrams: Some(diagrams.into()),
            ..Self::new(verdict, settings)
        }
    }

    pub fn exact_counts(&self) -> Counts<UBig> {
        self.diagrams.as_ref().map_or_else(|| self.counts.map(UBig::from), |it| it.counts.clone())
    }

    pub fn set_alarms(&mut self, alarms: UBig) {
        self.counts.alarms = saturated(alarms.clone());
        self.diagrams.iter_mut().for_each(|diagrams| diagrams.counts.alarms = alarms.clone());
    }

    /// Notes why a path is missing. After a mistake the verdict is not to be trusted either.
    pub fn abandon_path(&mut self, stop: Stop) {
        match stop {
            Stop::Internal(_) | Stop::TooNarrow(_) => self.verdict = Err(stop),
            _ => _ = self.path_abandoned.get_or_insert(stop),
        }
    }

    /// The place of each path that it may have.
    pub fn paths(&mut self) -> impl Iterator<Item = &mut Option<Path>> {
        let examples = self.fault.iter_mut().chain(&mut self.alarm);
        [&mut self.path, &mut self.deadlock].into_iter().chain(examples.map(|it| &mut it.path))
    }

    /// Each state that it names beside those of its paths.
    pub fn lone_states(&mut self) -> impl Iterator<Item = &mut Box<[u64]>> {
        let undefined = match &mut self.verdict {
            Err(Stop::Undefined { state, .. }) => Some(state),
            _ => None,
        };
        let examples = self.fault.iter_mut().chain(&mut self.alarm);
        examples.map(|it| &mut it.state).chain(undefined)
    }

    pub fn forget_paths(&mut self) {
        self.paths().for_each(|path| *path = None);
        (self.path_abandoned, self.shortening_abandoned) = (None, None);
    }
}

fn saturated(count: UBig) -> u64 {
    count.try_into().unwrap_or(u64::MAX)
}
