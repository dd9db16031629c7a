//! Walks that look for a lasso.
//!
//! Together the walks build a [`Subgraph`], whose components show the cycles. No walk enters a
//! state twice, and each prefers states that none has been to.
//!
//! Most counterexamples to liveness starve a process. So most walks wander a few steps, and then
//! follow fixed priorities until they meet the goal or a dead end. The others are uniform and
//! backtrack, as a depth-first search does, which gets them to cycles that take many right choices.
//!
//! Under fairness, a constraint that has waited too long goes before the priorities. Each walk
//! draws its own patience: with none, the constraints take turns.

use std::sync::Mutex;

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{DepthFirst, Priorities};
use crate::engine::{ConstraintId, Constraints};
use crate::explicit::algorithms::path_rule::{LassoKind, Move, Stage, is_obstacle};
use crate::explicit::algorithms::subgraph::{Subgraph, Vertex, effort};
use crate::explicit::search::{Discovery, Search, Visit};
use crate::machine::Stop;
use crate::machine::sync::unpoisoned;
use crate::space::{Fairness, Step};

/// The most that one series of walks may cost, in states generated. Some milliseconds.
const BUDGET: usize = 100_000;

/// What a series may spend after it has found a stuck state, on looking for a nearer one.
const SHORTENING_BUDGET: usize = 50_000;

/// During the search, a series costs one generated state for this many visited.
const VISITS_PER_GENERATED: u64 = 32;

/// Every second walk has this many states, every fourth twice as many, and so on. So each length
/// gets the same effort.
const SHORTEST_WALK: usize = 128;

/// A series gives up after this many walks in a row that found no new state.
const STALE_WALKS: u32 = 32;

/// A fair walk lets a constraint wait for fewer steps than two to a power of up to this.
const PATIENCE_BITS: u32 = 5;

/// Walks from the initial state, before the search.
pub fn from_root(search: &Search<'_>, kind: LassoKind<'_>) -> Result<Option<Discovery>, Stop> {
    let mut graph = Subgraph::new(search, kind, &search.initial);
    search.conclude(Walker::new(&mut graph, Stage::Idle, BUDGET, 0).refute(false))
}

/// What one worker does to find a lasso in the pauses of the forward phase.
pub struct Interludes<'a> {
    search: &'a Search<'a>,
    kind: LassoKind<'a>,
    depth_first: Mutex<DepthFirst<'a>>,
}

impl<'a> Interludes<'a> {
    pub fn new(search: &'a Search<'a>, kind: LassoKind<'a>) -> Self {
        Self { search, kind, depth_first: DepthFirst::new(search, kind).into() }
    }

    /// Walks from the state that the worker is visiting, and then goes on with the depth-first
    /// search, each for a small share of the time that it has used.
    pub fn look(
        &self,
        start: &Visit<'_>,
        waits: bool,
        visited: u64,
    ) -> Result<Option<Discovery>, Stop> {
        let mut graph = Subgraph::new(self.search, self.kind, start.state);
        let stage = if waits { Stage::Waiting } else { Stage::Idle };
        let budget = BUDGET.min((visited / VISITS_PER_GENERATED) as usize);
        if let Some(found) = Walker::new(&mut graph, stage, budget, visited).refute(true)? {
            return Ok(Some(found));
        }
        drop(graph);
        unpoisoned(self.depth_first.lock()).take_turn(visited)
    }
}

/// Adds to a subgraph what one series of walks from its start sees.
pub fn grow_by_walks(graph: &mut Subgraph<'_>) -> Result<(), Stop> {
    let mut walker = Walker { prefers_new: false, ..Walker::new(graph, Stage::Idle, BUDGET, 0) };
    while walker.may_go_on() {
        match walker.walk() {
            Err(stop) if !is_obstacle(&stop) => return Err(stop),
            _ => {}
        }
    }
    Ok(())
}

struct Walker<'g, 'a> {
    graph: &'g mut Subgraph<'a>,
    first_stage: Stage,
    budget: usize,
    rng: Rng,
    walks: u32,
    /// The number of the last walk that found a new state.
    last_fruitful: u32,
    /// The most states in a walk.
    longest: usize,
    /// The vertices where a walk has waited.
    waited_at: Vec<Vertex>,
    /// This finds a first counterexample sooner, but leads away from the short ones.
    prefers_new: bool,
}

/// An edge that a walk has yet to try.
struct Untried {
    /// How overdue the step is, whether its target is new, its priority, and a random number.
    rank: (usize, bool, Option<(u64, u64)>, u32),
    step: Step,
    target: Vertex,
    stage: Stage,
}

impl<'g, 'a> Walker<'g, 'a> {
    fn new(graph: &'g mut Subgraph<'a>, first_stage: Stage, budget: usize, salt: u64) -> Self {
        Self {
            rng: Rng::with_seed(graph.search.options.seed ^ salt),
            graph,
            first_stage,
            budget,
            walks: 0,
            last_fruitful: 0,
            longest: usize::MAX,
            waited_at: Vec::new(),
            prefers_new: true,
        }
    }

    fn may_go_on(&self) -> bool {
        self.budget > 0 && self.walks - self.last_fruitful < STALE_WALKS
    }

    /// Stores the subgraph if it refutes the property. Its start is stored already, and unless that
    /// is the initial state the search has counted it.
    fn refute(mut self, is_start_counted: bool) -> Result<Option<Discovery>, Stop> {
        let found = self.series()?;
        if found.is_some() {
            let graph = &*self.graph;
            let expanded = graph.vertices().filter(|&vertex| graph.is_expanded(vertex));
            graph.search.store_walks(expanded.map(|it| graph.state(it)), is_start_counted)?;
        }
        Ok(found)
    }

    fn series(&mut self) -> Result<Option<Discovery>, Stop> {
        let mut searched = 0;
        while self.may_go_on() {
            let walked = self.walk();
            if let Ok(Some(length)) = walked {
                self.look_for_nearer_stuck_state(length);
                return Ok(Some(Discovery::State));
            }
            // To look only after each doubling takes linear time in all.
            if self.graph.expanded() >= 2 * searched || !self.may_go_on() || walked.is_err() {
                searched = self.graph.expanded();
                if let Some(cycle) = self.cycle()? {
                    return Ok(Some(cycle));
                }
            }
            walked?;
        }
        Ok(None)
    }

    /// The first stuck state settles the verdict, whatever stops these walks.
    fn look_for_nearer_stuck_state(&mut self, length: usize) {
        (self.budget, self.longest, self.prefers_new) = (SHORTENING_BUDGET, length - 1, false);
        while self.graph.search.options.traces
            && self.may_go_on()
            && let Ok(found) = self.walk()
        {
            self.longest = found.map_or(self.longest, |length| length - 1);
        }
    }

    /// A cycle that refutes the property, if a walk has reached one.
    fn cycle(&self) -> Result<Option<Discovery>, Stop> {
        let (graph, component) = (&*self.graph, self.graph.cyclic_components()?);
        let reached = self.waited_at.iter().find_map(|&vertex| component[vertex as usize]);
        Ok(reached.map(|reached| {
            let members = graph.vertices().filter(|&it| component[it as usize] == Some(reached));
            let shown: Vec<Vertex> = match graph.search.options.fairness {
                Some(_) => members.collect(),
                None => members.filter(|&vertex| graph.is_accepting(vertex)).take(1).collect(),
            };
            Discovery::Cycle(shown.iter().flat_map(|&it| graph.state(it)).copied().collect())
        }))
    }

    /// Takes one walk. If that ends in a stuck state, returns the number of states on it.
    fn walk(&mut self) -> Result<Option<usize>, Stop> {
        self.walks += 1;
        let length = self.longest.min(SHORTEST_WALK << self.walks.trailing_zeros());
        let scale = self.rng.u32(1..8);
        let wander_until = self.rng.usize(..1 << scale);
        let priorities = Priorities::for_walk(&mut self.rng);
        let patience_bits = self.rng.u32(..=PATIENCE_BITS);
        let mut waiting_times = WaitingTimes {
            fairness: self.graph.search.options.fairness,
            patience: self.rng.usize(..1 << patience_bits),
            since: FxHashMap::default(),
        };

        let (mut vertex, mut stage) = (Subgraph::START, self.first_stage);
        let (mut seen, mut untried) = (FxHashSet::from_iter([(vertex, stage)]), Vec::new());
        for now in 0..length {
            let priorities = priorities.filter(|_| now >= wander_until);
            if priorities.is_some() {
                untried.clear();
            }
            match self.enter(vertex, stage)? {
                None => break,
                Some(Move::Arrive) => return Ok(Some(now + 1)),
                Some(Move::Stop) => {}
                Some(Move::GoOn(Stage::Idle))
                    if stage == Stage::Waiting && priorities.is_some() =>
                {
                    break;
                }
                Some(Move::GoOn(stage)) => {
                    let (first, (steps, targets)) = (untried.len(), self.graph.edges(vertex));
                    waiting_times.visit(now, steps);
                    untried.extend(steps.iter().zip(targets).map(|(&step, &target)| {
                        let overdue = priorities.map_or(0, |_| waiting_times.overdue(now, step));
                        let is_new = self.prefers_new && !self.graph.is_expanded(target);
                        let priority = priorities.map(|priorities| priorities.of(step));
                        let rank = (overdue, is_new, priority, self.rng.u32(..));
                        Untried { rank, step, target, stage }
                    }));
                    untried[first..].sort_unstable_by_key(|edge| edge.rank);
                }
            }
            let mut best_first = std::iter::from_fn(|| untried.pop());
            let Some(edge) = best_first.find(|it| seen.insert((it.target, it.stage))) else {
                break;
            };
            waiting_times.take(edge.step);
            (vertex, stage) = (edge.target, edge.stage);
        }
        Ok(None)
    }

    /// Pays for a step into a vertex, and returns the move there. `None` if the budget is spent.
    fn enter(&mut self, vertex: Vertex, stage: Stage) -> Result<Option<Move>, Stop> {
        let is_new = !self.graph.is_expanded(vertex);
        if !self.graph.expand(vertex, &mut self.budget)? {
            self.budget = 0;
        } else if is_new {
            self.last_fruitful = self.walks;
        } else {
            let effort = effort(self.graph.search, 1 + self.graph.successors(vertex).len());
            self.budget = self.budget.saturating_sub(effort);
        }
        let next_move = self.graph.move_at(vertex, stage).filter(|_| self.budget > 0);
        if next_move == Some(Move::WAIT) {
            self.waited_at.push(vertex);
        }
        Ok(next_move)
    }
}

/// For how long each constraint has been owed a step on a walk. Without fairness, none ever is.
struct WaitingTimes<'a> {
    fairness: Option<&'a Constraints>,
    /// How long a constraint may wait before it goes first.
    patience: usize,
    since: FxHashMap<ConstraintId, usize>,
}

impl WaitingTimes<'_> {
    /// Notes the steps of the state that the walk is in.
    fn visit(&mut self, now: usize, steps: &[Step]) {
        let Some(fairness) = self.fairness else { return };
        let enabled: FxHashSet<ConstraintId> = fairness.enabled_by(steps).collect();
        self.since
            .retain(|id, _| fairness.strength(*id) == Fairness::Strong || enabled.contains(id));
        enabled.into_iter().for_each(|id| _ = self.since.entry(id).or_insert(now));
    }

    fn take(&mut self, step: Step) {
        let Some(fairness) = self.fairness else { return };
        fairness.served_by(step).for_each(|id| _ = self.since.remove(&id));
    }

    fn overdue(&self, now: usize, step: Step) -> usize {
        let Some(fairness) = self.fairness else { return 0 };
        let since = fairness.served_by(step).filter_map(|id| self.since.get(&id)).min();
        since.map_or(0, |since| (now - since).saturating_sub(self.patience))
    }
}
