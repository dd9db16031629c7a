//! The forward phase of `A (p U q)` and `p ==> q` (Saad, Dal Zilio and Berthomieu, Listing 2).
//!
//! A run that gets stuck while it waits for the goal is seen on the way forward. Waiting for ever
//! needs a cycle, so the edges that leave waiting states are recorded for a backward phase.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use super::liveness::Status;
use super::walk::{self, Quarry};
use crate::formula::{Ctl, Liveness};
use crate::machine::Stop;
use crate::machine::memory::{Column, prefetch};
use crate::search::{Bits, Decision, Discovery, Edge, Objective, Recorder, Search, Visit, forward};
use crate::store::StateId;

/// Why a liveness property fails.
pub enum Violation {
    Discovered(Discovery),
    /// Waiting states that a backward phase could not get rid of, so that a cycle is among them.
    Leftover(Bits),
}

/// A backward phase, with what it records on the way forward.
pub trait Backward: Recorder {
    /// Returns the states that it cannot rule out, unless there is no cycle of waiting states.
    fn backward(self, search: &Search<'_>, waiting: &Bits) -> Result<Option<Bits>, Stop>;
}

/// Runs both phases. With `walks`, the forward phase pauses now and then to look for a lasso.
pub fn check(
    search: &Search<'_>,
    question: &Liveness,
    algorithm: impl Backward,
    walks: bool,
) -> Result<Option<Violation>, Stop> {
    let waiting = search.bits();
    let spreads = question.trigger.as_ref().is_some_and(|trigger| *trigger != Ctl::Constant(true));
    let flags = spreads.then(|| Column::new(search.team.size()));
    let objective = Waiting { search, question, waiting: &waiting, flags, walks };
    if let Some(discovery) = forward(search, &objective, &algorithm)? {
        return Ok(Some(Violation::Discovered(discovery)));
    }
    drop(objective);
    search.enter_backward();
    Ok(algorithm.backward(search, &waiting)?.map(Violation::Leftover))
}

/// A waiting state has an edge to this one.
const CALLED: u8 = 1;
/// This state was visited, and has neither the trigger nor the goal.
const IDLED: u8 = 2;

struct Waiting<'a> {
    search: &'a Search<'a>,
    question: &'a Liveness,
    waiting: &'a Bits,
    /// Needed only where a state can wait because of its predecessors. The two flags share one
    /// atomic, so whoever sets the second sees the first and makes the state wait, once.
    flags: Option<Column<AtomicU8>>,
    walks: bool,
}

impl Objective for Waiting<'_> {
    #[inline]
    fn visit(&self, visit: &Visit<'_>) -> Result<Decision, Stop> {
        let mut status = self.question.status(visit, false)?;
        let mut is_late = false;
        if let (Status::Idle, Some(flags)) = (status, &self.flags) {
            let before = flags.at(visit.id).fetch_or(IDLED, Relaxed);
            if before & CALLED != 0 {
                status = self.question.status(visit, true)?;
                is_late = before & IDLED != 0;
            }
        }
        Ok(match status {
            Status::MeetsGoal if self.question.trigger.is_none() => Decision::Prune,
            // The trigger can hold again after the goal.
            Status::MeetsGoal | Status::Idle => Decision::Follow,
            Status::Refutes if is_late => Decision::HaltLate(Discovery::State),
            Status::Refutes => Decision::Halt(Discovery::State),
            Status::Waits => {
                self.waiting.insert(visit.id);
                if is_late { Decision::RecordLate } else { Decision::Record }
            }
        })
    }

    #[inline]
    fn wants_edges(&self) -> bool {
        self.flags.is_some()
    }

    #[inline]
    fn pass_on(&self, edges: &[Edge], mut visit_again: impl FnMut(StateId)) {
        let Some(flags) = &self.flags else { return };
        edges.iter().for_each(|edge| prefetch(flags.at(edge.to)));
        for edge in edges {
            if flags.at(edge.to).fetch_or(CALLED, Relaxed) == IDLED {
                visit_again(edge.to);
            }
        }
    }

    fn interlude(&self, visit: &Visit<'_>, visited: u64) -> Result<Option<Discovery>, Stop> {
        if !self.walks {
            return Ok(None);
        }
        let quarry = Quarry::Waiting(self.question);
        walk::from_frontier(self.search, quarry, visit, self.waiting.contains(visit.id), visited)
    }
}
