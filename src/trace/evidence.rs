//! The traces of the paper's formulas and of property processes.

use super::Path;
use super::paths::{Leg, Move, Route, Stored, cycle, lasso, missing, shortest, state_on_cycle};
use crate::algorithms::liveness::Status;
use crate::algorithms::waiting::Violation;
use crate::formula::{Liveness, Reachability};
use crate::machine::Stop;
use crate::search::{Bits, Decision, Discovery, Search, Visit};
use crate::store::StateId;

fn from_root(search: &Search<'_>, rule: impl Fn(&Stored<'_>, Leg) -> Move) -> Result<Path, Stop> {
    shortest(search, &[search.id_of(&search.initial)?], rule)?.ok_or_else(missing)?.to_path(search)
}

/// A path to the nearest state that `is_it` accepts.
pub fn to_nearest(search: &Search<'_>, is_it: &dyn Fn(&Visit<'_>) -> bool) -> Result<Path, Stop> {
    from_root(search, |visit, _| Move::when(is_it(visit), true))
}

pub fn to_target(search: &Search<'_>, question: &Reachability) -> Result<Path, Stop> {
    from_root(search, |visit, _| match question.decide(visit) {
        Ok(Decision::Halt) => Move::Arrive,
        Ok(Decision::Follow) => Move::GoOn,
        _ => Move::Stop,
    })
}

/// A run that starts to wait, and then gets stuck or goes round a cycle.
pub fn of_violation(
    search: &Search<'_>,
    question: &Liveness,
    violation: Violation,
) -> Result<Path, Stop> {
    // The first leg leads to the trigger, and the second waits.
    let rule = |visit: &Stored<'_>, leg: Leg, is_on_cycle: bool| match (
        leg,
        question.status(visit, leg == Leg::Second),
    ) {
        (Leg::First, Ok(Status::Waits | Status::Refutes)) => Move::Fork,
        (Leg::First, Ok(_)) if question.trigger.is_some() => Move::GoOn,
        (Leg::Second, Ok(Status::Waits)) => Move::when(is_on_cycle, true),
        _ => Move::Stop,
    };
    let on_cycle = match violation {
        Violation::Discovered(Discovery::State) => {
            return from_root(search, |visit, leg| match question.status(visit, true) {
                Ok(Status::Refutes) if leg == Leg::Second => Move::Arrive,
                _ => rule(visit, leg, false),
            });
        }
        Violation::Discovered(Discovery::Cycle(state)) => search.id_of(&state)?,
        Violation::Leftover(left) => {
            let waits = |id: StateId, state: &[u64]| {
                Ok(left.contains(id) && question.waited(search.space, state, true))
            };
            let (left, _) = search.select_states(waits)?;
            state_on_cycle(search, search.members(&left), |id| left.contains(id), |_| true)?
        }
    };
    let waits = |visit: &Stored<'_>| question.status(visit, true) == Ok(Status::Waits);
    let mut route =
        lasso(search, search.id_of(&search.initial)?, cycle(search, on_cycle, waits)?, rule)?;
    // Any cycle will do, so take the shortest from where the run enters this one.
    route.ids.truncate(route.loop_start.ok_or_else(missing)? + 1);
    route.append(&cycle(search, route.end(), waits)?);
    route.to_path(search)
}

/// A lasso whose cycle passes through the given state.
pub fn lasso_through(search: &Search<'_>, on_cycle: StateId) -> Result<Path, Stop> {
    let cycle: Route = cycle(search, on_cycle, |_| true)?;
    let rule = |_: &Stored<'_>, _: Leg, is_on_cycle: bool| Move::when(is_on_cycle, true);
    lasso(search, search.id_of(&search.initial)?, cycle, rule)?.to_path(search)
}

/// A lasso through one of `accepting`, which must have a member on a cycle.
pub fn lasso_among(search: &Search<'_>, accepting: &Bits) -> Result<Path, Stop> {
    let roots = search.members(accepting);
    lasso_through(search, state_on_cycle(search, roots, |_| true, |id| accepting.contains(id))?)
}
