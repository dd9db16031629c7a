//! Confirms with the interpreter that a saved trace is a run of a model.
//!
//! The states make the run. The names of the steps only choose among steps between the same two
//! states, so a trace outlives edits that leave the model's behaviour alone.

use std::io::{self, BufRead};

use super::{Envelope, State};
use crate::checker::Model;
use crate::checker::field::Field;
use crate::checker::trace::{Ending, Trace};
use crate::checker::view::View;
use crate::dve::interpreter::{fire, steps};

/// What came of replaying a well-formed trace file.
pub(crate) struct Replay {
    /// As much of the trace as is a run. `None` if even its first state is wrong.
    pub run: Option<Trace>,
    pub rejection: Option<Rejection>,
    /// What the file says that it shows. Nothing confirms this.
    pub description: Option<String>,
}

/// The first part of a trace that is no part of a run.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Rejection {
    #[error("state 0 is not the initial state: {0}")]
    Start(String),
    #[error("step {0} is not a step of the model: {1}")]
    Step(usize, String),
    #[error("the cycle does not close: {0}")]
    Loop(String),
    #[error("step {0}, `{1}`, is not a fault of the model")]
    Fault(usize, String),
    #[error("no assertion fails in state {0}, the last")]
    Assertion(usize),
}

/// A replay under way.
struct Replayer {
    trace: Trace,
    fields: Vec<Field>,
}

impl Replay {
    /// # Errors
    ///
    /// If `input` cannot be read or is not in the Informal Trace Format.
    pub fn of(model: &Model, input: impl BufRead) -> io::Result<Self> {
        let (mut replayer, mut rejection) = (None::<Replayer>, None);
        // Reading goes on after a rejection, since a broken file is the graver complaint.
        let envelope = super::read(input, &mut |state| match &mut replayer {
            _ if rejection.is_some() => {}
            Some(replayer) => rejection = replayer.follow(&state).err(),
            None => match Replayer::start(model, &state) {
                Ok(started) => replayer = Some(started),
                Err(why) => rejection = Some(Rejection::Start(why)),
            },
        })?;
        if let (Some(replayer), None) = (&mut replayer, &rejection) {
            rejection = replayer.ending(&envelope).map(|end| replayer.trace.ending = end).err();
        }
        let run = replayer.map(|replayer| replayer.trace);
        Ok(Self { run, rejection, description: envelope.meta.description })
    }
}

impl Replayer {
    fn start(model: &Model, state: &State) -> Result<Self, String> {
        // A trace has at most one property process, and that of a formula has none.
        let product = model.products().find(|each| {
            each.product().property.is_some_and(|id| state.contains_key(&each.product()[id].name))
        });
        let view = View { model: product.unwrap_or(model).clone(), product: product.is_some() };
        let replayer = Self { trace: Trace::start(&view), fields: view.fields() };
        let valuation = super::decode(&view, &replayer.fields, state)?;
        match replayer.difference(&valuation, replayer.trace.last()) {
            Some((name, found, real)) => Err(format!("{name} starts as {real}, not {found}")),
            None => Ok(replayer),
        }
    }

    fn follow(&mut self, state: &State) -> Result<(), Rejection> {
        let number = self.trace.step_count() + 1;
        let label = super::label(state);
        let next = super::decode(&self.trace.view, &self.fields, state)
            .map_err(|why| Rejection::Step(number, why))?;
        if self.trace.advance(&next, label) {
            return Ok(());
        }
        Err(Rejection::Step(number, self.why_no_step(&next, label.map(|label| label.step))))
    }

    fn why_no_step(&self, next: &[i32], named: Option<&str>) -> String {
        let (view, from) = (&self.trace.view, self.trace.step_count());
        let Some(named) = named else { return format!("none leads there from state {from}") };
        let (dve, state) = (view.dve(), self.trace.last());
        let step = steps(dve, state).find(|fired| view.describe(fired) == named);
        match step.map(|fired| fire(dve, state, &fired)) {
            None => format!("`{named}` is not enabled in state {from}"),
            Some(Err(fault)) => format!("`{named}` goes wrong in state {from}: {}", fault.kind),
            Some(Ok(real)) => match self.difference(next, &real) {
                Some((name, found, real)) => {
                    format!("after `{named}`, {name} is {real}, but the trace has {found}")
                }
                None => format!("`{named}` does not lead there from state {from}"),
            },
        }
    }

    fn ending(&self, envelope: &Envelope) -> Result<Ending, Rejection> {
        let (trace, view, last) = (&self.trace, &self.trace.view, self.trace.step_count());
        // Whatever the file claims must be so, even if it claims several endings.
        let fault = envelope.meta.fault.as_ref().map(|named| {
            let faults = view.faults(trace.last());
            let alike = faults.filter(|(fired, _)| view.describe(fired) == *named);
            let fault = alike.min_by_key(|(_, why)| envelope.meta.fault_reason != *why);
            fault.ok_or_else(|| Rejection::Fault(last + 1, named.clone()))
        });
        let (fault, failed) = (fault.transpose()?, view.failed_assertion(trace.last()));
        if envelope.meta.failed_assertion.is_some() && failed.is_none() {
            return Err(Rejection::Assertion(last));
        }
        if let Some(start) = envelope.loop_start {
            if start >= last {
                let why = format!("it starts at state {start}, but the last state is {last}");
                return Err(Rejection::Loop(why));
            }
            return match self.difference(trace.state(start), trace.last()) {
                None => Ok(Ending::Loop(start)),
                Some((name, first, then)) => Err(Rejection::Loop(format!(
                    "{name} is {first} in state {start}, but {then} after step {last}, the last"
                ))),
            };
        }
        if let Some((fired, why)) = fault {
            return Ok(Ending::Fault(fired, why));
        }
        Ok(failed.map_or_else(|| trace.natural_ending(), Ending::FailedAssertion))
    }

    /// The first field in which two states differ, and its value in each.
    fn difference(&self, one: &[i32], other: &[i32]) -> Option<(&str, String, String)> {
        self.fields.iter().find_map(|field| {
            let view = &self.trace.view;
            let (one, other) = (view.value(field, one), view.value(field, other));
            (one != other).then(|| (&*field.name, one.to_string(), other.to_string()))
        })
    }
}
