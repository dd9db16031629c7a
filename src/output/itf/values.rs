//! The value of one field in the Informal Trace Format.

use serde_json::{Value as Json, json};

use crate::checker::field::{Shape, Value, item_types};
use crate::dve::Model;
use crate::dve::model::Type;

pub fn encode(value: &Value) -> Json {
    match value {
        Value::Number(number) => json!({ "#bigint": number.to_string() }),
        Value::Name(name) => json!(name),
        Value::List(values) => values.iter().map(encode).collect(),
        Value::Tuple(values) => json!({ "#tup": values.iter().map(encode).collect::<Json>() }),
    }
}

/// The type of what [`encode`] writes, in the syntax of Apalache's ADR-002.
pub fn type_of(dve: &Model, shape: Shape) -> String {
    let scalar = |ty: &Type| if let Type::Enum { .. } = ty { "Str" } else { "Int" };
    match shape {
        Shape::Variable(id) => {
            let depth = dve[id].dimensions.len();
            format!("{}{}{}", "Seq(".repeat(depth), scalar(&dve[id].ty), ")".repeat(depth))
        }
        Shape::Location(_) => "Str".to_owned(),
        Shape::Buffer(id) => match item_types(dve, id) {
            [only] => format!("Seq({})", scalar(only)),
            types => {
                format!("Seq(<<{}>>)", types.iter().map(scalar).collect::<Vec<_>>().join(", "))
            }
        },
    }
}

/// Puts `json` into the slots of a field, unless it is no value of that field.
pub fn store(dve: &Model, shape: Shape, json: &Json, valuation: &mut [i32]) -> Option<()> {
    match shape {
        Shape::Variable(id) => {
            let variable = &dve[id];
            decode(
                dve,
                variable.ty,
                &variable.dimensions,
                json,
                &mut valuation[variable.slots.clone()],
            )
        }
        Shape::Location(id) => {
            let location = dve[id].locations.iter().position(|each| *json == each.name)?;
            valuation[dve[id].slot] = location as i32;
            Some(())
        }
        Shape::Buffer(id) => {
            let (buffer, types) = (dve.buffer(id), item_types(dve, id));
            let queue = json.as_array().filter(|queue| queue.len() <= buffer.capacity)?;
            valuation[buffer.length] = queue.len() as i32;
            let slots = &mut valuation[buffer.items.clone()];
            slots.fill(0);
            for (item, slots) in queue.iter().zip(slots.chunks_mut(types.len())) {
                let parts = match types.len() {
                    1 => std::slice::from_ref(item),
                    arity => item.get("#tup")?.as_array().filter(|parts| parts.len() == arity)?,
                };
                for ((part, &ty), slot) in parts.iter().zip(types).zip(slots) {
                    *slot = scalar(dve, ty, part)?;
                }
            }
            Some(())
        }
    }
}

fn decode(
    dve: &Model,
    ty: Type,
    dimensions: &[usize],
    json: &Json,
    slots: &mut [i32],
) -> Option<()> {
    let Some((&length, inner)) = dimensions.split_first() else {
        slots[0] = scalar(dve, ty, json)?;
        return Some(());
    };
    let (rows, width) =
        (json.as_array().filter(|rows| rows.len() == length)?, slots.len() / length);
    let mut rows = rows.iter().zip(slots.chunks_mut(width));
    rows.try_for_each(|(row, slots)| decode(dve, ty, inner, row, slots))
}

fn scalar(dve: &Model, ty: Type, json: &Json) -> Option<i32> {
    let number = match (ty, json) {
        (Type::Enum { id, .. }, Json::String(name)) => {
            dve[id].values.iter().position(|value| value == name)? as i32
        }
        // Earlier versions of the format wrote small integers as JSON numbers.
        (_, Json::Number(number)) => number.as_i64()?.try_into().ok()?,
        _ => json.get("#bigint")?.as_str()?.parse().ok()?,
    };
    ty.range().contains(&number).then_some(number)
}
