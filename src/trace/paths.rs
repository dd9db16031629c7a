//! Shortest paths and short lassos among the stored states, by breadth-first search.

use std::cell::{Cell, RefCell};
use std::mem;

use super::Path;
use crate::algorithms::ndfs;
use crate::machine::Stop;
use crate::search::{CALLER, Expander, Pointers, Search, Visit};
use crate::store::StateId;

/// A route has up to two legs, with different rules, such as before and after the trigger of a
/// leads-to formula. A state can be on both.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leg {
    First,
    Second,
}

/// What a route may do at a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Move {
    Arrive,
    GoOn,
    /// Go on, or take up the second leg here.
    Fork,
    Stop,
}

impl Move {
    pub fn when(arrives: bool, passes: bool) -> Self {
        match (arrives, passes) {
            (true, _) => Self::Arrive,
            (false, true) => Self::GoOn,
            (false, false) => Self::Stop,
        }
    }
}

/// A stored state whose steps have just been generated.
pub struct Stored<'a> {
    pub id: StateId,
    pub visit: Visit<'a>,
}

impl<'a> std::ops::Deref for Stored<'a> {
    type Target = Visit<'a>;

    fn deref(&self) -> &Visit<'a> {
        &self.visit
    }
}

/// A path of stored states.
#[derive(Default)]
pub struct Route {
    pub ids: Vec<StateId>,
    pub loop_start: Option<usize>,
}

impl Route {
    pub fn end(&self) -> StateId {
        self.ids[self.ids.len() - 1]
    }

    /// Goes on along a route that starts where this one ends.
    pub fn append(&mut self, more: &Self) {
        self.loop_start = more.loop_start.map(|start| self.ids.len() - 1 + start);
        self.ids.extend(&more.ids[1..]);
    }

    pub fn to_path(&self, search: &Search<'_>) -> Result<Path, Stop> {
        search.team.monitor().admit(self.ids.len() * (40 + 8 * search.width))?;
        let mut words = Vec::new();
        search.store.client(CALLER).read(&self.ids, &mut words);
        let states = words.chunks_exact(search.width).map(Box::from).collect();
        Ok(Path { states, loop_start: self.loop_start, claims: Vec::new() })
    }
}

/// The error for evidence that a verdict promised and the store does not have.
pub fn missing() -> Stop {
    Stop::Internal("no path shows the verdict".to_owned())
}

/// The stored successors of a state.
pub fn successors(search: &Search<'_>, id: StateId) -> Result<Vec<StateId>, Stop> {
    let mut ids = Vec::new();
    Expander::new(search, CALLER).successors_if(&[id], |_, _| true, |next| ids.extend(next.all))?;
    ids.retain(|id: &StateId| id.is_some());
    Ok(ids)
}

/// A shortest route from one of `starts` that follows `rule`, if there is one.
pub fn shortest(
    search: &Search<'_>,
    starts: &[StateId],
    rule: impl Fn(&Stored<'_>, Leg) -> Move,
) -> Result<Option<Route>, Stop> {
    // On each leg, the state before each state. One where the leg starts points to itself.
    let before: [Pointers; 2] = [search.pointers(), search.pointers()];
    let next_level: RefCell<[Vec<StateId>; 2]> = RefCell::default();
    let reach = |leg: Leg, id: StateId, from: StateId| {
        if id.is_some() && !before[leg as usize].get(id).is_some() {
            before[leg as usize].set(id, from);
            push(&mut next_level.borrow_mut()[leg as usize], id);
        }
    };
    starts.iter().for_each(|&id| reach(Leg::First, id, id));

    let (mut expander, arrival) = (Expander::new(search, CALLER), Cell::new(None));
    while next_level.borrow().iter().any(|level| !level.is_empty()) {
        // Taking up the second leg is no step, so that leg's level is read after the first's.
        for leg in [Leg::First, Leg::Second] {
            let level = mem::take(&mut next_level.borrow_mut()[leg as usize]);
            let follow = |id: StateId, visit: &Visit<'_>| {
                let visit = &Stored { id, visit: *visit };
                let next_move = rule(visit, leg);
                match next_move {
                    Move::Arrive if arrival.get().is_none() => arrival.set(Some(visit.id)),
                    Move::Fork => reach(Leg::Second, visit.id, visit.id),
                    _ => {}
                }
                matches!(next_move, Move::GoOn | Move::Fork)
            };
            for block in level.chunks(256) {
                expander.successors_if(block, follow, |batch| {
                    batch.all.iter().for_each(|&id| before[leg as usize].prefetch(id));
                    for (from, successors) in batch.by_source() {
                        successors.iter().for_each(|&id| reach(leg, id, from));
                    }
                })?;
                if let Some(end) = arrival.get() {
                    return Ok(Some(retrace(&before[..=leg as usize], end)));
                }
            }
        }
    }
    Ok(None)
}

/// A push that gives up the trace where `Vec::push` would abort, and lose the verdict too.
fn push(ids: &mut Vec<StateId>, id: StateId) {
    ids.try_reserve(1).unwrap_or_else(|_| Stop::OutOfMemory.raise());
    ids.push(id);
}

fn retrace(legs: &[Pointers], mut id: StateId) -> Route {
    let mut ids = vec![id];
    for before in legs.iter().rev() {
        while before.get(id) != id {
            id = before.get(id);
            push(&mut ids, id);
        }
    }
    ids.reverse();
    Route { ids, loop_start: None }
}

/// A shortest cycle from `start` back to it, through states that `passes` accepts.
pub fn cycle(
    search: &Search<'_>,
    start: StateId,
    passes: impl Fn(&Stored<'_>) -> bool,
) -> Result<Route, Stop> {
    let rule = |visit: &Stored<'_>, _: Leg| Move::when(visit.id == start, passes(visit));
    let mut route = shortest(search, &successors(search, start)?, rule)?.ok_or_else(missing)?;
    route.ids.insert(0, start);
    route.loop_start = Some(0);
    Ok(route)
}

/// A shortest route from `start` to any state of `cycle`, and then once round it.
///
/// `rule` is told whether the state is on the cycle.
pub fn lasso(
    search: &Search<'_>,
    start: StateId,
    mut cycle: Route,
    rule: impl Fn(&Stored<'_>, Leg, bool) -> Move,
) -> Result<Route, Stop> {
    let on_cycle = search.bits();
    for &id in &cycle.ids {
        on_cycle.insert(id);
    }
    let rule = |visit: &Stored<'_>, leg: Leg| rule(visit, leg, on_cycle.contains(visit.id));
    let mut route = shortest(search, &[start], rule)?.ok_or_else(missing)?;
    let entry = cycle.ids.iter().position(|&id| id == route.end()).ok_or_else(missing)?;
    cycle.ids.pop();
    cycle.ids.rotate_left(entry);
    cycle.ids.push(route.end());
    route.append(&cycle);
    Ok(route)
}

/// A state that `is_accepting` accepts, on a cycle that `roots` reach, all `within` a set of
/// states that the forward phase followed.
pub fn state_on_cycle(
    search: &Search<'_>,
    roots: impl Iterator<Item = StateId>,
    within: impl Fn(StateId) -> bool,
    is_accepting: impl Fn(StateId) -> bool,
) -> Result<StateId, Stop> {
    let mut expander = Expander::new(search, CALLER);
    let expand = |id: StateId, successors: &mut Vec<StateId>| {
        expander.successors(&[id], |next| {
            successors.extend(next.all.iter().filter(|&&id| within(id)))
        })?;
        Ok(is_accepting(id))
    };
    ndfs::find_cycle_from(search, roots, expand)?.ok_or_else(missing)
}
