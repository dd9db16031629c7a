//! Formulas of LTL, and the product with an automaton. A cycle of accepting states is sought by
//! peeling if the automaton is weak, and any other by OWCTY.

use super::SpaceEngine;
use super::algorithms::product::{ACCEPTING, Product};
use crate::engine::{Algorithm, Answer, LtlMethod, Path, Refusal, Settings, drop_stuttering};
use crate::formula::Quantifier::All;
use crate::formula::ltl::{Automaton, Linear, Strength};
use crate::formula::{Ctl, FragmentQuestion, Liveness, Query, recognise};
use crate::machine::{Stop, catch_stop};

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
        let is_for_cycles = settings.algorithm.needs_automaton();
        let method = if is_for_cycles { LtlMethod::Cycle } else { LtlMethod::of(linear) };
        let settings = Settings { traces: settings.traces || method.may_find_prefix(), ..settings };
        let mut answer = match method {
            LtlMethod::Twin(twin) => self.decide(Query::Formula(twin), settings)?,
            LtlMethod::Reach => {
                let never_accepts = Ctl::Always(All, rejects().into());
                self.in_product(&linear.refuter, Query::Formula(&never_accepts), settings)?
            }
            LtlMethod::Cycle => self.on_whole_runs(linear, settings)?,
        };
        method.note_prefix(self.space, &linear.formula, &mut answer);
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

/// Keeps the system's part of a path.
fn project(product: &Product<'_>, path: &mut Path) -> Result<(), Stop> {
    path.states.iter_mut().for_each(|state| *state = product.project(state));
    drop_stuttering(product.system, path)
}
