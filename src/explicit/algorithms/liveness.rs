//! The question behind `A (p U q)` and `p ==> q`: can a run get stuck, or stay for ever, among the
//! states that *wait* for the goal?

use crate::explicit::search::Visit;
use crate::formula::{Ctl, Liveness, evaluate};
use crate::machine::Stop;
use crate::space::StateSpace;

/// What a state means to a run that passes through it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    MeetsGoal,
    /// Nothing has asked for the goal.
    Idle,
    Waits,
    /// The goal is asked for, and the run cannot go on waiting for it.
    Refutes,
}

impl Liveness {
    /// Whether a state can wait only because a predecessor does.
    pub fn spreads(&self) -> bool {
        self.trigger.as_ref().is_some_and(|trigger| *trigger != Ctl::Constant(true))
    }

    /// Whether a state waited in a forward phase that refuted nothing. A deadlock may get either
    /// answer, which spares generating the steps of a state that did not wait.
    #[inline]
    pub fn waited(&self, space: &dyn StateSpace, state: &[u64], was_marked: bool) -> bool {
        let has = |predicate: &Ctl, value: bool| {
            evaluate(predicate, space, state, false).is_ok_and(|found| found == value)
        };
        has(&self.goal, false)
            && (was_marked || self.trigger.as_ref().is_none_or(|trigger| has(trigger, true)))
    }

    /// The status of a state on a run that has, or has not, been waiting up to it.
    #[inline]
    pub fn status(&self, visit: &Visit<'_>, was_waiting: bool) -> Result<Status, Stop> {
        if visit.satisfies(&self.goal)? {
            return Ok(Status::MeetsGoal);
        }
        if let (false, Some(trigger)) = (was_waiting, &self.trigger)
            && !visit.satisfies(trigger)?
        {
            return Ok(Status::Idle);
        }
        let can_wait = !visit.is_deadlock() && visit.satisfies(&self.hold)?;
        Ok(if can_wait { Status::Waits } else { Status::Refutes })
    }
}
