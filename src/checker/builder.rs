//! The settings of a check, and the calls that start one.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::fairness::FairnessChoice;
use super::{Error, Model, Outcome, Property, Run, space};
use crate::engine::Settings;
use crate::engine::{Algorithm, StoreKind};
use crate::machine::MAX_WORKERS;
use crate::machine::monitor::{Limits, Monitor};
use crate::machine::topology::{Placement, Topology};
use crate::space::{Fairness, StateSpace};

/// Decides properties, with the settings that were built into it.
///
/// A search that runs out of memory unwinds, so under `panic = "abort"` it ends the process.
///
/// ```
/// use dvecheck::{Checker, Model, Verdict};
///
/// let model = Model::parse(
///     "byte x;
///      process P { state s; init s; trans s -> s { guard x < 3; effect x = x + 1; }; }
///      system async;",
/// )?;
/// let checker = Checker::new().workers(2).max_memory(1 << 30);
/// assert_eq!(checker.explore(&model)?.states(), 4);
///
/// let outcome = checker.check(&model.formula("A[] x < 2")?)?;
/// assert_eq!(outcome.verdict(), Verdict::Violated);
/// let trace = outcome.trace().expect("a violated invariant has a counterexample");
/// assert_eq!(trace.value(trace.step_count(), "x").as_deref(), Some("2"));
/// # Ok::<(), dvecheck::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Checker {
    pub(crate) workers: usize,
    /// Without constraints, which each check gets from `fairness` and its model.
    pub(crate) settings: Settings<'static>,
    pub(crate) fairness: FairnessChoice,
    pub(crate) interpret: bool,
    pub(crate) limits: Limits,
    pub(crate) coverage: bool,
    pub(crate) reduces: bool,
    pub(crate) fail_fast: bool,
    pub(crate) allows_deadlock: bool,
    pub(crate) verifies: bool,
    pub(super) shuffle: Option<u64>,
}

impl Default for Checker {
    fn default() -> Self {
        Self::new()
    }
}

impl Checker {
    /// A checker that uses every CPU of this process, picks the algorithm, and gives traces. It
    /// stops before the machine or the cgroup runs out of memory.
    pub fn new() -> Self {
        Self {
            workers: Topology::detect().cpus().clamp(1, MAX_WORKERS),
            settings: Settings { traces: true, ..Settings::default() },
            fairness: FairnessChoice::default(),
            interpret: false,
            limits: Limits::default(),
            coverage: false,
            reduces: false,
            fail_fast: false,
            allows_deadlock: false,
            verifies: false,
            shuffle: None,
        }
    }

    /// Sets the number of threads, which is brought into the range from 1 to 1,024.
    pub fn workers(mut self, workers: usize) -> Self {
        self.workers = workers.clamp(1, MAX_WORKERS);
        self
    }

    /// Says whether to pin each worker to a CPU. Without this, they are pinned only if they take
    /// every CPU of the process and no CPU quota is in force, so that checks do not pile up.
    pub fn pin(mut self, pin: bool) -> Self {
        self.limits.placement = if pin { Placement::Fixed } else { Placement::Free };
        self
    }

    /// Sets the algorithm.
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.settings.algorithm = algorithm;
        self
    }

    /// Sets the way in which the visited states are kept. Without this, the compact store is used
    /// wherever the algorithm runs on it, and the shared one elsewhere.
    ///
    /// A store, reduction, the interpreter or a cluster keeps [`Algorithm::Auto`] from trying
    /// decision diagrams.
    pub fn store(mut self, store: StoreKind) -> Self {
        self.settings.store = Some(store);
        self
    }

    /// Lets only those runs count that are fair to every process, beside what a DVE model declares.
    /// In a system of your own, each [`Step`](crate::Step) says which processes take it.
    pub fn fair(mut self, fairness: Fairness) -> Self {
        self.fairness.added = Some(fairness);
        self
    }

    /// Says whether the fairness that a DVE model declares is in force, as it is without this.
    pub fn declared_fairness(mut self, in_force: bool) -> Self {
        self.fairness.drops_declared = !in_force;
        self
    }

    /// Seeds the random walks. The seed can change a trace, but never a verdict.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Says whether to look for counterexamples and witnesses.
    pub fn traces(mut self, traces: bool) -> Self {
        self.settings.traces = traces;
        self
    }

    /// Says whether a path to a state must be a shortest one. That rules out the random walks
    /// that find a deep violation in a state space too large to finish.
    pub fn shortest(mut self, shortest: bool) -> Self {
        self.settings.shortest = shortest;
        self
    }

    /// Says whether to note what never happens in a DVE model: see [`Outcome::coverage`].
    pub fn coverage(mut self, coverage: bool) -> Self {
        self.coverage = coverage;
        self
    }

    /// Says whether to leave out the interleavings of a DVE model that make no difference, by
    /// partial-order reduction. The verdicts and the deadlocks stay the same. A property that
    /// allows none is checked without: see [`Outcome::is_reduced`].
    pub fn reduction(mut self, reduce: bool) -> Self {
        self.reduces = reduce;
        self
    }

    /// Says whether [`Self::verify`] and [`Self::check_all`] stop at the first violation.
    pub fn fail_fast(mut self, fail_fast: bool) -> Self {
        self.fail_fast = fail_fast;
        self
    }

    /// Says whether [`Self::verify`] lets a deadlock pass.
    pub fn allow_deadlock(mut self, allow: bool) -> Self {
        self.allows_deadlock = allow;
        self
    }

    /// Says whether to interpret a DVE model instead of compiling it to machine code.
    pub fn interpret(mut self, interpret: bool) -> Self {
        self.interpret = interpret;
        self
    }

    /// Stops a check once the whole process holds this many bytes.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.limits.memory = Some(bytes);
        self
    }

    /// Stops a check that has run for this long.
    pub fn max_time(mut self, time: Duration) -> Self {
        self.limits.time = Some(time);
        self
    }

    /// Stops a check once `flag` is set. The library installs no signal handler of its own.
    pub fn interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.limits.interrupt = Some(flag);
        self
    }

    /// Visits every state of `model`, or of its product with its property process.
    ///
    /// # Errors
    ///
    /// Only if a self-check fails.
    pub fn explore(&self, model: &Model) -> Result<Outcome, Error> {
        self.check(&model.exploration())
    }

    /// Decides a property of a DVE model.
    ///
    /// # Errors
    ///
    /// If the algorithm cannot decide it or does not run on the store, or it has no value in a
    /// reachable state.
    pub fn check(&self, property: &Property) -> Result<Outcome, Error> {
        self.check_under(property, &self.monitor())
    }

    /// Visits every state of a system of your own.
    ///
    /// # Errors
    ///
    /// If the system panics, or breaks the rules of [`StateSpace`].
    pub fn explore_space(&self, space: &dyn StateSpace) -> Result<Outcome<Run>, Error> {
        space::search(self, space, &[], None)
    }

    /// Decides a formula of CTL or LTL on a system of your own. In the formula, `labels[i]` stands
    /// for the atom that [`StateSpace::holds`] knows as `i`.
    ///
    /// # Errors
    ///
    /// If the formula cannot be read, and as for [`Self::check`] and [`Self::explore_space`].
    pub fn check_space(
        &self,
        space: &dyn StateSpace,
        labels: &[&str],
        formula: &str,
    ) -> Result<Outcome<Run>, Error> {
        space::search(self, space, labels, Some(formula))
    }

    pub(super) fn monitor(&self) -> Monitor {
        Monitor::start(self.limits.clone())
    }
}

/// For the tests: the symbolic engine under a random order, with a collection at every chance.
#[cfg(feature = "unstable-internals")]
pub fn shuffled(checker: Checker, seed: u64) -> Checker {
    Checker { shuffle: Some(seed), ..checker.algorithm(Algorithm::Symbolic) }
}
