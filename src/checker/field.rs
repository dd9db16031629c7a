//! The named parts of a state, and their values and those of messages in the user's words.

use std::fmt;

use super::view::View;
use crate::dve::Model;
use crate::dve::interpreter::{self, Message};
use crate::dve::model::{ChannelId, ProcessId, TransitionId, Type, VariableId};

/// A part of the state that has a name of its own.
pub(crate) struct Field {
    pub name: String,
    pub shape: Shape,
}

#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Variable(VariableId),
    Location(ProcessId),
    Buffer(ChannelId),
}

/// What a field holds in one state, or what a message carries. It displays as DVE writes it.
#[derive(PartialEq, Eq)]
pub(crate) enum Value<'a> {
    Number(i32),
    /// A location, or a value of an enumeration.
    Name(&'a str),
    /// An array, one of its rows, or a buffer.
    List(Vec<Self>),
    /// A message of several values, or of none.
    Tuple(Vec<Self>),
}

impl View {
    /// Globals, then buffers, then each process with its locals and its buffers.
    pub fn fields(&self) -> Vec<Field> {
        let dve = self.dve();
        let locations = dve
            .process_ids()
            .map(|id| (Some(id), Field { name: dve[id].name.clone(), shape: Shape::Location(id) }));
        let variables = (0..dve.variables.len()).map(VariableId).map(|id| {
            (dve[id].owner, Field { name: dve.qualified_name(id), shape: Shape::Variable(id) })
        });
        let channels = (0..dve.channels.len()).map(ChannelId);
        let buffers = channels.filter(|&id| dve[id].buffer.is_some()).map(|id| {
            (dve[id].owner, Field { name: dve.channel_name(id), shape: Shape::Buffer(id) })
        });
        let mut fields: Vec<_> = locations.chain(variables).chain(buffers).collect();
        fields.retain(|(owner, _)| owner.is_none_or(|owner| self.shows(owner)));
        fields.sort_by_key(|&(owner, _)| owner);
        fields.into_iter().map(|(_, field)| field).collect()
    }

    /// The field of this name, in which blanks do not count.
    pub fn field(&self, name: &str) -> Option<Field> {
        let name: String = name.split_whitespace().collect();
        self.fields().into_iter().find(|field| field.name == name)
    }

    pub fn value(&self, field: &Field, state: &[i32]) -> Value<'_> {
        let dve = self.dve();
        match field.shape {
            Shape::Variable(id) => {
                Value::array(dve, dve[id].ty, &dve[id].dimensions, &state[dve[id].slots.clone()])
            }
            Shape::Location(id) => Value::Name(&dve.location(id, state).name),
            Shape::Buffer(id) => {
                let (buffer, types) = (dve.buffer(id), item_types(dve, id));
                let items = state[buffer.items.clone()].chunks(types.len());
                let items = items.take(state[buffer.length] as usize);
                Value::List(items.map(|item| Value::message(dve, types, item)).collect())
            }
        }
    }

    /// Each field as `name = value`.
    pub fn assignments(&self, fields: &[Field], state: &[i32]) -> Vec<String> {
        fields.iter().map(|field| self.assignment(field, state)).collect()
    }

    fn assignment(&self, field: &Field, state: &[i32]) -> String {
        format!("{} = {}", field.name, self.value(field, state))
    }

    /// What a step changes, as `x = 7` and `m[1][2] = red`. Locations are left out, since the
    /// transitions name them.
    pub fn changes(&self, fields: &[Field], before: &[i32], after: &[i32]) -> Vec<String> {
        let (dve, mut changes) = (self.dve(), Vec::new());
        let differs = |&slot: &usize| before[slot] != after[slot];
        for field in fields {
            match field.shape {
                Shape::Variable(id) => {
                    changes.extend(dve[id].slots.clone().filter(differs).map(|slot| {
                        let value = dve.value_text(dve[id].ty, after[slot]);
                        format!("{} = {value}", dve.slot_name(id, slot))
                    }));
                }
                Shape::Buffer(id) if differs(&dve.buffer(id).length) => {
                    changes.push(self.assignment(field, after));
                }
                Shape::Buffer(_) | Shape::Location(_) => {}
            }
        }
        changes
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
}

/// The types of one item of a buffer.
pub(crate) fn item_types(dve: &Model, channel: ChannelId) -> &[Type] {
    dve[channel].types.as_deref().expect("a buffer has types")
}

impl<'a> Value<'a> {
    /// With no dimension, this is a scalar.
    fn array(dve: &'a Model, ty: Type, dimensions: &[usize], numbers: &[i32]) -> Self {
        let Some((length, inner)) = dimensions.split_first() else {
            return dve.value_name(ty, numbers[0]).map_or(Self::Number(numbers[0]), Self::Name);
        };
        let rows = numbers.chunks(numbers.len() / length);
        Self::List(rows.map(|row| Self::array(dve, ty, inner, row)).collect())
    }

    pub fn message(dve: &'a Model, types: &[Type], numbers: &[i32]) -> Self {
        let scalar = |(&ty, &number)| Self::array(dve, ty, &[], &[number]);
        let mut values: Vec<_> = types.iter().zip(numbers).map(scalar).collect();
        if values.len() == 1 { values.remove(0) } else { Self::Tuple(values) }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |all: &[Self]| all.iter().map(Self::to_string).collect::<Vec<_>>().join(", ");
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Name(name) => name.fmt(f),
            Self::List(values) => write!(f, "[{}]", list(values)),
            Self::Tuple(values) if values.is_empty() => Ok(()),
            Self::Tuple(values) => write!(f, "{{{}}}", list(values)),
        }
    }
}
