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

/// The value of a subformula in one state of a path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub position: usize,
    pub formula: Ctl,
    pub holds: bool,
}
