//! What one search is asked.

use super::Settings;
use crate::formula::ltl::Linear;
use crate::formula::{Ctl, Query, Target};

pub struct Request<'a> {
    pub question: Question<'a>,
    /// For each answer, a predicate of which to say whether any reachable state has it.
    pub premises: &'a [Option<Ctl>],
    pub settings: Settings<'a>,
}

#[derive(Clone, Copy)]
pub enum Question<'a> {
    /// Several properties that one search can settle.
    Reach(&'a [Reach], OnViolation<'a>),
    /// Any one property. A formula of LTL may be refuted by a [`Prefix`](super::Prefix).
    Decide(Query<'a>),
    /// Does a formula of LTL hold? Only a whole run may refute it.
    OnWholeRuns(&'a Linear),
    /// Does every run from this state, or else from the initial one, end in a fault?
    AllRunsFault(Option<&'a [u64]>),
}

/// A property that only asks whether a kind of state can be reached.
#[derive(Clone, Debug)]
pub struct Reach {
    pub target: Target,
    /// Whether the property is that none can.
    pub is_invariant: bool,
}

/// What becomes of the search for the other targets, once an invariant is violated. If it halts,
/// they get [`Stop::Violation`](crate::machine::Stop::Violation).
#[derive(Clone, Copy)]
pub enum OnViolation<'a> {
    Halt,
    /// It goes on, and any worker may tell this function the position of the invariant. A long
    /// search may still halt after an early answer, so that the trace need not wait.
    Announce(&'a (dyn Fn(usize) + Sync)),
}

impl Question<'_> {
    /// The number of answers that it gets.
    pub fn count(self) -> usize {
        if let Self::Reach(properties, _) = self { properties.len() } else { 1 }
    }
}
