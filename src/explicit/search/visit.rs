//! A state that a search is looking at.

use crate::formula::{Ctl, evaluate};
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
    is_system_stuck: Option<bool>,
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
        let (successors, faults) = (steps.len() - len, steps.faults() - faults);
        Ok(Self { space, state, successors, faults, is_system_stuck: steps.is_system_stuck })
    }

    #[inline]
    pub fn is_deadlock(&self) -> bool {
        self.successors == 0 && self.faults == 0
    }

    /// Whether the user's system has no step here. A formula's automaton has dead ends of its own,
    /// and moves on where the system is stuck.
    #[inline]
    pub fn is_deadlock_of_system(&self) -> bool {
        self.is_system_stuck.unwrap_or(self.is_deadlock())
    }

    #[inline]
    pub fn satisfies(&self, predicate: &Ctl) -> Result<bool, Stop> {
        evaluate(predicate, self.space, self.state, self.is_deadlock())
    }
}
