//! What a check came to.

use std::fmt;
use std::time::Duration;

use super::property::PropertyKind;
use super::{Count, Coverage, Error, Property, Trace};
use crate::engine::{Answer, StoreKind};
use crate::machine::Stop;
use crate::machine::monitor::Measurement;

/// The answer to a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// The property is true in the initial state.
    Holds,
    /// It is false there.
    Violated,
    /// The search was cut short; see [`Outcome::stopped`].
    Unknown,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Unknown => "unknown",
        })
    }
}

/// Why a search was cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StopReason {
    /// It met its bound on memory, or the system's.
    Memory,
    /// It met its bound on time.
    Time,
    /// The flag given to [`Checker::interrupt`](crate::Checker::interrupt) was set.
    Interrupt,
    /// There are more states, edges or steps from one state than the checker can take.
    Limit,
    /// Another property is violated, and [`Checker::fail_fast`](crate::Checker::fail_fast) is set.
    Violation,
}

impl StopReason {
    /// `None` for a stop that is no outcome, but an error or a call to start again.
    pub(crate) fn of(stop: &Stop) -> Option<Self> {
        match stop {
            Stop::OutOfMemory => Some(Self::Memory),
            Stop::OutOfTime => Some(Self::Time),
            Stop::Interrupted => Some(Self::Interrupt),
            Stop::Violation => Some(Self::Violation),
            Stop::TooMany(_) | Stop::TemporaryFile { .. } => Some(Self::Limit),
            Stop::TooNarrow(_)
            | Stop::Undefined { .. }
            | Stop::Internal(_)
            | Stop::Recalled
            | Stop::Superseded => None,
        }
    }
}

/// The result of a check or an exploration, finished or not.
///
/// `T` is the type of its traces: [`Trace`] for a DVE model, and [`Run`](crate::Run) for a
/// [`StateSpace`](crate::StateSpace) of your own. The counts are of what the search visited, which
/// is less than the whole state space if it found its answer early. Those of type `u64` stop at
/// [`u64::MAX`], and each has an exact twin.
#[derive(Clone, Debug)]
pub struct Outcome<T = Trace> {
    /// Its paths have become the traces below. Its stop, if any, has a [`StopReason`].
    pub(crate) answer: Answer,
    pub(super) trace: Option<T>,
    pub(super) fault: Option<Incident<T>>,
    pub(super) failed_assertion: Option<Incident<T>>,
    pub(super) deadlock: Option<T>,
    pub(super) false_conjuncts: Vec<String>,
    /// The values for which a `forall` is violated, as `r = 1`.
    pub(super) choice: Option<String>,
    /// Why the property holds without saying anything.
    pub(crate) vacuity: Option<String>,
    pub(super) coverage: Option<Coverage>,
    /// The fairness under which the verdict stands, in words.
    pub(crate) fairness: Option<String>,
    pub(crate) cost: Measurement,
    /// Whether an earlier outcome comes from the same search, and bears its cost.
    pub(crate) shares_search: bool,
}

/// A fault or a failed assertion. It displays as what went wrong and where.
#[derive(Clone, Debug)]
pub struct Incident<T = Trace> {
    pub(crate) description: String,
    pub(crate) trace: Option<T>,
}

impl<T> Incident<T> {
    /// A path to the state in which it happens, unless traces are off.
    pub fn trace(&self) -> Option<&T> {
        self.trace.as_ref()
    }
}

impl<T> fmt::Display for Incident<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.description)
    }
}

impl<T> Outcome<T> {
    /// An outcome that has nothing to show yet.
    pub(crate) fn new(answer: Answer, cost: Measurement) -> Self {
        Self {
            vacuity: answer.vacuity.map(|why| why.to_string()),
            answer,
            trace: None,
            fault: None,
            failed_assertion: None,
            deadlock: None,
            false_conjuncts: Vec::new(),
            choice: None,
            coverage: None,
            fairness: None,
            cost,
            shares_search: false,
        }
    }

    /// The answer. An exploration that finishes gives [`Verdict::Holds`].
    pub fn verdict(&self) -> Verdict {
        match self.answer.verdict {
            Ok(true) => Verdict::Holds,
            Ok(false) => Verdict::Violated,
            Err(_) => Verdict::Unknown,
        }
    }

    /// Why the verdict is [`Verdict::Unknown`].
    pub fn stopped(&self) -> Option<StopReason> {
        self.answer.verdict.as_ref().err().and_then(StopReason::of)
    }

    /// The states visited. The error state, once a fault leads to it, counts as one.
    pub fn states(&self) -> u64 {
        self.answer.counts.states
    }

    /// The steps taken, faults included.
    pub fn transitions(&self) -> u64 {
        self.answer.counts.transitions
    }

    /// The visited states with no step. The error state is one.
    pub fn deadlocks(&self) -> u64 {
        self.answer.counts.deadlocks
    }

    /// The steps that led to the error state.
    pub fn faults(&self) -> u64 {
        self.answer.counts.faults
    }

    /// [`Self::states`], however many.
    pub fn exact_states(&self) -> Count {
        Count(self.answer.exact_counts().states)
    }

    /// [`Self::transitions`], however many.
    pub fn exact_transitions(&self) -> Count {
        Count(self.answer.exact_counts().transitions)
    }

    /// [`Self::deadlocks`], however many.
    pub fn exact_deadlocks(&self) -> Count {
        Count(self.answer.exact_counts().deadlocks)
    }

    /// [`Self::faults`], however many.
    pub fn exact_faults(&self) -> Count {
        Count(self.answer.exact_counts().faults)
    }

    pub(crate) fn deadlocks_but_the_error_state(&self) -> Count {
        let has_error_state = self.faults() > 0 && self.deadlocks() > 0;
        Count(self.answer.exact_counts().deadlocks - u8::from(has_error_state))
    }

    pub(crate) fn exact_alarms(&self) -> Count {
        Count(self.answer.exact_counts().alarms)
    }

    /// Whether decision diagrams gave the answer, and not a search that stores each state.
    pub fn is_symbolic(&self) -> bool {
        self.answer.diagrams.is_some()
    }

    /// In a symbolic answer, the nodes in the diagram of the states that were found.
    pub fn final_nodes(&self) -> Option<usize> {
        self.answer.diagrams.as_ref().map(|diagrams| diagrams.final_nodes)
    }

    /// In a symbolic answer, the most nodes that its order of variables held at once.
    pub fn peak_nodes(&self) -> Option<usize> {
        self.answer.diagrams.as_ref().map(|diagrams| diagrams.peak_nodes)
    }

    /// The counterexample or witness, checked step by step.
    ///
    /// `None` if no single path shows the verdict, if traces are off, or if a bound was met while
    /// looking for the path.
    pub fn trace(&self) -> Option<&T> {
        self.trace.as_ref()
    }

    /// One of the faults. They count neither for nor against a property, so do look here.
    pub fn fault(&self) -> Option<&Incident<T>> {
        self.fault.as_ref()
    }

    /// A failed assertion, met while exploring or while checking
    /// [`Model::assertions`](crate::Model::assertions).
    pub fn failed_assertion(&self) -> Option<&Incident<T>> {
        self.failed_assertion.as_ref()
    }

    /// In an exploration that meets a deadlock, a shortest path to one, unless traces are off.
    pub fn deadlock(&self) -> Option<&T> {
        self.deadlock.as_ref()
    }

    /// Whether a finite [trace](Self::trace) may not be a shortest one, as after a random
    /// walk or a reduced search. [`Checker::shortest`](crate::Checker::shortest) asks for one.
    pub fn may_have_shorter_trace(&self) -> bool {
        self.answer.shortening_abandoned.is_some()
    }

    /// For a violated invariant with a trace: the parts of it that are false in the last state,
    /// each with the values that it read. For a violated `forall`, the first names its values.
    pub fn false_conjuncts(&self) -> impl Iterator<Item = &str> {
        self.false_conjuncts.iter().map(String::as_str)
    }

    /// Whether the property holds only because its premise never does, no run meets its assumption,
    /// every run ends in a fault, or its property process has no accepting location.
    pub fn is_vacuous(&self) -> bool {
        self.vacuity.is_some()
    }

    /// What never happens, if [that was asked for](crate::Checker::coverage) and the search was
    /// complete.
    pub fn coverage(&self) -> Option<&Coverage> {
        self.coverage.as_ref()
    }

    /// Whether [reduction](crate::Checker::reduction) was in force. The counts are then those of
    /// the reduced graph, and there is no coverage.
    pub fn is_reduced(&self) -> bool {
        self.answer.is_reduced
    }

    /// Why the search was not reduced, although that was asked for.
    pub fn why_unreduced(&self) -> Option<String> {
        self.answer.why_unreduced.clone()
    }

    /// The store that kept the states, unless the answer [is symbolic](Self::is_symbolic).
    pub fn store(&self) -> StoreKind {
        self.answer.store
    }

    /// The wall-clock time of the check.
    pub fn time(&self) -> Duration {
        self.cost.time
    }

    /// What a reader of the verdict must know too, each as a clause.
    pub(crate) fn caveats(&self, property: &Property) -> impl Iterator<Item = String> {
        let vacuity = self.vacuity.iter().map(|why| format!("vacuously: {why}"));
        let is_shown = self.trace().is_some()
            || self.answer.verdict.is_err()
            || self.is_vacuous()
            || matches!(property.kind, PropertyKind::Faults);
        let faults = (self.faults() > 0 && !is_shown)
            .then(|| "but runs that end in a fault are left out".to_owned());
        self.choice.iter().map(|choice| format!("for {choice}")).chain(vacuity).chain(faults)
    }
}

/// Turns the stops that mean a mistake into errors. `undefined` explains an atom with no value.
pub(super) fn reject_mistakes(
    answer: &Answer,
    undefined: impl FnOnce(usize, &[u64]) -> Error,
) -> Result<(), Error> {
    match &answer.verdict {
        Err(Stop::Internal(message)) => Err(Error::internal(message)),
        Err(Stop::Undefined { atom, state }) => Err(undefined(*atom, state)),
        _ => Ok(()),
    }
}
