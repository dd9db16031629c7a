//! Shortest routes, by a breadth-first search that keeps no parents.
//!
//! Each level is finished before the next, and put on a stack. Once a route arrives, the search
//! goes back through the levels, and looks in each for a state that leads to the last one found.
//! All workers share a large level. A small one is not worth waking them for.
//!
//! Among ranks, each keeps its own states of every level, and they go through the levels in step.

mod pass;
mod pool;
mod scope;
mod stack;

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;

use pass::{Direction, LevelWorker, Name, Pass, Rule, Shared};
use pool::with_pool;
use scope::Scope;
pub use scope::WHOLE_GRAPH_LABELS;

use super::stored_path::path_of;
use crate::engine::Path;
use crate::explicit::algorithms::path_rule::Stage;
use crate::explicit::search::{CALLER, Search};
use crate::explicit::store::StateId;
use crate::machine::Stop;
use crate::machine::sync::unpoisoned;

/// The fewest states in a level that all workers share.
const LARGE_LEVEL: usize = 1024;

/// Searches under one rule. Each leaves out the states that those before it reached.
pub struct LevelSearch<'a> {
    shared: Shared<'a>,
    worker: LevelWorker<'a>,
}

impl<'a> LevelSearch<'a> {
    /// Searches among the stored states.
    pub fn stored(search: &'a Search<'a>, rule: Rule<'a>) -> Self {
        Self::new(search, Scope::stored(search), rule)
    }

    /// Searches the whole graph, in a store with [`WHOLE_GRAPH_LABELS`] that holds only the root.
    pub fn whole_graph(search: &'a Search<'a>, rule: Rule<'a>, most_states: u64) -> Self {
        Self::new(search, Scope::WholeGraph { most_states }, rule)
    }

    fn new(search: &'a Search<'a>, scope: Scope, rule: Rule<'a>) -> Self {
        let (stacks, blocks_taken, pick, gap, obstacle) = Default::default();
        let shared = Shared {
            search,
            scope,
            rule,
            cycle_start: None,
            stacks,
            blocks_taken,
            pick,
            gap,
            obstacle,
        };
        Self { shared, worker: LevelWorker::new(search, CALLER) }
    }

    /// A shortest route from a stored state to one where the rule arrives.
    pub fn route_from(&mut self, start: StateId) -> Result<Option<Vec<StateId>>, Stop> {
        if let Scope::Stored([reached, _]) = &self.shared.scope {
            reached.insert(start);
        }
        Ok(self.run(name(start), Stage::Idle, usize::MAX)?.map(ids))
    }

    /// Whether a search has been to a stored state while waiting.
    pub fn has_passed(&self, id: StateId) -> bool {
        matches!(&self.shared.scope, Scope::Stored([_, reached]) if reached.contains(id))
    }

    /// A shortest route that waits throughout, from a stored state that none has passed back to it.
    pub fn cycle_through(&mut self, start: StateId) -> Result<Option<Vec<StateId>>, Stop> {
        self.shared.cycle_start = name(start);
        Ok(self.run(name(start), Stage::Waiting, usize::MAX)?.map(ids))
    }

    /// A shortest path from the root of the whole graph, if it has at most `most_steps`.
    pub fn path_from_root(&mut self, most_steps: usize) -> Result<Option<Path>, Stop> {
        let search = self.shared.search;
        let root = search.owns(&search.initial).then_some(search.root.0);
        let Some(names) = self.run(root, Stage::Idle, most_steps)? else { return Ok(None) };
        let read = |names: &[u64], states: &mut Vec<u64>| {
            self.worker.client.read(&self.shared.scope, names, states);
        };
        path_of(search, names.into_iter(), read).map(Some)
    }

    /// Why a state fewer than `steps` away could not be visited, if one could not.
    pub fn obstacle_within(&self, steps: usize) -> Option<Stop> {
        self.shared.obstacle.get().filter(|(depth, _)| *depth < steps).map(|(_, stop)| stop.clone())
    }

    /// Whether every state of the whole graph that is fewer than `steps` away was visited.
    pub fn saw_all_within(&self, steps: usize) -> bool {
        self.shared.gap.get().is_none_or(|&depth| depth >= steps)
            && self.obstacle_within(steps).is_none()
    }

    fn run(
        &mut self,
        start: Name,
        stage: Stage,
        most_steps: usize,
    ) -> Result<Option<Vec<Name>>, Stop> {
        let (shared, search) = (&self.shared, self.shared.search);
        let is_large = |pass: &Pass| pass.size() >= LARGE_LEVEL && search.team.size() > 1;
        let mut schedule = Schedule::new(shared, start, stage, most_steps)?;
        while let Some(pass) = schedule.next.take_if(|pass| !is_large(pass)) {
            self.worker.work_on(shared, &pass)?;
            self.worker.await_other_ranks(shared, &pass)?;
            schedule.follow(shared, &pass)?;
        }
        if schedule.next.is_some() {
            let schedule = Mutex::new(&mut schedule);
            with_pool(
                &search.team,
                |id| LevelWorker::new(search, id),
                |worker, pass| worker.work_on(shared, &pass),
                |worker, run_on_all| {
                    let mut schedule = unpoisoned(schedule.lock());
                    while let Some(pass) = schedule.next.take() {
                        match is_large(&pass) {
                            true => run_on_all(worker, pass.clone())?,
                            false => worker.work_on(shared, &pass)?,
                        }
                        worker.await_other_ranks(shared, &pass)?;
                        schedule.follow(shared, &pass)?;
                    }
                    Ok(())
                },
            )?;
        }
        schedule.names.reverse();
        Ok(Some(schedule.names).filter(|names| !names.is_empty()))
    }
}

fn name(id: StateId) -> Name {
    id.is_some().then_some(id.0)
}

fn ids(names: Vec<Name>) -> Vec<StateId> {
    names.into_iter().map(|name| name.map_or(StateId::NONE, StateId)).collect()
}

/// The order of the passes of one search: out until the route arrives, and then back.
struct Schedule {
    next: Option<Pass>,
    most_steps: usize,
    /// The route so far, from its end.
    names: Vec<Name>,
}

impl Schedule {
    fn new(
        shared: &Shared<'_>,
        start: Name,
        stage: Stage,
        most_steps: usize,
    ) -> Result<Self, Stop> {
        shared.stacks.iter().for_each(|stack| unpoisoned(stack.lock()).clear());
        unpoisoned(shared.stacks[stage as usize].lock()).extend(start.as_slice())?;
        let mut schedule = Self { next: None, most_steps, names: Vec::new() };
        schedule.plan(shared, 0, Direction::Forward { is_last: most_steps == 0 })?;
        Ok(schedule)
    }

    /// Takes the result of a pass, and plans the next.
    fn follow(&mut self, shared: &Shared<'_>, done: &Pass) -> Result<(), Stop> {
        match (shared.take_pick()?, &done.direction) {
            (Some(node), _) => {
                Stop::on_refusal(|| self.names.try_reserve_exact(done.depth + 1))?;
                self.names.push(node.name);
                match done.depth.checked_sub(1) {
                    Some(depth) => self.plan(shared, depth, Direction::Back(node)),
                    None => Ok(()),
                }
            }
            (None, Direction::Forward { .. }) => {
                let depth = done.depth + 1;
                self.plan(shared, depth, Direction::Forward { is_last: depth == self.most_steps })
            }
            (None, Direction::Back(_)) => Err(Stop::no_path()),
        }
    }

    fn plan(
        &mut self,
        shared: &Shared<'_>,
        depth: usize,
        direction: Direction,
    ) -> Result<(), Stop> {
        let [first, second] = shared.stacks.each_ref().map(|stack| {
            let mut stack = unpoisoned(stack.lock());
            if matches!(direction, Direction::Back(_)) { stack.rewind() } else { stack.close() }
        });
        // Relaxed: the barrier before a shared pass orders this.
        shared.blocks_taken.store(0, Relaxed);
        let pass = Pass { depth, level: [first?, second?], direction };
        self.next = shared.search.ranks().any(pass.size() > 0)?.then_some(pass);
        Ok(())
    }
}
