//! Gives a formula of LTL the cheapest method that is complete for it (Bloem, Ravi and Somenzi,
//! CAV 1999).
//!
//! | the formula, or the automaton of its negation | method |
//! | --- | --- |
//! | has a twin in the paper's fragment | that of the twin, with no product |
//! | terminal | reachability in the product |
//! | weak | a cycle of accepting states, by peeling |
//! | any other | an accepting cycle, by OWCTY |

use super::plan::Refusal;
use super::{Findings, Job, Settings};
use crate::engine::{Algorithm, Path};
use crate::explicit::algorithms::product::{ACCEPTING, Product};
use crate::explicit::search::Visit;
use crate::formula::ltl::{Automaton, Linear, Ltl, Strength};
use crate::formula::{Ctl, Quantifier::All, Query, Question, evaluate, recognise};
use crate::machine::{Stop, catch_stop};
use crate::space::{Fields, StateSpace, Steps};

impl Job<'_> {
    pub(super) fn linear(self, linear: &Linear) -> Result<Findings, Refusal> {
        let (automaton, algorithm) = (&linear.refuter, self.settings.algorithm);
        let by_cycle = Query::NoAcceptingCycle { accepting: ACCEPTING };
        if algorithm.needs_automaton() {
            return self.in_product(automaton, by_cycle);
        }
        let rejects = || Ctl::Not(Ctl::Atom(ACCEPTING).into());
        let tracing = Self { settings: Settings { traces: true, ..self.settings }, ..self };
        let by_prefix = match (&linear.twin, automaton.strength) {
            (Some(twin), _) if only_whole_runs_refute(twin) => {
                return self.run(Query::Formula(twin));
            }
            (Some(twin), _) => Some(tracing.run(Query::Formula(twin))?),
            (None, Strength::Terminal) => {
                let never_accepts = Ctl::Always(All, rejects().into());
                Some(tracing.in_product(automaton, Query::Formula(&never_accepts))?)
            }
            _ => None,
        };
        let formula = linear.twin.is_none().then_some(&linear.formula);
        if let Some(findings) = by_prefix.and_then(|findings| self.follow_up(formula, findings)) {
            return Ok(findings);
        }
        if automaton.strength == Strength::General {
            return match algorithm {
                Algorithm::Auto => self.in_product(automaton, by_cycle),
                _ => Err(Refusal::NeedsCycles(algorithm)),
            };
        }
        // Where the automaton has no move, the product has a deadlock that refutes nothing.
        let leaves = Ctl::Eventually(All, Ctl::Or(vec![rejects(), Ctl::Deadlock]).into());
        self.in_product(automaton, Query::Formula(&Ctl::Always(All, leaves.into())))
    }

    /// Answers a query about the product, with paths of the system alone.
    pub(super) fn in_product(
        self,
        with: &Automaton,
        query: Query<'_>,
    ) -> Result<Findings, Refusal> {
        let product = Product::new(self.space, with);
        let mut findings = Job { space: &product, ..self }.run(query)?;
        findings.is_complete &=
            self.monitor.ranks().all(product.has_shown_the_system()) == Ok(true);
        let project = |path: Option<Path>| path.map(|path| project(&product, path)).transpose();
        let projected = catch_stop(|| {
            findings.path = project(findings.path.take())?;
            if let Some(fault) = &mut findings.fault {
                fault.state = product.project(&fault.state);
                fault.path = project(fault.path.take())?;
            }
            Ok(())
        });
        findings.verdict = projected.and(findings.verdict);
        Ok(findings)
    }

    /// Runs into the error state are left out, so a prefix refutes the formula only if some other
    /// run goes on from it. `None` if none does, which leaves the verdict open.
    ///
    /// A prefix that refutes a twin shows that by itself. A product's is fitted to `formula`.
    pub fn follow_up(self, formula: Option<&Ltl>, mut findings: Findings) -> Option<Findings> {
        if findings.verdict == Ok(false) {
            let goes_on = catch_stop(|| match &mut findings.path {
                Some(path) if path.loop_start.is_some() => Ok(true),
                Some(path) => self.go_on(formula, path),
                None => Err(findings.path_abandoned.take().unwrap_or(Stop::OutOfMemory)),
            });
            findings.verdict = goes_on.map(|goes_on| goes_on.then_some(false)).transpose()?;
        }
        if !self.settings.traces || findings.verdict.is_err() {
            findings.forget_paths();
        }
        Some(findings)
    }

    /// Whether a run goes on from `path`. If so, `path` becomes as much as refutes the formula.
    fn go_on(self, formula: Option<&Ltl>, path: &mut Path) -> Result<bool, Stop> {
        let is_stuck = is_deadlock(self.space, path.end())?;
        let refutes = |formula: &Ltl, len: usize| {
            formula.is_refuted_by_prefix(len, |predicate, at| {
                let is_deadlock = is_stuck && at == path.steps();
                evaluate(predicate, self.space, &path.states[at], is_deadlock) == Ok(true)
            })
        };
        // The automaton accepts one step after the state that it has read.
        let enough = match formula {
            Some(formula) => (path.steps()..=path.states.len()).find(|&len| refutes(formula, len)),
            None => Some(path.states.len()),
        };
        let traces = self.settings.traces && enough.is_none();
        let job = Self { settings: Settings { traces, ..self.settings }, ..self };
        let run = job.run_from(path.end());
        if run.verdict? {
            return Ok(false);
        }
        match (enough, run.path) {
            (Some(len), _) => path.truncate(len),
            (None, Some(rest)) => path.append(rest),
            (None, None) => return run.path_abandoned.map_or(Ok(true), Err),
        }
        Ok(true)
    }

    /// Asks whether every run from `start` ends in a fault.
    fn run_from(self, start: &[u64]) -> Findings {
        let settings = Settings { algorithm: Algorithm::Auto, store: None, ..self.settings };
        let job = Job { space: &Restarted { space: self.space, start }, settings, ..self };
        let never_ends = Ctl::Eventually(All, Ctl::Constant(false).into());
        job.run(Query::Formula(&never_ends)).expect("`auto` refuses no formula")
    }
}

/// Whether it is violated only by a lasso or a deadlock, never by a prefix.
fn only_whole_runs_refute(twin: &Ctl) -> bool {
    matches!(recognise(twin), Some((Question::Liveness(asked), _)) if asked.hold == Ctl::Constant(true))
}

fn is_deadlock(space: &dyn StateSpace, state: &[u64]) -> Result<bool, Stop> {
    Ok(Visit::new(space, state, &mut Steps::new(space))?.is_deadlock())
}

/// The system's part of a path, which ends where the system reaches a deadlock.
fn project(product: &Product<'_>, mut path: Path) -> Result<Path, Stop> {
    path.states.iter_mut().for_each(|state| *state = product.project(state));
    if is_deadlock(product.system, path.end())? {
        let arrival = path.states.iter().position(|state| **state == *path.end());
        path.truncate(arrival.unwrap_or_default() + 1);
    }
    // The automaton may enter its cycle later than the system does.
    path.tighten();
    Ok(path)
}

/// A state space with another initial state.
struct Restarted<'a> {
    space: &'a dyn StateSpace,
    start: &'a [u64],
}

impl StateSpace for Restarted<'_> {
    fn state_bits(&self) -> usize {
        self.space.state_bits()
    }

    fn initial(&self, state: &mut [u64]) {
        state.copy_from_slice(self.start);
    }

    fn successors(&self, state: &[u64], out: &mut Steps) {
        self.space.successors(state, out);
    }

    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool> {
        self.space.holds(atom, state)
    }

    fn fields(&self) -> Fields {
        self.space.fields()
    }
}
