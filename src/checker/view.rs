//! A model with or without its property process, and the words for its steps and values.

use std::fmt;
use std::ops::Range;

use super::Model;
use crate::dve::interpreter::Fault;
pub(crate) use crate::dve::interpreter::Message;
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
            let shape = if variable.dimensions.is_empty() {
                Shape::Scalar(slots.start)
            } else {
                Shape::Array(slots)
            };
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

    /// The source lines of a step, as `line 12` or `lines 12, 20`.
    pub fn lines_in_words(&self, fired: &[TransitionId]) -> String {
        match self.lines(fired) {
            lines if lines.contains(',') => format!("lines {lines}"),
            line => format!("line {line}"),
        }
    }

    /// What a step from `state_before` sends or receives. `None` if it uses no channel, or goes
    /// wrong before its values are known.
    pub fn message(&self, state_before: &[i32], fired: &[TransitionId]) -> Option<Message> {
        interpreter::message(self.dve(), state_before, fired)
    }

    /// The message of a step as `c!`, `c!7` or `c!{1, 2}`, and with `?` if it leaves a buffer.
    pub fn describe_message(&self, state_before: &[i32], fired: &[TransitionId]) -> Option<String> {
        let Message { channel, values, sender, .. } = self.message(state_before, fired)?;
        let direction = if sender.is_some() { '!' } else { '?' };
        Some(format!("{}{direction}{}", self.dve()[channel].name, item(&values)))
    }

    /// The message of a step and the values that it changes, as `c!7; x = 7, v[1] = 0`.
    /// Locations are left out, since the transitions name them.
    pub fn effect(
        &self,
        fields: &[Field],
        before: &[i32],
        fired: &[TransitionId],
        after: &[i32],
    ) -> String {
        let mut changes = Vec::new();
        for field in fields.iter().filter(|f| self.value(f, before) != self.value(f, after)) {
            let name = &field.name;
            match &field.shape {
                Shape::Location(_) => {}
                Shape::Array(slots) => changes.extend(
                    (slots.clone().enumerate())
                        .filter(|&(_, slot)| before[slot] != after[slot])
                        .map(|(index, slot)| format!("{name}[{index}] = {}", after[slot])),
                ),
                _ => changes.push(format!("{name} = {}", self.value(field, after))),
            }
        }
        let mut parts = Vec::from_iter(self.describe_message(before, fired));
        parts.extend((!changes.is_empty()).then(|| changes.join(", ")));
        parts.join("; ")
    }

    fn shown(&self, fired: &[TransitionId]) -> impl Iterator<Item = TransitionId> {
        fired.iter().copied().filter(|&id| self.shows(self.dve()[id].process))
    }

    fn place(&self, span: &Span) -> String {
        let source = self.model.source();
        format!("line {} of {}", source.line_of(span.start), source.name())
    }

    /// The kind, the transition and the line of a fault, in words.
    pub fn describe_fault(&self, fault: &Fault) -> String {
        let transition = self.dve().describe(fault.transition);
        let place = self.place(&self.dve()[fault.transition].span);
        format!("{}, in `{transition}` on {place}", fault.kind)
    }

    /// Each step from `state` that goes wrong, and why.
    pub fn faults(&self, state: &[i32]) -> impl Iterator<Item = (Vec<TransitionId>, String)> {
        let steps = interpreter::successors(self.dve(), state);
        steps.filter_map(|step| Some((step.fired, self.describe_fault(&step.outcome.err()?))))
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
        match *self {
            Self::Number(number) => number.fmt(f),
            Self::Location(name) => name.fmt(f),
            Self::List { numbers, arity } => {
                write!(f, "[{}]", numbers.chunks(arity).map(item).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

/// The values of a message as DVE writes them: nothing, `7` or `{1, 2}`.
fn item(values: &[i32]) -> String {
    let list = values.iter().map(i32::to_string).collect::<Vec<_>>().join(", ");
    if values.len() > 1 { format!("{{{list}}}") } else { list }
}
