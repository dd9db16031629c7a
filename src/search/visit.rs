//! Formulas with no temporal operator, which one state decides.

use crate::formula::Ctl;
use crate::machine::Stop;
use crate::space::{StateSpace, Steps};

/// A state whose steps have just been generated.
#[derive(Clone, Copy)]
pub struct Visit<'a> {
    pub space: &'a dyn StateSpace,
    pub state: &'a [u64],
    /// The number of sound steps.
    pub successors: usize,
    pub faults: u64,
}

impl<'a> Visit<'a> {
    /// Appends the steps of `state` to `steps`.
    #[inline]
    pub fn new(
        space: &'a dyn StateSpace,
        state: &'a [u64],
        steps: &mut Steps,
    ) -> Result<Self, Stop> {
        let (len, faults) = (steps.len(), steps.faults());
        space.successors(state, steps);
        if steps.is_too_narrow() {
            return Err(Stop::TooNarrow(state.into()));
        }
        Ok(Self { space, state, successors: steps.len() - len, faults: steps.faults() - faults })
    }

    #[inline]
    pub fn is_deadlock(&self) -> bool {
        self.successors == 0 && self.faults == 0
    }

    #[inline]
    pub fn satisfies(&self, predicate: &Ctl) -> Result<bool, Stop> {
        evaluate(predicate, self.space, self.state, self.is_deadlock())
    }
}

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
