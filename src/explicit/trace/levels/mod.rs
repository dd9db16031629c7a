//! Shortest routes, by a breadth-first search that keeps no parents.
//!
//! Each level is finished before the next, and written to a tape. Once a route arrives, the search
//! goes back through the levels, and looks in each for a state that leads to the last one found.
//! All workers share a large level. A small one is not worth waking them for.
//!
//! Among ranks, each keeps its own states of every level, and they go through the levels in step.

mod crew;
mod ground;
mod sweep;
mod tape;

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;

use crew::with_crew;
use ground::Ground;
pub use ground::OPEN_LABELS;
use sweep::{Aim, Field, Name, Scout, Sweep};

use super::route::{Leg, Rule, missing, path_of};
use crate::engine::Path;
use crate::explicit::search::{CALLER, Search};
use crate::explicit::store::StateId;
use crate::machine::Stop;
use crate::machine::sync::unpoisoned;

/// The fewest states in a level that all workers share.
const LARGE_LEVEL: usize = 1024;

/// Searches under one rule. Each leaves out the states that those before it reached.
pub struct Levels<'a> {
    field: Field<'a>,
    scout: Scout<'a>,
}

impl<'a> Levels<'a> {
    /// Searches among the stored states.
    pub fn stored(search: &'a Search<'a>, rule: Rule<'a>) -> Self {
        Self::new(search, Ground::stored(search), rule)
    }

    /// A search of the whole graph, in a store with [`OPEN_LABELS`] that holds only the root.
    pub fn open(search: &'a Search<'a>, rule: Rule<'a>, most_states: u64) -> Self {
        Self::new(search, Ground::Open { most_states }, rule)
    }

    fn new(search: &'a Search<'a>, ground: Ground, rule: Rule<'a>) -> Self {
        let (tapes, dealt, pick, gap, obstacle) = Default::default();
        let field = Field { search, ground, rule, home: None, tapes, dealt, pick, gap, obstacle };
        Self { field, scout: Scout::new(search, CALLER) }
    }

    /// A shortest route from a stored state to one where the rule arrives.
    pub fn route_from(&mut self, start: StateId) -> Result<Option<Vec<StateId>>, Stop> {
        if let Ground::Stored([reached, _]) = &self.field.ground {
            reached.insert(start);
        }
        Ok(self.run(name(start), Leg::First, usize::MAX)?.map(ids))
    }

    /// Whether a search has been to a stored state on the second leg.
    pub fn has_passed(&self, id: StateId) -> bool {
        matches!(&self.field.ground, Ground::Stored([_, reached]) if reached.contains(id))
    }

    /// A shortest route on the second leg from a stored state that none has passed back to it.
    pub fn cycle_through(&mut self, start: StateId) -> Result<Option<Vec<StateId>>, Stop> {
        self.field.home = name(start);
        Ok(self.run(name(start), Leg::Second, usize::MAX)?.map(ids))
    }

    /// A shortest path from the root of an open search, if it has at most `most_steps`.
    pub fn path_from_root(&mut self, most_steps: usize) -> Result<Option<Path>, Stop> {
        let search = self.field.search;
        let root = search.owns(&search.initial).then_some(search.root.0);
        let Some(names) = self.run(root, Leg::First, most_steps)? else { return Ok(None) };
        let read = |names: &[u64], states: &mut Vec<u64>| {
            self.scout.access.read(&self.field.ground, names, states);
        };
        path_of(search, names.into_iter(), read).map(Some)
    }

    /// Why a state fewer than `steps` away could not be visited, if one could not.
    pub fn obstacle_within(&self, steps: usize) -> Option<Stop> {
        self.field.obstacle.get().filter(|(depth, _)| *depth < steps).map(|(_, stop)| stop.clone())
    }

    /// Whether every state of the whole graph that is fewer than `steps` away was visited.
    pub fn saw_all_within(&self, steps: usize) -> bool {
        self.field.gap.get().is_none_or(|&depth| depth >= steps)
            && self.obstacle_within(steps).is_none()
    }

    fn run(&mut self, start: Name, leg: Leg, most_steps: usize) -> Result<Option<Vec<Name>>, Stop> {
        let (field, search) = (&self.field, self.field.search);
        let is_large = |sweep: &Sweep| sweep.size() >= LARGE_LEVEL && search.team.size() > 1;
        let mut course = Course::new(field, start, leg, most_steps)?;
        while let Some(sweep) = course.next.take_if(|sweep| !is_large(sweep)) {
            self.scout.sweep(field, &sweep)?;
            self.scout.await_the_ranks(field, &sweep)?;
            course.follow(field, &sweep)?;
        }
        if course.next.is_some() {
            let course = Mutex::new(&mut course);
            with_crew(
                &search.team,
                |worker| Scout::new(search, worker),
                |scout, sweep| scout.sweep(field, &sweep),
                |scout, muster| {
                    let mut course = unpoisoned(course.lock());
                    while let Some(sweep) = course.next.take() {
                        match is_large(&sweep) {
                            true => muster(scout, sweep.clone())?,
                            false => scout.sweep(field, &sweep)?,
                        }
                        scout.await_the_ranks(field, &sweep)?;
                        course.follow(field, &sweep)?;
                    }
                    Ok(())
                },
            )?;
        }
        course.names.reverse();
        Ok(Some(course.names).filter(|names| !names.is_empty()))
    }
}

fn name(id: StateId) -> Name {
    id.is_some().then_some(id.0)
}

fn ids(names: Vec<Name>) -> Vec<StateId> {
    names.into_iter().map(|name| name.map_or(StateId::NONE, StateId)).collect()
}

/// The order of the sweeps of one search: out until the route arrives, and then back.
struct Course {
    next: Option<Sweep>,
    most_steps: usize,
    /// The route so far, from its end.
    names: Vec<Name>,
}

impl Course {
    fn new(field: &Field<'_>, start: Name, leg: Leg, most_steps: usize) -> Result<Self, Stop> {
        field.tapes.iter().for_each(|tape| unpoisoned(tape.lock()).clear());
        unpoisoned(field.tapes[leg as usize].lock()).extend(start.as_slice())?;
        let mut course = Self { next: None, most_steps, names: Vec::new() };
        course.plan(field, 0, Aim::Advance { is_last: most_steps == 0 })?;
        Ok(course)
    }

    /// Takes the result of a sweep, and plans the next.
    fn follow(&mut self, field: &Field<'_>, done: &Sweep) -> Result<(), Stop> {
        match (field.take_pick()?, &done.aim) {
            (Some(node), _) => {
                self.names.try_reserve_exact(done.depth + 1)?;
                self.names.push(node.name);
                match done.depth.checked_sub(1) {
                    Some(depth) => self.plan(field, depth, Aim::Retrace(node)),
                    None => Ok(()),
                }
            }
            (None, Aim::Advance { .. }) => {
                let depth = done.depth + 1;
                self.plan(field, depth, Aim::Advance { is_last: depth == self.most_steps })
            }
            (None, Aim::Retrace(_)) => Err(missing()),
        }
    }

    fn plan(&mut self, field: &Field<'_>, depth: usize, aim: Aim) -> Result<(), Stop> {
        let [first, second] = field.tapes.each_ref().map(|tape| {
            let mut tape = unpoisoned(tape.lock());
            if matches!(aim, Aim::Retrace(_)) { tape.rewind() } else { tape.close() }
        });
        // Relaxed: the barrier before a shared sweep orders this.
        field.dealt.store(0, Relaxed);
        let sweep = Sweep { depth, level: [first?, second?], aim };
        self.next = field.search.ranks().any(sweep.size() > 0)?.then_some(sweep);
        Ok(())
    }
}
