//! What a search is asked.

use super::ltl::Linear;
use super::{Ctl, FragmentQuestion, recognise};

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

impl Query<'_> {
    /// Whether fairness could change the answer. No finite run is unfair, but even a prefix refutes
    /// a formula of LTL only if a fair run goes on from it.
    pub fn depends_on_fairness(self) -> bool {
        match self {
            Self::Explore { .. } => false,
            Self::NoAcceptingCycle { .. } | Self::Linear(_) => true,
            Self::Formula(formula) => {
                !matches!(recognise(formula), Some((FragmentQuestion::Reachability(_), _)))
            }
        }
    }

    /// Whether a violation is a run that goes on for ever or to a deadlock, so that it holds of a
    /// system in which every run ends in a fault.
    pub fn needs_whole_runs_to_fail(self) -> bool {
        let formula = match self {
            Self::Explore { .. } => return false,
            Self::NoAcceptingCycle { .. } | Self::Linear(_) => return true,
            Self::Formula(formula) => formula,
        };
        matches!(recognise(formula), Some((FragmentQuestion::Liveness(_), false)))
    }
}
