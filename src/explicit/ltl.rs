//! Gives a formula of LTL the cheapest method that is complete for it (Bloem, Ravi and Somenzi,
//! CAV 1999).
//!
//! | the formula, or the automaton of its negation | method |
//! | --- | --- |
//! | has a twin in the paper's fragment | that of the twin, with no product |
//! | terminal | reachability in the product |
//! | weak | a cycle of accepting states, by peeling |
//! | any other | an accepting cycle, by OWCTY |

use super::SpaceEngine;
use super::algorithms::product::{ACCEPTING, Product};
use super::search::Visit;
use crate::engine::{Algorithm, Answer, Path, Prefix, Refusal, Settings};
use crate::formula::Quantifier::All;
use crate::formula::ltl::{Automaton, Linear, Ltl, Strength};
use crate::formula::{Ctl, FragmentQuestion, Liveness, Query, evaluate, recognise};
use crate::machine::{Stop, catch_stop};
use crate::space::{StateSpace, Steps};

const NO_CYCLE: Query<'_> = Query::NoAcceptingCycle { accepting: ACCEPTING };

impl SpaceEngine<'_> {
    /// Answers a query that comes with an automaton, or gets one since the algorithm needs it.
    pub(super) fn by_automaton(
        self,
        query: Query<'_>,
        settings: Settings,
    ) -> Option<Result<Answer, Refusal>> {
        match query {
            Query::Linear(linear) => Some(self.linear(linear, settings)),
            Query::Formula(formula)
                if settings.algorithm.needs_automaton()
                    && let Some((FragmentQuestion::Liveness(asked), negated)) =
                        recognise(formula)
                    && let Liveness { trigger: Some(trigger), goal, .. } = asked =>
            {
                let refuter = Automaton::refuting_leads_to(&trigger, &goal);
                Some(self.in_product(&refuter, NO_CYCLE, settings).map(|answer| Answer {
                    verdict: answer.verdict.map(|holds| holds != negated),
                    ..answer
                }))
            }
            _ => None,
        }
    }

    fn linear(self, linear: &Linear, settings: Settings) -> Result<Answer, Refusal> {
        // A prefix is needed to judge it, whether or not the user wants to see it.
        let tracing = Settings { traces: true, ..settings };
        let mut answer = match (&linear.twin, linear.refuter.strength) {
            _ if settings.algorithm.needs_automaton() => {
                return self.on_whole_runs(linear, settings);
            }
            (Some(twin), _) if only_whole_runs_refute(twin) => {
                return self.decide(Query::Formula(twin), settings);
            }
            (Some(twin), _) => self.decide(Query::Formula(twin), tracing)?,
            (None, Strength::Terminal) => {
                let never_accepts = Ctl::Always(All, rejects().into());
                self.in_product(&linear.refuter, Query::Formula(&never_accepts), tracing)?
            }
            (None, _) => return self.on_whole_runs(linear, settings),
        };
        match (&answer.verdict, &mut answer.path) {
            (Ok(false), Some(Path { loop_start: Some(_), .. })) | (Ok(true) | Err(_), _) => {}
            (Ok(false), Some(path)) if linear.twin.is_none() => {
                match catch_stop(|| cut_to_bad_prefix(self.space, &linear.formula, path)) {
                    Ok(prefix) => answer.prefix = Some(prefix),
                    Err(stop) => answer.verdict = Err(stop),
                }
            }
            (Ok(false), _) => answer.prefix = Some(Prefix::Informative),
        }
        Ok(answer)
    }

    /// Looks for a cycle in the product.
    pub(super) fn on_whole_runs(
        self,
        linear: &Linear,
        settings: Settings,
    ) -> Result<Answer, Refusal> {
        let (automaton, algorithm) = (&linear.refuter, settings.algorithm);
        match (algorithm, automaton.strength) {
            _ if algorithm.needs_automaton() => self.in_product(automaton, NO_CYCLE, settings),
            (Algorithm::Auto, Strength::General) => self.in_product(automaton, NO_CYCLE, settings),
            (_, Strength::General) => Err(Refusal::NeedsCycles(algorithm)),
            _ => {
                // Where the automaton has no move, the product has a deadlock that refutes nothing.
                let leaves = Ctl::Eventually(All, Ctl::Or(vec![rejects(), Ctl::Deadlock]).into());
                let always_leaves = Ctl::Always(All, leaves.into());
                self.in_product(automaton, Query::Formula(&always_leaves), settings)
            }
        }
    }

    /// Answers a query about the product, with paths of the system alone.
    fn in_product(
        self,
        automaton: &Automaton,
        query: Query<'_>,
        settings: Settings,
    ) -> Result<Answer, Refusal> {
        let product = Product::new(self.space, automaton);
        let mut answer = SpaceEngine { space: &product, ..self }.decide(query, settings)?;
        answer.is_complete &= self.monitor.ranks().all(product.has_shown_the_system()) == Ok(true);
        answer.fault.iter_mut().for_each(|fault| fault.state = product.project(&fault.state));
        let projected =
            catch_stop(|| answer.paths().flatten().try_for_each(|path| project(&product, path)));
        answer.verdict = projected.and(answer.verdict);
        Ok(answer)
    }
}

fn rejects() -> Ctl {
    Ctl::Not(Ctl::Atom(ACCEPTING).into())
}

/// Keeps as much of a path to an accepting location as refutes the formula, if that much does.
fn cut_to_bad_prefix(
    space: &dyn StateSpace,
    formula: &Ltl,
    path: &mut Path,
) -> Result<Prefix, Stop> {
    let is_stuck = is_deadlock(space, path.end())?;
    let refutes = |&len: &usize| {
        formula.is_refuted_by_prefix(len, |predicate, at| {
            let is_deadlock = is_stuck && at == path.steps();
            evaluate(predicate, space, &path.states[at], is_deadlock) == Ok(true)
        })
    };
    // The automaton accepts one step after the state that it has read.
    let Some(len) = (path.steps().max(1)..=path.states.len()).find(refutes) else {
        return Ok(Prefix::Uninformative);
    };
    path.truncate(len);
    Ok(Prefix::Informative)
}

/// Whether it is violated only by a lasso or a deadlock, never by a prefix.
fn only_whole_runs_refute(twin: &Ctl) -> bool {
    matches!(recognise(twin), Some((FragmentQuestion::Liveness(asked), _)) if asked.hold == Ctl::Constant(true))
}

fn is_deadlock(space: &dyn StateSpace, state: &[u64]) -> Result<bool, Stop> {
    Ok(Visit::new(space, state, &mut Steps::new(space))?.is_deadlock())
}

/// Keeps the system's part of a path, which ends where the system reaches a deadlock.
fn project(product: &Product<'_>, path: &mut Path) -> Result<(), Stop> {
    path.states.iter_mut().for_each(|state| *state = product.project(state));
    if is_deadlock(product.system, path.end())? {
        let arrival = path.states.iter().position(|state| **state == *path.end());
        path.truncate(arrival.unwrap_or_default() + 1);
    }
    // The automaton may enter its cycle later than the system does.
    path.tighten();
    Ok(())
}
