//! Random walks that look for a lasso before the state space is built. They are not in the paper.
//!
//! Most counterexamples to liveness starve a process. So a walk wanders a few steps from its
//! start, then draws a fixed priority among the processes and their transitions, and always takes
//! the best step that does not meet the goal. That makes it deterministic, so it soon repeats a
//! state. Every fourth walk is uniform instead, for models where priorities do not help.
//!
//! Under fairness, a process that has waited too long goes before the priorities, and only a fair
//! cycle counts. Each walk draws its own patience: with none, the processes take turns.
//!
//! A walk can only refute. When none does, the complete search runs as if there had been none.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::liveness::Status;
use super::rota::Rota;
use crate::explicit::search::{Discovery, Search, Visit};
use crate::formula::{Ctl, Liveness, evaluate};
use crate::machine::{Stop, catch_stop};
use crate::space::{Step, Steps};

/// The most that one series of walks may cost, in states generated. A few milliseconds.
const BUDGET: u64 = 100_000;

/// What a series may spend after its first find, on looking for a shorter one.
const POLISH: u64 = 50_000;

/// During the search, a series costs one generated state for this many visited.
const FRUGALITY: u64 = 32;

/// Half the walks end this many steps after they stop wandering, a quarter twice as many, and so
/// on. So each length gets the same effort, and a few hopeless walks cannot use up the budget.
const SHORTEST_WALK: u64 = 128;
const DOUBLINGS: u32 = 5;

/// A series gives up after this many walks in a row that found no new state.
const STALE_WALKS: u32 = 32;

/// A fair walk lets a process wait for fewer steps than two to a power of up to this.
const PATIENCE_BITS: u32 = 5;

/// The kind of lasso to look for.
#[derive(Clone, Copy)]
pub enum LassoKind<'a> {
    /// A cycle of waiting states, or a waiting state that refutes the formula by itself.
    Waiting(&'a Liveness),
    /// A cycle through a state where this atom holds.
    Accepting(usize),
}

/// Walks from the initial state, before the search.
pub fn from_root(search: &Search<'_>, kind: LassoKind<'_>) -> Result<Option<Discovery>, Stop> {
    search.conclude(Walker::new(search, kind, BUDGET, 0).discover(&search.initial, false, false))
}

/// Walks from a state that the search is visiting, for a small share of the time that it has used.
pub fn from_frontier(
    search: &Search<'_>,
    kind: LassoKind<'_>,
    start: &Visit<'_>,
    waits: bool,
    visited: u64,
) -> Result<Option<Discovery>, Stop> {
    let budget = (visited / FRUGALITY).min(BUDGET);
    Walker::new(search, kind, budget, visited).discover(start.state, waits, true)
}

/// The states, end to end, of ever shorter walks from the initial state that find their quarry.
pub fn trails(search: &Search<'_>, kind: LassoKind<'_>) -> Vec<u64> {
    let mut walker = Walker::new(search, kind, BUDGET, 0);
    // The verdict is known, and has a trace whatever stops these walks.
    let _ = catch_stop(|| walker.series(&search.initial, false));
    walker.trails.truncate(walker.lucky);
    walker.trails
}

struct Walker<'a> {
    search: &'a Search<'a>,
    kind: LassoKind<'a>,
    budget: u64,
    rng: Rng,
    steps: Steps,
    /// When each state was last visited.
    seen: FxHashMap<Box<[u64]>, u64>,
    /// Counts the steps of all walks.
    clock: u64,
    /// The states of the walks that found something, which take `lucky` words, and of the last.
    trails: Vec<u64>,
    lucky: usize,
    /// Under fairness, for the last walk.
    rota: Option<Rota>,
}

impl<'a> Walker<'a> {
    fn new(search: &'a Search<'a>, kind: LassoKind<'a>, budget: u64, salt: u64) -> Self {
        let (rng, steps) = (Rng::with_seed(search.options.seed ^ salt), Steps::new(search.space));
        let (seen, trails) = Default::default();
        Self { search, kind, budget, rng, steps, seen, clock: 1, trails, lucky: 0, rota: None }
    }

    /// `start` is stored. The search has counted it, or else it is the initial state.
    fn discover(
        mut self,
        start: &[u64],
        waits: bool,
        is_counted: bool,
    ) -> Result<Option<Discovery>, Stop> {
        let best = self.series(start, waits)?;
        if best.is_some() {
            self.search.store_walks(self.seen.keys().map(|state| &**state), is_counted)?;
        }
        Ok(best)
    }

    fn series(&mut self, start: &[u64], waits: bool) -> Result<Option<Discovery>, Stop> {
        let (mut stale, mut best, mut longest) = (0, None, u64::from(u32::MAX));
        while self.budget > 0 && stale < STALE_WALKS {
            let (known, began) = (self.seen.len(), self.clock);
            self.trails.truncate(self.lucky);
            let walked = self.walk(start, waits, longest);
            if walked.is_err() && best.is_some() {
                break;
            }
            if let Some(find) = walked? {
                // The first find settles the verdict, but a reader wants a short one.
                if best.replace(find).is_none() {
                    self.budget = if self.search.options.traces { POLISH } else { 0 };
                }
                longest = self.clock - began - 1;
                self.lucky = self.trails.len();
            }
            stale = if self.seen.len() == known { stale + 1 } else { 0 };
        }
        Ok(best)
    }

    /// One walk, through at most `longest` states.
    fn walk(
        &mut self,
        start: &[u64],
        mut waits: bool,
        longest: u64,
    ) -> Result<Option<Discovery>, Stop> {
        let scale = self.rng.u32(1..8);
        let wander_until = self.clock + self.rng.u64(..1 << scale);
        let end =
            wander_until + (SHORTEST_WALK << self.rng.u32(..).trailing_zeros().min(DOUBLINGS));
        let priorities = (self.rng.u8(..4) > 0).then(|| self.rng.u64(..));
        self.rota = self.search.options.fairness.map(|fairness| {
            let bits = self.rng.u32(..=PATIENCE_BITS);
            Rota::new(fairness, self.rng.u64(..1 << bits))
        });
        let (mut state, began): (Box<[u64]>, u64) = (start.into(), self.clock);
        // For each step, when the walk was first in that state since `floor`.
        let mut firsts = Vec::new();
        // A cycle counts if it starts after `floor`, and not after the last accepting state.
        let mut floor = self.clock;
        let mut accepted = 0;

        for now in self.clock..end.min(self.clock + longest) {
            self.search.team.check()?;
            self.clock = now + 1;
            self.steps.clear();
            let visit = Visit::new(self.search.space, &state, &mut self.steps)?;
            let cost = (1 + visit.successors) * state.len().div_ceil(4);
            self.budget = self.budget.saturating_sub(cost as u64);
            self.trails.extend_from_slice(&state);
            let before = self.seen.insert(state.clone(), now).filter(|&then| then >= floor);

            let first = before.map(|then| firsts[(then - began) as usize]);
            firsts.push(first.unwrap_or(now));
            self.rota.iter_mut().for_each(|rota| rota.visit(now, &self.steps));
            // The times since which the walk has gone round a cycle that is fair enough.
            let mut rounds = before
                .into_iter()
                .chain(first)
                .filter(|&then| self.rota.as_ref().is_none_or(|rota| rota.is_fair_since(then)));

            let wanders = now < wander_until;
            let is_steered = match self.kind {
                LassoKind::Waiting(question) => {
                    let status = question.status(&visit, waits)?;
                    waits = status == Status::Waits;
                    match status {
                        Status::Refutes => return Ok(Some(Discovery::State)),
                        Status::MeetsGoal if question.trigger.is_none() => break,
                        Status::MeetsGoal | Status::Idle => floor = now + 1,
                        Status::Waits => {
                            if let Some(then) = rounds.next() {
                                return Ok(Some(self.cycle(then - began, now - began)));
                            }
                        }
                    }
                    waits && !wanders
                }
                LassoKind::Accepting(atom) => {
                    if visit.satisfies(&Ctl::Atom(atom))? {
                        accepted = now;
                    }
                    if let Some(then) = rounds.find(|&then| accepted >= then) {
                        return Ok(Some(self.cycle(then - began, accepted - began)));
                    }
                    let is_bound = priorities.is_some() && self.rota.is_none();
                    if is_bound && before.is_some_and(|then| then >= wander_until) {
                        break;
                    }
                    !wanders
                }
            };
            if self.budget == 0 || self.steps.len() == 0 {
                break;
            }
            state = self.choose(is_steered, priorities.filter(|_| is_steered));
        }
        Ok(None)
    }

    /// The cycle that the last walk has closed, by the steps at which it starts and accepts.
    fn cycle(&self, start: u64, accepting: u64) -> Discovery {
        let width = self.search.width;
        let from = |step: u64| &self.trails[self.lucky + step as usize * width..];
        let states = if self.rota.is_some() { from(start) } else { &from(accepting)[..width] };
        Discovery::Cycle(states.into())
    }

    /// The next state: a promising one if the walk is steered, and the best by priority or by lot.
    fn choose(&mut self, is_steered: bool, priorities: Option<u64>) -> Box<[u64]> {
        let space = self.search.space;
        let is_promising = |state: &[u64]| match self.kind {
            // A guess that it is no deadlock can mislead the walk, but not its result.
            LassoKind::Waiting(question) => {
                evaluate(&question.goal, space, state, false) == Ok(false)
            }
            LassoKind::Accepting(atom) => space.holds(atom, state) == Some(true),
        };
        let mut rank = |step: Step| match priorities {
            Some(salt) => step.priority(salt),
            None => (self.rng.u64(..), 0),
        };
        let rota = self.rota.as_ref().filter(|_| priorities.is_some());
        let best = self.steps.iter().max_by_key(|&(step, state)| {
            (is_steered && is_promising(state), rota.map(|rota| rota.urgency(step)), rank(step))
        });
        let Some((step, state)) = best else { return Box::default() };
        self.rota.iter_mut().for_each(|rota| rota.take(step));
        state.into()
    }
}
