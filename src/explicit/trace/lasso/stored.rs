//! A lasso among the stored states, in linear time and, without fairness, a few bits a state.

use std::cell::RefCell;

use super::fair_cycle::{FairComponent, fair_cycle};
use crate::engine::Path;
use crate::explicit::algorithms::path_rule::{LassoKind, Move};
use crate::explicit::algorithms::state_set::StateSet;
use crate::explicit::search::{Bits, CALLER, Expander, Search, Visit};
use crate::explicit::store::StateId;
use crate::explicit::trace::levels::LevelSearch;
use crate::explicit::trace::stored_path::to_path;
use crate::machine::Stop;
use crate::space::Step;

/// What an algorithm knows of where a cycle is.
pub enum CycleLocation {
    /// One goes through this state. Under fairness, these are all the states of a fair one.
    Through(Box<[u64]>),
    /// Each of these states has a successor among them.
    Before(StateSet),
    /// Each of these states is on one, or comes after one that goes through another of them.
    After(Bits),
    /// These states are a fair component.
    Fair(Bits),
}

pub fn lasso(
    search: &Search<'_>,
    start: &[u64],
    kind: LassoKind<'_>,
    location: CycleLocation,
) -> Result<Path, Stop> {
    let start = search.id_of(start)?;
    let stem_to = |is_entry: &(dyn Fn(StateId) -> bool + Sync)| {
        let rule = |id, visit: &Visit<'_>, stage| match kind.next_move(id, visit, stage)? {
            Move::WAIT if is_entry(id) => Ok(Move::Arrive),
            Move::Arrive => Ok(Move::Stop),
            other => Ok(other),
        };
        LevelSearch::stored(search, &rule).route_from(start)?.ok_or_else(Stop::no_path)
    };
    let nearest =
        |is_it: &(dyn Fn(StateId) -> bool + Sync)| stem_to(is_it)?.pop().ok_or_else(Stop::no_path);
    let lasso_into = |component: Bits| {
        fair_lasso(search, kind, stem_to(&|id| component.contains(id))?, &component)
    };
    let mut cycle = match location {
        CycleLocation::Fair(component) => return lasso_into(component),
        CycleLocation::Through(states) if search.options.fairness.is_some() => {
            return lasso_into(set_of(search, search.store.client(CALLER).find(&states)?));
        }
        CycleLocation::Through(state) => first_cycle(search, kind, [search.id_of(&state)?])?,
        CycleLocation::Before(set) => {
            let from = nearest(&|id| set.contains(id))?;
            first_cycle(search, kind, [run_into_cycle(search, from, &set)?])?
        }
        CycleLocation::After(set) => {
            let first = nearest(&|id| set.contains(id))?;
            first_cycle(search, kind, [first].into_iter().chain(search.members(&set)))?
        }
    };

    let on_cycle = set_of(search, &cycle);
    let mut route = stem_to(&|id| on_cycle.contains(id))?;
    drop(on_cycle);
    let loop_start = route.len() - 1;
    let entry = route[loop_start];
    if search.ranks().any(entry != cycle[0])? && !matches!(kind, LassoKind::Accepting(_)) {
        // Any cycle will do, so take the shortest from where the run enters this one.
        cycle = first_cycle(search, kind, [entry])?;
    }
    cycle.pop();
    let position = cycle.iter().position(|&id| id == entry && id.is_some());
    let position = search.ranks().first(position)?.ok_or_else(Stop::no_path)?;
    cycle.rotate_left(position + 1);
    Stop::on_refusal(|| route.try_reserve_exact(cycle.len()))?;
    route.extend(cycle);
    Ok(Path { loop_start: Some(loop_start), ..to_path(search, &route)? })
}

fn set_of(search: &Search<'_>, ids: &[StateId]) -> Bits {
    let set = search.bits();
    ids.iter().for_each(|&id| _ = set.insert(id));
    set
}

/// Goes on from a route into a fair component with a cycle in it.
fn fair_lasso(
    search: &Search<'_>,
    kind: LassoKind<'_>,
    mut route: Vec<StateId>,
    component: &Bits,
) -> Result<Path, Stop> {
    let (accepting, _) = search.select_states(|id, state| match kind {
        LassoKind::Accepting(atom) => {
            Ok(component.contains(id) && search.space.holds(atom, state) == Some(true))
        }
        _ => Ok(true),
    })?;
    let stored =
        StoredComponent { expander: Expander::new(search, CALLER).into(), component, accepting };
    let (fairness, loop_start) =
        (search.options.fairness.ok_or_else(Stop::no_path)?, route.len() - 1);
    let cycle =
        fair_cycle(&stored, fairness, route[loop_start], usize::MAX)?.ok_or_else(Stop::no_path)?;
    Stop::on_refusal(|| route.try_reserve_exact(cycle.len()))?;
    route.extend(cycle.iter().map(|&(_, id)| id));
    let turns = cycle.into_iter().map(|(step, _)| step).collect();
    Ok(Path { loop_start: Some(loop_start), turns, ..to_path(search, &route)? })
}

struct StoredComponent<'a> {
    expander: RefCell<Expander<'a>>,
    component: &'a Bits,
    accepting: Bits,
}

impl FairComponent for StoredComponent<'_> {
    type State = StateId;

    fn expand(
        &self,
        ids: &[StateId],
        then: impl FnMut(StateId, &[Step], &[StateId]),
    ) -> Result<(), Stop> {
        self.expander.borrow_mut().steps(ids, then)
    }

    fn contains(&self, id: StateId) -> bool {
        self.component.contains(id)
    }

    fn is_accepting(&self, id: StateId) -> bool {
        self.accepting.contains(id)
    }
}

/// A shortest cycle through the first of `candidates` that is found to be on one.
///
/// A candidate that is on none cannot reach a cycle that it comes after. So later searches leave
/// out all that it did reach, and together they take linear time.
fn first_cycle(
    search: &Search<'_>,
    kind: LassoKind<'_>,
    candidates: impl IntoIterator<Item = StateId>,
) -> Result<Vec<StateId>, Stop> {
    let rule = |id, visit: &Visit<'_>, stage| match kind.next_move(id, visit, stage)? {
        Move::WAIT => Ok(Move::WAIT),
        _ => Ok(Move::Stop),
    };
    let mut levels = LevelSearch::stored(search, &rule);
    let mut candidates = candidates.into_iter().enumerate().peekable();
    loop {
        while candidates.next_if(|&(_, id)| !id.is_some() || levels.has_passed(id)).is_some() {}
        // Each rank has its own candidates, and the earliest of all is tried.
        let turns = search.ranks().gather(candidates.peek().map(|&(turn, _)| turn))?;
        let turns = turns.into_iter().enumerate().filter_map(|(rank, turn)| Some((turn?, rank)));
        let (_, rank) = turns.min().ok_or_else(Stop::no_path)?;
        let own = candidates.next_if(|_| rank == search.ranks().own());
        if let Some(cycle) = levels.cycle_through(own.map_or(StateId::NONE, |(_, id)| id))? {
            return Ok(cycle);
        }
    }
}

/// A state on the cycle that a run ends in if it always takes its first step within `set`. The run
/// remembers one state, and a later one each time its length has doubled (Brent, 1980).
fn run_into_cycle(search: &Search<'_>, from: StateId, set: &StateSet) -> Result<StateId, Stop> {
    let mut expander = Expander::new(search, CALLER);
    let (mut here, mut remembered, mut length) = (from, from, 0u64);
    loop {
        let mut next = None;
        expander.successors(&[here], |successors| {
            next = successors.all.iter().copied().find(|&id| id.is_some() && set.contains(id));
        })?;
        (here, length) = (next.ok_or_else(Stop::no_path)?, length + 1);
        if here == remembered {
            return Ok(here);
        }
        if length.is_power_of_two() {
            remembered = here;
        }
    }
}
