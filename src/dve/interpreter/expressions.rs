//! The values of expressions, atoms and assertions in a valuation.

use super::FaultKind;
use crate::dve::model::{Assertion, Atom, Expr, Model, Place, ProcessId, Slot};
use crate::dve::naming;

pub fn evaluate(model: &Model, expr: &Expr, valuation: &[i32]) -> Result<i32, FaultKind> {
    Ok(match expr {
        Expr::Number(number) => *number,
        Expr::Read(place) => valuation[slot_of(model, place, valuation)?],
        Expr::Lookup(table, indices) => {
            let table = &model[*table];
            let name = || table.name.clone();
            table.values[offset(model, &table.dimensions, indices, valuation, name)?]
        }
        Expr::At(process, location) => {
            i32::from(valuation[model[*process].slot] as usize == location.0)
        }
        Expr::Length(channel) => valuation[model.buffer(*channel).length],
        Expr::Unary(op, operand) => op.apply(evaluate(model, operand, valuation)?),
        Expr::Chain(first, rest) => {
            let mut left = evaluate(model, first, valuation)?;
            for (op, right) in rest {
                left = match op.short_circuit(left) {
                    Some(decided) => decided,
                    None => op
                        .apply(left, evaluate(model, right, valuation)?)
                        .ok_or(FaultKind::DivisionByZero)?,
                };
            }
            left
        }
        Expr::If(parts) => {
            let [condition, then, otherwise] = &**parts;
            let passes = evaluate(model, condition, valuation)? != 0;
            evaluate(model, if passes { then } else { otherwise }, valuation)?
        }
    })
}

/// The slot that `place` means, with its indices read in `valuation`.
pub(super) fn slot_of(model: &Model, place: &Place, valuation: &[i32]) -> Result<Slot, FaultKind> {
    let (variable, name) = (&model[place.variable], || model.qualified_name(place.variable));
    Ok(variable.slots.start + offset(model, &variable.dimensions, &place.indices, valuation, name)?)
}

/// Where an element lies in the array of this name.
fn offset(
    model: &Model,
    dimensions: &[usize],
    indices: &[Expr],
    valuation: &[i32],
    name: impl Fn() -> String,
) -> Result<usize, FaultKind> {
    let mut offset = 0;
    for (dimension, (index, &length)) in indices.iter().zip(dimensions).enumerate() {
        let index = evaluate(model, index, valuation)?;
        if !(0..length as i32).contains(&index) {
            let array = name() + &naming::indices(&dimensions[..dimension], offset);
            return Err(FaultKind::OutOfBounds { array, length, index });
        }
        offset = offset * length + index as usize;
    }
    Ok(offset)
}

pub fn holds(model: &Model, atom: &Atom, valuation: &[i32]) -> Result<bool, FaultKind> {
    Ok(match atom {
        Atom::Expr(expr) => evaluate(model, expr, valuation)? != 0,
        Atom::Accepting => model.property.is_some_and(|p| model.location(p, valuation).accepting),
        Atom::AssertionFails => failed_assertion(model, valuation).is_some(),
    })
}

/// The first assertion that is 0 or faults where its process is, and that process.
pub fn failed_assertion<'m>(
    model: &'m Model,
    valuation: &[i32],
) -> Option<(ProcessId, &'m Assertion)> {
    let fails = |assertion: &&Assertion| {
        !evaluate(model, &assertion.condition, valuation).is_ok_and(|value| value != 0)
    };
    model.process_ids().find_map(|process| {
        Some((process, model.location(process, valuation).assertions.iter().find(fails)?))
    })
}
