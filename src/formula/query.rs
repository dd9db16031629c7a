//! What a search is asked.

use super::Ctl;

/// The question put to a state space.
#[derive(Clone, Copy, Debug)]
pub enum Query<'a> {
    /// Count everything, and note the states where the atom `alarm` holds.
    Explore { alarm: Option<usize> },
    /// Does the formula hold in the initial state?
    Formula(&'a Ctl),
    /// Is there no reachable cycle through a state where the atom `accepting` holds?
    NoAcceptingCycle { accepting: usize },
}
