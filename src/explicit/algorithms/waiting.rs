//! The forward phase of `A (p U q)` and `p ==> q` (Saad, Dal Zilio and Berthomieu, Listing 2).
//!
//! A run that gets stuck while it waits for the goal is seen on the way forward. Waiting for ever
//! needs a cycle, so the edges that leave waiting states are recorded for a backward phase.

use super::liveness::Status;
use super::path_rule::LassoKind;
use super::walk::Interludes;
use crate::explicit::search::{
    Bits, Decision, Discovery, Mark, Objective, Recorder, Search, Visit, forward,
};
use crate::explicit::store::Key;
use crate::formula::Liveness;
use crate::machine::Stop;

/// Why a liveness property fails.
pub enum Violation {
    Discovered(Discovery),
    /// States that a backward phase could not get rid of. Those that do not meet the goal wait, and
    /// a cycle is among them.
    Leftover(Bits),
}

/// A backward phase, with what it records on the way forward.
pub trait Backward: Recorder {
    /// Returns the states that it cannot rule out, unless there is no cycle of waiting states.
    fn backward(self, search: &Search<'_>, question: &Liveness) -> Result<Option<Bits>, Stop>;
}

/// Runs both phases. With `walks`, the forward phase pauses now and then to look for a lasso.
pub fn check(
    search: &Search<'_>,
    question: &Liveness,
    algorithm: impl Backward,
    walks: bool,
) -> Result<Option<Violation>, Stop> {
    let interludes = walks.then(|| Interludes::new(search, LassoKind::Waiting(question)));
    if let Some(discovery) = forward(search, &Waiting { question, interludes }, &algorithm)? {
        return Ok(Some(Violation::Discovered(discovery)));
    }
    search.enter_backward();
    Ok(algorithm.backward(search, question)?.map(Violation::Leftover))
}

struct Waiting<'a> {
    question: &'a Liveness,
    interludes: Option<Interludes<'a>>,
}

impl Objective for Waiting<'_> {
    #[inline]
    fn visit(&self, visit: &Visit<'_>, _: Key, mark: Mark) -> Result<Decision, Stop> {
        let status = match (self.question.status(visit, false)?, mark) {
            (Status::Idle, Mark::InTime | Mark::Late) => self.question.status(visit, true)?,
            // The mark changes nothing, so the first visit does all that there is to do.
            (_, Mark::Late) => return Ok(Decision::Prune),
            (status, _) => status,
        };
        Ok(match status {
            Status::MeetsGoal if self.question.trigger.is_none() => Decision::Prune,
            // The trigger can hold again after the goal.
            Status::MeetsGoal | Status::Idle => Decision::Follow,
            Status::Refutes => Decision::Halt,
            Status::Waits => Decision::Record,
        })
    }

    fn marks(&self) -> bool {
        self.question.spreads()
    }

    fn interlude(
        &self,
        visit: &Visit<'_>,
        decision: Decision,
        visited: u64,
    ) -> Result<Option<Discovery>, Stop> {
        let Some(interludes) = &self.interludes else { return Ok(None) };
        interludes.look(visit, decision == Decision::Record, visited)
    }
}
