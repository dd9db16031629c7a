//! The values of expressions, atoms and assertions in a valuation.

use super::FaultKind;
use crate::dve::model::{Assertion, Atom, Expr, Model, Place, ProcessId, Slot};

pub fn evaluate(model: &Model, expr: &Expr, valuation: &[i32]) -> Result<i32, FaultKind> {
    Ok(match expr {
        Expr::Number(number) => *number,
        Expr::Read(place) => valuation[slot_of(model, place, valuation)?],
        Expr::Lookup(table, index) => {
            let table = &model[*table];
            let index = evaluate(model, index, valuation)?;
            table.values[within(index, table.values.len(), || table.name.clone())?]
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
    })
}

/// The slot that `place` means, with its index read in `valuation`.
pub(super) fn slot_of(model: &Model, place: &Place, valuation: &[i32]) -> Result<Slot, FaultKind> {
    let slots = &model[place.variable].slots;
    let Some(index) = &place.index else { return Ok(slots.start) };
    let index = evaluate(model, index, valuation)?;
    Ok(slots.start + within(index, slots.len(), || model.qualified_name(place.variable))?)
}

fn within(index: i32, length: usize, name: impl Fn() -> String) -> Result<usize, FaultKind> {
    let position = usize::try_from(index).ok().filter(|&position| position < length);
    position.ok_or_else(|| FaultKind::OutOfBounds { array: name(), length, index })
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
