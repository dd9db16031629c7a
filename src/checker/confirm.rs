//! Has the interpreter confirm every path that comes back from a search.
//!
//! The interpreter shares no code with the compiler, and the path checker none with the
//! algorithms. Where they disagree there is no verdict, but an internal error.

use super::outcome::reject_mistakes;
use super::property::PropertyKind;
use super::trace::Ending;
use super::validate::validate_path;
use super::{Error, Incident, Outcome, Property, Trace};
use crate::dve::{Interpreted, ModelSpace, interpreter};
use crate::engine::{Answer, Claim, Constraints, Example, Path};
use crate::machine::monitor::{Monitor, Phase};
use crate::machine::{Stop, catch_stop};
use crate::space::{StateSpace, Steps};

/// A shorter path is confirmed whatever the monitor says, since that takes next to no time.
const LONG_PATH: usize = 1024;

/// Turns the paths of an answer into traces, and ends the monitor's lap.
pub(super) fn confirm(
    property: &Property,
    mut answer: Answer,
    fairness: Option<&Constraints>,
    monitor: &Monitor,
) -> Result<Outcome, Error> {
    let mut confirmer = Confirmer {
        property,
        interpreted: Interpreted::new(property.view.dve(), property.atoms(), monitor),
        fairness,
        monitor,
        // A stop that ended the search for a shorter path must not cost the path that was kept.
        heeds_monitor: answer.shortening_abandoned.is_none() || monitor.check().is_ok(),
        abandoned: None,
    };
    reject_mistakes(&answer, |atom, state| confirmer.undefined(atom, state))?;

    let is_of_faults = matches!(property.kind, PropertyKind::Faults);
    if is_of_faults && answer.verdict == Ok(false) {
        // The search ended before it counted the step that it was looking for.
        answer.counts.faults = answer.counts.faults.max(1);
        answer.fault = answer.path.take().map(Example::from).or(answer.fault);
    }
    let fault = answer.fault.take().map(|example| confirmer.fault(example)).transpose()?;
    let mut trace = match (answer.path.take(), &answer.verdict) {
        _ if is_of_faults => fault.as_ref().and_then(|fault| fault.trace.clone()),
        (Some(path), &Ok(holds)) => confirmer.verdict_trace(path, holds)?,
        _ => None,
    };
    let deadlock = answer.deadlock.take().map(|path| confirmer.deadlock(path)).transpose()?;
    let failed_assertion = match (answer.alarm.take(), &trace) {
        (Some(example), _) => Some(confirmer.failed_assertion(example)?),
        (None, Some(trace @ Trace { ending: Ending::FailedAssertion(why), .. })) => {
            Some(Incident { description: why.clone(), trace: Some(trace.clone()) })
        }
        _ => None,
    };
    let mut false_conjuncts = Vec::new();
    if let (Some(trace), Ok(false)) = (&mut trace, &answer.verdict) {
        false_conjuncts = confirmer.false_conjuncts(trace);
        let last = trace.step_count();
        trace.claims.extend(false_conjuncts.iter().map(|why| (last, why.clone())));
    }
    answer.path_abandoned = answer.path_abandoned.or(confirmer.abandoned);
    let (deadlock, outcome) = (deadlock.flatten(), Outcome::new(answer, monitor.lap()));
    Ok(Outcome { trace, fault, failed_assertion, deadlock, false_conjuncts, ..outcome })
}

/// Puts what a search found into the model's own words, trusting only the interpreter.
struct Confirmer<'a> {
    property: &'a Property,
    interpreted: Interpreted<'a>,
    fairness: Option<&'a Constraints>,
    monitor: &'a Monitor,
    heeds_monitor: bool,
    abandoned: Option<Stop>,
}

impl Confirmer<'_> {
    fn false_conjuncts(&self, trace: &Trace) -> Vec<String> {
        let PropertyKind::Formula(formula) = &self.property.kind else { return Vec::new() };
        let is_deadlock = trace.ending == Ending::Deadlock;
        formula.false_conjuncts(self.property.view.dve(), trace.last(), is_deadlock)
    }

    fn deadlock(&mut self, path: Path) -> Result<Option<Trace>, Error> {
        let Some(mut trace) = self.replay(path, None)? else { return Ok(None) };
        (trace.ending, trace.description) = (trace.natural_ending(), "path to a deadlock".into());
        let is_stuck = trace.ending == Ending::Deadlock;
        is_stuck.then_some(Some(trace)).ok_or_else(|| disagreement("a state is a deadlock"))
    }

    fn verdict_trace(&mut self, path: Path, holds: bool) -> Result<Option<Trace>, Error> {
        let property = self.property;
        let claims = path.claims.iter().filter_map(|claim| self.claim(claim)).collect();
        let loop_start = path.loop_start;
        let Some(mut trace) = self.replay(path, Some(holds))? else { return Ok(None) };
        let is_of_assertions = matches!(property.kind, PropertyKind::Assertions(_));
        let failed = property.view.failed_assertion(trace.last()).filter(|_| is_of_assertions);
        trace.ending = match (loop_start, failed) {
            (Some(start), _) => Ending::Loop(start),
            (None, Some(why)) => Ending::FailedAssertion(why),
            (None, None) => trace.natural_ending(),
        };
        trace.claims = claims;
        let kind = if holds { "witness for" } else { "counterexample to" };
        trace.description = format!("{kind} {property}");
        Ok(Some(trace))
    }

    fn claim(&self, claim: &Claim) -> Option<(usize, String)> {
        let PropertyKind::Formula(formula) = &self.property.kind else { return None };
        let value = if claim.holds { "holds" } else { "fails" };
        Some((claim.position, format!("`{}` {value} here", formula.show(&claim.formula))))
    }

    fn fault(&mut self, example: Example) -> Result<Incident, Error> {
        let fault = self.property.view.faults(&self.interpreted.decode(&example.state)).next();
        let (fired, why) = fault.ok_or_else(|| disagreement("a step goes wrong"))?;
        self.incident(example, "a fault", why.clone(), Ending::Fault(fired, why))
    }

    fn failed_assertion(&mut self, example: Example) -> Result<Incident, Error> {
        let failed = self.property.view.failed_assertion(&self.interpreted.decode(&example.state));
        let why = failed.ok_or_else(|| disagreement("an assertion fails"))?;
        self.incident(example, "a failed assertion", why.clone(), Ending::FailedAssertion(why))
    }

    fn incident(
        &mut self,
        example: Example,
        kind: &str,
        description: String,
        ending: Ending,
    ) -> Result<Incident, Error> {
        let trace = match example.path {
            Some(path) if path.states.last() == Some(&example.state) => self.replay(path, None)?,
            Some(_) => return Err(Error::internal(format!("the path to {kind} ends elsewhere"))),
            None => None,
        };
        let trace = trace.map(|mut trace| {
            (trace.ending, trace.description) = (ending, format!("path to {kind}"));
            trace
        });
        Ok(Incident { description, trace })
    }

    /// Checks that `path` is a run, and that it shows the verdict `holds` if there is one, and
    /// names its steps. `None` if the monitor stops the work.
    fn replay(&mut self, path: Path, holds: Option<bool>) -> Result<Option<Trace>, Error> {
        self.monitor.enter(Phase::Trace);
        let oracle = Oracle {
            interpreted: &self.interpreted,
            monitor: (self.heeds_monitor && path.states.len() >= LONG_PATH).then_some(self.monitor),
        };
        let replayed = catch_stop(|| {
            let mut trace = Trace::start(&self.property.view);
            trace.reserve(path.states.len())?;
            for (position, state) in path.states.iter().enumerate().skip(1) {
                oracle.check()?;
                let next = self.interpreted.decode(state);
                if !trace.advance_by(&next, |it| path.admits(position, it)) {
                    return Ok(Err(disagreement(&format!("step {position} of the trace exists"))));
                }
            }
            let shows = holds.map(|holds| (self.property.query(), holds));
            let validity = validate_path(&oracle, &path, shows, self.fairness);
            oracle.check()?;
            let wrong = |why| Error::internal(format!("the trace is wrong: {why}"));
            Ok(validity.map(|()| trace).map_err(wrong))
        });
        match replayed {
            Ok(trace) => trace.map(Some),
            Err(Stop::Internal(why)) => Err(Error::internal(why)),
            Err(stop) => {
                self.abandoned = Some(stop);
                Ok(None)
            }
        }
    }

    /// The user's formula, and not the model, goes wrong in a reachable state.
    fn undefined(&self, atom: usize, state: &[u64]) -> Error {
        let (view, valuation) = (&self.property.view, self.interpreted.decode(state));
        let value = interpreter::holds(view.dve(), &self.property.atoms()[atom], &valuation);
        let (PropertyKind::Formula(formula), Err(kind)) = (&self.property.kind, value) else {
            return disagreement("the formula has no value");
        };
        let state = view.assignments(&view.fields(), &valuation).join(", ");
        Error::placed(formula.undefined(atom, kind, state))
    }
}

fn disagreement(finding: &str) -> Error {
    Error::internal(format!("the search found that {finding}, but the interpreter disagrees"))
}

/// The interpreter, until the monitor calls a stop. Then it gives no more answers, so that the
/// check of a path with millions of steps ends at once, with a result that means nothing.
struct Oracle<'a> {
    interpreted: &'a Interpreted<'a>,
    monitor: Option<&'a Monitor>,
}

impl Oracle<'_> {
    fn check(&self) -> Result<(), Stop> {
        self.monitor.map_or(Ok(()), Monitor::check)
    }
}

impl StateSpace for Oracle<'_> {
    fn state_bits(&self) -> usize {
        self.interpreted.state_bits()
    }

    fn initial(&self, state: &mut [u64]) {
        self.interpreted.initial(state);
    }

    fn successors(&self, state: &[u64], out: &mut Steps) {
        if self.check().is_ok() {
            self.interpreted.successors(state, out);
        }
    }

    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool> {
        self.check().ok().and_then(|()| self.interpreted.holds(atom, state))
    }
}
