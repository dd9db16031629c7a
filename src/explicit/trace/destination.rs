//! Shortest paths to a state.
//!
//! The stored states always hold a path, and to find it takes next to no memory. But a search that
//! stopped early may have gone deep in one place and left out a short cut in another. Only then is
//! the graph itself searched again.

use super::levels::{LevelSearch, WHOLE_GRAPH_LABELS};
use super::stored_path::to_path;
use crate::engine::{Path, StoreKind};
use crate::explicit::algorithms::liveness::Status;
use crate::explicit::algorithms::path_rule::{Move, Stage};
use crate::explicit::search::{Options, Search, Visit};
use crate::formula::{Ctl, Liveness, Target};
use crate::machine::{Stop, Team};
use crate::space::StateSpace;

/// The kind of state that a path is to end in.
#[derive(Clone, Copy)]
pub enum Destination<'a> {
    /// A target, by way of states where the predicate holds.
    Target(&'a Ctl, &'a Target),
    /// One where a run can no longer wait for the goal.
    Stuck(&'a Liveness),
    /// One where this atom holds.
    Alarm(usize),
}

impl Destination<'_> {
    pub const FAULT: Self = Self::Target(&Ctl::Constant(true), &Target::Fault);
    pub const DEADLOCK: Self = Self::Target(&Ctl::Constant(true), &Target::State(Ctl::Deadlock));

    /// Whether this asks what [`Self::DEADLOCK`] does.
    pub fn is_for_any_deadlock(self) -> bool {
        matches!(self, Self::Target(Ctl::Constant(true), Target::State(Ctl::Deadlock)))
    }

    pub(super) fn next_move(self, visit: &Visit<'_>, stage: Stage) -> Result<Move, Stop> {
        Ok(match self {
            Self::Target(_, target) if target.is_met(visit)? => Move::Arrive,
            Self::Target(through, _) => Move::when(false, visit.satisfies(through)?),
            Self::Stuck(question) => match question.status(visit, stage == Stage::Waiting)? {
                Status::Waits if question.spreads() => Move::WAIT,
                Status::MeetsGoal if question.trigger.is_none() => Move::Stop,
                status => Move::when(status == Status::Refutes, true),
            },
            Self::Alarm(atom) => Move::when(visit.satisfies(&Ctl::Atom(atom))?, true),
        })
    }

    /// A shortest path among the stored states, and whether the whole graph surely has no shorter.
    pub fn among_stored(self, search: &Search<'_>) -> Result<(Path, bool), Stop> {
        let rule = |_, visit: &Visit<'_>, stage| self.next_move(visit, stage);
        let mut levels = LevelSearch::stored(search, &rule);
        let route = levels.route_from(search.id_of(&search.initial)?)?.ok_or_else(Stop::no_path)?;
        let is_shortest = search.ranks().all(levels.saw_all_within(route.len() - 1))?;
        drop(levels);
        Ok((to_path(search, &route)?, is_shortest))
    }

    /// Makes `path` a shortest one of the whole graph, in a store of its own that may take about
    /// `most_states`. After a stop it is still a path, but there may be a shorter.
    pub fn shorten(
        self,
        path: &mut Path,
        space: &dyn StateSpace,
        team: Team<'_>,
        most_states: u64,
    ) -> Result<(), Stop> {
        let Some(most_steps) = path.steps().checked_sub(1) else { return Ok(()) };
        let options = Options {
            store: StoreKind::Compact,
            labels: WHOLE_GRAPH_LABELS,
            fairness: None,
            seed: 0,
            traces: true,
        };
        let search = Search::new(space, team, options)?;
        let rule = |_, visit: &Visit<'_>, stage| self.next_move(visit, stage);
        let mut levels = LevelSearch::whole_graph(&search, &rule, most_states);
        if let Some(shorter) = levels.path_from_root(most_steps)? {
            *path = shorter;
        }
        levels.obstacle_within(path.steps()).map_or(Ok(()), Err)
    }
}
