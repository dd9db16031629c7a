//! The named parts of a state, and their values in the user's words.

use std::fmt;

use super::view::View;
use crate::dve::Model;
use crate::dve::model::{ChannelId, ProcessId, Type, VariableId};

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
