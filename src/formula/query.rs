//! What a search is asked.

use super::Ctl;
use super::ltl::Linear;

/// A kind of state to look for.
#[derive(Clone, Debug)]
pub enum Target {
    /// One where this predicate holds.
    State(Ctl),
    /// One with a step that goes wrong.
    Fault,
}

/// The question put to a state space.
#[derive(Clone, Copy, Debug)]
pub enum Query<'a> {
    /// Count everything, and note the states where the atom `alarm` holds.
    Explore { alarm: Option<usize> },
    /// Does the formula hold in the initial state?
    Formula(&'a Ctl),
    /// Does it hold on every run that does not end in a fault?
    Linear(&'a Linear),
    /// Is there no reachable cycle through a state where the atom `accepting` holds?
    NoAcceptingCycle { accepting: usize },
}
