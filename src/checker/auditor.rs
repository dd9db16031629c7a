//! Has the interpreter confirm every path that comes back from a search.
//!
//! The interpreter shares no code with the compiler, and the path checker none with the
//! algorithms. Where they disagree there is no verdict, but an internal error.

use super::outcome::{self, Evidence};
use super::property::Question;
use super::trace::Ending;
use super::{Error, Incident, Property, Trace};
use crate::checker::validate::{validate, validate_fairness, validate_run};
use crate::dve::{Interpreted, ModelSpace, interpreter};
use crate::engine::{Claim, Fairness, Path};
use crate::explicit::{Findings, Sighting};
use crate::machine::monitor::{Monitor, Phase};
use crate::machine::{Stop, catch_stop};
use crate::space::{StateSpace, Steps};

/// A shorter path is confirmed whatever the monitor says, since that takes next to no time.
const LONG_PATH: usize = 1024;

/// Takes the paths out of `findings`, and gives them back as traces.
pub(super) fn audit(
    property: &Property,
    fairness: Option<Fairness>,
    space: &dyn ModelSpace,
    findings: &mut Findings,
    monitor: &Monitor,
) -> Result<Evidence<Trace>, Error> {
    // A stop that ended the search for a shorter path must not cost the path that was kept.
    let heeds_monitor = findings.shortening_abandoned.is_none() || monitor.check().is_ok();
    let mut auditor =
        Auditor { property, fairness, space, monitor, heeds_monitor, abandoned: None };
    outcome::vet(findings, |atom, state| auditor.undefined(atom, state))?;
    auditor.evidence(findings)
}

/// Puts what a search found into the model's own words, trusting only the interpreter.
struct Auditor<'a> {
    property: &'a Property,
    fairness: Option<Fairness>,
    /// Only to decode states.
    space: &'a dyn ModelSpace,
    monitor: &'a Monitor,
    heeds_monitor: bool,
    abandoned: Option<Stop>,
}

impl Auditor<'_> {
    fn evidence(&mut self, findings: &mut Findings) -> Result<Evidence<Trace>, Error> {
        let fault = findings.fault.take().map(|seen| self.fault(seen)).transpose()?;
        let trace = match (findings.path.take(), &findings.verdict, &self.property.question) {
            (_, _, Question::Faults) => fault.as_ref().and_then(|fault| fault.trace.clone()),
            (Some(path), &Ok(holds), _) => self.verdict_trace(path, holds)?,
            _ => None,
        };
        let deadlock = findings.deadlock.take().map(|path| self.deadlock(path)).transpose()?;
        let failed_assertion = match (findings.alarm.take(), &trace) {
            (Some(seen), _) => Some(self.failed_assertion(seen)?),
            (None, Some(trace @ Trace { ending: Ending::FailedAssertion(why), .. })) => {
                Some(Incident { description: why.clone(), trace: Some(trace.clone()) })
            }
            _ => None,
        };
        let abandoned = findings.path_abandoned.take().or(self.abandoned.take());
        let unshortened = findings.shortening_abandoned.take();
        let mut evidence = Evidence {
            trace,
            abandoned,
            unshortened,
            fault,
            failed_assertion,
            deadlock: deadlock.flatten(),
            ..Evidence::default()
        };
        if let (Some(trace), Ok(false)) = (&mut evidence.trace, &findings.verdict) {
            evidence.false_conjuncts = self.false_conjuncts(trace);
            let last = trace.step_count();
            trace.claims.extend(evidence.false_conjuncts.iter().map(|why| (last, why.clone())));
        }
        Ok(evidence)
    }

    fn false_conjuncts(&self, trace: &Trace) -> Vec<String> {
        let Question::Formula(formula) = &self.property.question else { return Vec::new() };
        let is_deadlock = trace.ending == Ending::Deadlock;
        formula.false_conjuncts(self.property.view.dve(), trace.last(), is_deadlock)
    }

    fn deadlock(&mut self, path: Path) -> Result<Option<Trace>, Error> {
        let Some(mut trace) = self.confirm(path, None)? else { return Ok(None) };
        (trace.ending, trace.description) = (trace.natural_ending(), "path to a deadlock".into());
        let is_stuck = trace.ending == Ending::Deadlock;
        is_stuck.then_some(Some(trace)).ok_or_else(|| disagreement("a state is a deadlock"))
    }

    fn verdict_trace(&mut self, path: Path, holds: bool) -> Result<Option<Trace>, Error> {
        let property = self.property;
        let claims = path.claims.iter().filter_map(|claim| self.claim(claim)).collect();
        let loop_start = path.loop_start;
        let Some(mut trace) = self.confirm(path, Some(holds))? else { return Ok(None) };
        let is_of_assertions = matches!(property.question, Question::Assertions(_));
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
        let Question::Formula(formula) = &self.property.question else { return None };
        let value = if claim.holds { "holds" } else { "fails" };
        Some((claim.position, format!("`{}` {value} here", formula.show(&claim.formula))))
    }

    fn fault(&mut self, seen: Sighting) -> Result<Incident, Error> {
        let fault = self.property.view.faults(&self.space.decode(&seen.state)).next();
        let (fired, why) = fault.ok_or_else(|| disagreement("a step goes wrong"))?;
        self.incident(seen, "a fault", why.clone(), Ending::Fault(fired, why))
    }

    fn failed_assertion(&mut self, seen: Sighting) -> Result<Incident, Error> {
        let failed = self.property.view.failed_assertion(&self.space.decode(&seen.state));
        let why = failed.ok_or_else(|| disagreement("an assertion fails"))?;
        self.incident(seen, "a failed assertion", why.clone(), Ending::FailedAssertion(why))
    }

    fn incident(
        &mut self,
        seen: Sighting,
        kind: &str,
        description: String,
        ending: Ending,
    ) -> Result<Incident, Error> {
        let trace = match seen.path {
            Some(path) if path.states.last() == Some(&seen.state) => self.confirm(path, None)?,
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
    fn confirm(&mut self, mut path: Path, holds: Option<bool>) -> Result<Option<Trace>, Error> {
        self.monitor.enter(Phase::Trace);
        let view = &self.property.view;
        let oracle = Oracle {
            interpreted: Interpreted::new(view.dve(), self.property.atoms(), self.monitor),
            monitor: (self.heeds_monitor && path.states.len() >= LONG_PATH).then_some(self.monitor),
        };
        let mut trace = Trace::start(view);
        if let Err(stop) = trace.reserve(path.states.len()) {
            self.abandoned = Some(stop);
            return Ok(None);
        }
        for position in 0..path.states.len() {
            if oracle.stop().is_some() {
                break;
            }
            let valuation = self.space.decode(&path.states[position]);
            let admits = |step| path.admits(position, step);
            path.states[position] = (oracle.interpreted.encode(&valuation))
                .filter(|_| position == 0 || trace.advance_by(&valuation, admits))
                .ok_or_else(|| disagreement(&format!("step {position} of the trace exists")))?;
        }
        let validity = catch_stop(|| {
            let validity = match holds {
                Some(holds) => validate(&oracle, self.property.query(), holds, &path),
                None => validate_run(&oracle, &path),
            };
            let is_fair = |fairness| validate_fairness(&oracle, fairness, &path);
            let validity = validity.and_then(|()| self.fairness.map_or(Ok(()), is_fair));
            oracle.stop().map_or(Ok(validity), Err)
        });
        let validity = match validity {
            Ok(validity) => validity,
            Err(Stop::Internal(why)) => return Err(Error::internal(why)),
            Err(stop) => {
                self.abandoned = Some(stop);
                return Ok(None);
            }
        };
        validity.map_err(|why| Error::internal(format!("the trace is wrong: {why}")))?;
        Ok(Some(trace))
    }

    /// The user's formula, and not the model, goes wrong in a reachable state.
    fn undefined(&self, atom: usize, state: &[u64]) -> Error {
        let (view, valuation) = (&self.property.view, self.space.decode(state));
        let value = interpreter::holds(view.dve(), &self.property.atoms()[atom], &valuation);
        let (Question::Formula(formula), Err(kind)) = (&self.property.question, value) else {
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
    interpreted: Interpreted<'a>,
    monitor: Option<&'a Monitor>,
}

impl Oracle<'_> {
    fn stop(&self) -> Option<Stop> {
        self.monitor?.check().err()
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
        if self.stop().is_none() {
            self.interpreted.successors(state, out);
        }
    }

    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool> {
        self.stop().is_none().then(|| self.interpreted.holds(atom, state))?
    }
}
