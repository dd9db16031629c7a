//! A model with or without its property process, and the words for its steps.

use std::fmt;

use super::Model;
use crate::dve::interpreter::Fault;
use crate::dve::model::{ProcessId, TransitionId};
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
