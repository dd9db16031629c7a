//! Formulas with no temporal operator, which one state decides.

use super::Ctl;
use crate::machine::Stop;
use crate::space::StateSpace;

/// The value of a predicate in a state.
#[inline]
pub fn evaluate(
    predicate: &Ctl,
    space: &dyn StateSpace,
    state: &[u64],
    is_deadlock: bool,
) -> Result<bool, Stop> {
    let value = match *predicate {
        Ctl::Constant(value) => Ok(value),
        Ctl::Atom(atom) => space.holds(atom, state).ok_or(atom),
        _ => evaluate_compound(predicate, space, state, is_deadlock),
    };
    value.map_err(|atom| Stop::Undefined { atom, state: state.into() })
}

/// Fails with the atom that has no value.
fn evaluate_compound(
    predicate: &Ctl,
    space: &dyn StateSpace,
    state: &[u64],
    is_deadlock: bool,
) -> Result<bool, usize> {
    let value_of = |operand: &Ctl| evaluate_compound(operand, space, state, is_deadlock);
    let first = |operands: &[Ctl], decisive: bool| {
        operands.iter().map(value_of).find(|value| *value != Ok(!decisive)).unwrap_or(Ok(!decisive))
    };
    match predicate {
        Ctl::Constant(value) => Ok(*value),
        Ctl::Atom(atom) => space.holds(*atom, state).ok_or(*atom),
        Ctl::Deadlock => Ok(is_deadlock),
        Ctl::Not(operand) => value_of(operand).map(|value| !value),
        Ctl::And(operands) => first(operands, false),
        Ctl::Or(operands) => first(operands, true),
        _ => unreachable!("a predicate has no temporal operator"),
    }
}
