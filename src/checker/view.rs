//! A model with or without its property process, and the words for its steps and values.

use std::fmt;
use std::ops::Range;

use super::Model;
use crate::dve::model::{ProcessId, Slot, Span, TransitionId, VariableId};
use crate::dve::{self, interpreter};

/// What a search runs on: the product with the property process, or the system alone.
#[derive(Clone, Debug)]
pub(crate) struct View {
    pub model: Model,
    pub product: bool,
}

/// A part of the state that has a name of its own.
pub(crate) struct Field {
    pub name: String,
    pub shape: Shape,
}

pub(crate) enum Shape {
    Scalar(Slot),
    Array(Range<Slot>),
    Location(ProcessId),
    Buffer { length: Slot, items: Range<Slot>, arity: usize },
}

/// What a field holds in one state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Value<'a> {
    Number(i32),
    Location(&'a str),
    /// Items of `arity` numbers each, end to end.
    List {
        numbers: &'a [i32],
        arity: usize,
    },
}

impl View {
    pub fn dve(&self) -> &dve::Model {
        if self.product { self.model.whole() } else { self.model.system() }
    }

    fn shows(&self, process: ProcessId) -> bool {
        self.product || self.model.whole().property != Some(process)
    }

    /// Globals, then buffers, then each process with its locals.
    pub fn fields(&self) -> Vec<Field> {
        let dve = self.dve();
        let variables = dve.variables.iter().enumerate().map(|(id, variable)| {
            let slots = variable.slots.clone();
            let shape =
                if variable.is_array { Shape::Array(slots) } else { Shape::Scalar(slots.start) };
            (variable.owner, Field { name: dve.qualified_name(VariableId(id)), shape })
        });
        let buffers = dve.channels.iter().filter_map(|channel| {
            let (buffer, arity) = (channel.buffer.as_ref()?, channel.types.as_ref()?.len());
            let shape = Shape::Buffer { length: buffer.length, items: buffer.items.clone(), arity };
            Some((None, Field { name: channel.name.clone(), shape }))
        });
        let locations = dve
            .process_ids()
            .map(|id| (Some(id), Field { name: dve[id].name.clone(), shape: Shape::Location(id) }));
        let mut fields: Vec<_> = locations.chain(variables).chain(buffers).collect();
        fields.retain(|(owner, _)| owner.is_none_or(|owner| self.shows(owner)));
        fields.sort_by_key(|&(owner, _)| owner);
        fields.into_iter().map(|(_, field)| field).collect()
    }

    pub fn value<'a>(&'a self, field: &Field, state: &'a [i32]) -> Value<'a> {
        match field.shape {
            Shape::Scalar(slot) => Value::Number(state[slot]),
            Shape::Array(ref slots) => Value::List { numbers: &state[slots.clone()], arity: 1 },
            Shape::Location(process) => Value::Location(&self.dve().location(process, state).name),
            Shape::Buffer { length, ref items, arity } => {
                let numbers = &state[items.start..][..state[length] as usize * arity];
                Value::List { numbers, arity }
            }
        }
    }

    /// Each field as `name = value`.
    pub fn assignments(&self, fields: &[Field], state: &[i32]) -> Vec<String> {
        let assignment = |field: &Field| format!("{} = {}", field.name, self.value(field, state));
        fields.iter().map(assignment).collect()
    }

    /// A step as `P: a -> b, Q: c -> d`.
    pub fn describe(&self, fired: &[TransitionId]) -> String {
        self.shown(fired).map(|id| self.dve().describe(id)).collect::<Vec<_>>().join(", ")
    }

    /// The source lines of a step, as `12, 20`.
    pub fn lines(&self, fired: &[TransitionId]) -> String {
        let line =
            |id: TransitionId| self.model.source().line_of(self.dve()[id].span.start).to_string();
        self.shown(fired).map(line).collect::<Vec<_>>().join(", ")
    }

    fn shown(&self, fired: &[TransitionId]) -> impl Iterator<Item = TransitionId> {
        fired.iter().copied().filter(|&id| self.shows(self.dve()[id].process))
    }

    fn place(&self, span: &Span) -> String {
        let source = self.model.source();
        format!("line {} of {}", source.line_of(span.start), source.name())
    }

    /// Each step from `state` that goes wrong, with its kind, transition and line in words.
    pub fn faults(&self, state: &[i32]) -> impl Iterator<Item = (Vec<TransitionId>, String)> {
        interpreter::successors(self.dve(), state).into_iter().filter_map(|step| {
            let fault = step.outcome.err()?;
            let transition = self.dve().describe(fault.transition);
            let place = self.place(&self.dve()[fault.transition].span);
            Some((step.fired, format!("{}, in `{transition}` on {place}", fault.kind)))
        })
    }

    /// The first assertion that fails in `state`, in words.
    pub fn failed_assertion(&self, state: &[i32]) -> Option<String> {
        let dve = self.dve();
        let (process, assertion) = interpreter::failed_assertion(dve, state)?;
        let text = &self.model.source().text()[assertion.span.clone()];
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        let why = match interpreter::evaluate(dve, &assertion.condition, state) {
            Ok(_) => "is false".to_owned(),
            Err(kind) => format!("has no value ({kind})"),
        };
        let (name, location) = (&dve[process].name, &dve.location(process, state).name);
        Some(format!("`{text}` {why} at {name}.{location}, on {}", self.place(&assertion.span)))
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joined = |parts: Vec<String>| parts.join(", ");
        match *self {
            Self::Number(number) => number.fmt(f),
            Self::Location(name) => name.fmt(f),
            Self::List { numbers, arity } => {
                let item = |item: &[i32]| match item {
                    [number] => number.to_string(),
                    _ => format!("{{{}}}", joined(item.iter().map(i32::to_string).collect())),
                };
                write!(f, "[{}]", joined(numbers.chunks(arity).map(item).collect()))
            }
        }
    }
}
