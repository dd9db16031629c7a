//! What a search for a trace gives.

use crate::formula::Ctl;

/// A run from the initial state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    pub states: Vec<Box<[u64]>>,
    /// In a lasso, the position of the state that the last one equals.
    pub loop_start: Option<usize>,
    /// For a nested formula, what holds or fails along the way, in the order of the states.
    pub claims: Vec<Claim>,
}

impl Path {
    pub fn steps(&self) -> usize {
        self.states.len() - 1
    }

    pub fn end(&self) -> &[u64] {
        &self.states[self.steps()]
    }

    /// Goes on along a path that starts where this one ends.
    pub(super) fn append(&mut self, more: Self) {
        self.loop_start = more.loop_start.map(|start| self.steps() + start);
        self.states.extend(more.states.into_iter().skip(1));
    }

    /// Starts the cycle of a lasso as early as it can be. The infinite run stays the same.
    pub fn tighten(&mut self) {
        while let Some(start @ 1..) = self.loop_start
            && self.states[start - 1] == self.states[self.steps() - 1]
        {
            self.states.pop();
            self.loop_start = Some(start - 1);
        }
    }
}

/// The value of a subformula in one state of a path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub position: usize,
    pub formula: Ctl,
    pub holds: bool,
}
