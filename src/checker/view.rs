//! A model with or without its property process, and the words for its steps.

use std::fmt;

use super::Model;
use super::field::{Field, Value};
use crate::dve::interpreter::{Fault, Message};
use crate::dve::model::{ProcessId, TransitionId, Type};
use crate::dve::{self, Source, interpreter};

/// What a search runs on: the product with the property process, or the system alone.
#[derive(Clone, Debug)]
pub(crate) struct View {
    pub model: Model,
    pub product: bool,
}

/// Where something is written. It displays as `17`, or as `17 via 23`.
pub(crate) struct Line {
    pub number: usize,
    /// The other line that uses the m4 macro in whose body it stands.
    pub call: Option<usize>,
}

impl View {
    pub fn dve(&self) -> &dve::Model {
        if self.product { self.model.product() } else { self.model.system() }
    }

    pub(super) fn shows(&self, process: ProcessId) -> bool {
        self.product || self.model.product().property != Some(process)
    }

    /// The transitions of a step, but for that of a property process which is left out.
    pub fn shown(&self, fired: &[TransitionId]) -> impl Iterator<Item = TransitionId> {
        fired.iter().copied().filter(|&id| self.shows(self.dve()[id].process))
    }

    fn each(&self, fired: &[TransitionId], text: impl Fn(TransitionId) -> String) -> String {
        self.shown(fired).map(text).collect::<Vec<_>>().join(", ")
    }

    /// A step as `P: a -> b, Q: c -> d`.
    pub fn describe(&self, fired: &[TransitionId]) -> String {
        self.each(fired, |id| self.dve().describe(id))
    }

    /// What steps share if they differ only in their instances and in the values that they select.
    pub fn as_written(&self, fired: &[TransitionId]) -> Vec<usize> {
        fired.iter().map(|&id| self.dve()[id].span.start).collect()
    }

    /// The lines on which the transitions of a step begin, as `12, 20`.
    pub fn lines(&self, fired: &[TransitionId]) -> String {
        self.each(fired, |id| self.model.source().line_of(self.dve()[id].span.start).to_string())
    }

    pub fn line(&self, id: TransitionId) -> Line {
        let (source, span) = (self.model.source(), &self.dve()[id].span);
        // What stands before the arrow may be an argument of the macro.
        let arrow = source.text()[span.clone()].find("->").map(|at| span.start + at);
        let in_macro = arrow.filter(|&arrow| source.call_line_of(arrow).is_some());
        Line::of(source, in_macro.unwrap_or(span.start))
    }

    /// The lines of a step, as `line 12` or `lines 12, 17 via 23`.
    pub fn lines_in_words(&self, fired: &[TransitionId]) -> String {
        match self.each(fired, |id| self.line(id).to_string()) {
            lines if lines.contains(',') => format!("lines {lines}"),
            line => format!("line {line}"),
        }
    }

    /// The message of a step from `state_before`, and what it carries. `None` if the step uses no
    /// channel, or goes wrong before its values are known.
    pub fn message(
        &self,
        state_before: &[i32],
        fired: &[TransitionId],
    ) -> Option<(Message, Value<'_>)> {
        let dve = self.dve();
        let message = interpreter::message(dve, state_before, fired)?;
        let types = dve[message.channel].types.clone();
        let types = types.unwrap_or_else(|| self.types_passed(fired[0], fired[1]));
        let value = Value::message(dve, &types, &message.values);
        Some((message, value))
    }

    /// An untyped channel passes values of the variables that are sent, or else that receive.
    fn types_passed(&self, sender: TransitionId, receiver: TransitionId) -> Vec<Type> {
        let dve = self.dve();
        let type_of = |(position, value)| {
            let store = dve[receiver].stores().find(|store| store.0 == position);
            dve.type_of(value).or(store.map(|(_, to)| dve[to.variable].ty)).unwrap_or(Type::Int)
        };
        dve[sender].sent().iter().enumerate().map(type_of).collect()
    }

    /// The message of a step as `c!`, `c!7` or `c!{1, 2}`, and with `?` if it leaves a buffer.
    pub fn describe_message(&self, state_before: &[i32], fired: &[TransitionId]) -> Option<String> {
        let (Message { channel, sender, .. }, value) = self.message(state_before, fired)?;
        let direction = if sender.is_some() { '!' } else { '?' };
        Some(format!("{}{direction}{value}", self.dve().channel_name(channel)))
    }

    /// The message of a step and the values that it changes, as `c!7; x = 7, v[1] = 0`.
    pub fn effect(
        &self,
        fields: &[Field],
        before: &[i32],
        fired: &[TransitionId],
        after: &[i32],
    ) -> String {
        let changes = self.changes(fields, before, after);
        let mut parts = Vec::from_iter(self.describe_message(before, fired));
        parts.extend((!changes.is_empty()).then(|| changes.join(", ")));
        parts.join("; ")
    }

    fn place(&self, line: Line) -> String {
        format!("line {line} of {}", self.model.source().name())
    }

    /// The kind, the transition and the line of a fault, in words.
    pub fn describe_fault(&self, fault: &Fault) -> String {
        let transition = self.dve().describe(fault.transition);
        let place = self.place(self.line(fault.transition));
        format!("{}, in `{transition}` on {place}", fault.kind)
    }

    /// Each step from `state` that goes wrong, and why.
    pub fn faults(&self, state: &[i32]) -> impl Iterator<Item = (Vec<TransitionId>, String)> {
        let steps = interpreter::successors(self.dve(), state);
        steps.filter_map(|step| Some((step.fired, self.describe_fault(&step.outcome.err()?))))
    }

    /// The first assertion that fails in `state`, in words.
    pub fn failed_assertion(&self, state: &[i32]) -> Option<String> {
        let (dve, source) = (self.dve(), self.model.source());
        let (process, assertion) = interpreter::failed_assertion(dve, state)?;
        let text = &source.text()[assertion.span.clone()];
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        let why = match interpreter::evaluate(dve, &assertion.condition, state) {
            Ok(_) => "is false".to_owned(),
            Err(kind) => format!("has no value ({kind})"),
        };
        let (name, location) = (&dve[process].name, &dve.location(process, state).name);
        let place = self.place(Line::of(source, assertion.span.start));
        Some(format!("`{text}` {why} at {name}.{location}, on {place}"))
    }
}

impl Line {
    fn of(source: &Source, offset: usize) -> Self {
        let number = source.line_of(offset);
        Self { number, call: source.call_line_of(offset).filter(|&call| call != number) }
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.call {
            Some(call) => write!(f, "{} via {call}", self.number),
            None => self.number.fmt(f),
        }
    }
}
