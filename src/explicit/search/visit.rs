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
