//! The question behind `A (p U q)` and `p ==> q`: can a run get stuck, or stay for ever, among the
//! states that *wait* for the goal?

use crate::formula::Liveness;
use crate::machine::Stop;
use crate::search::Visit;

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
