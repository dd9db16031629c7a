//! Walks that look for a state too deep for the search to reach.
//!
//! A uniform walk stays where the states are most numerous, and a deep bug is seldom there: it
//! needs a few steps to be taken again and again. So most walks draw priorities among the steps,
//! and draw them anew now and then (after Burckhardt, Kothari, Musuvathi and Nagarakatte, ASPLOS
//! 2010). Every walk prefers states that it has not been to, which gets it out of cycles.

use std::hash::BuildHasher;

use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashSet};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Priorities;
use crate::explicit::search::{Decision, Search, Visit};
use crate::machine::Stop;
use crate::space::{Step, Steps};

/// Until one worker has visited so many states there are no walks, so a small model gets none.
const FIRST_SERIES: u64 = 1 << 13;

/// What the first series may cost, in states generated. A few milliseconds.
const FIRST_BUDGET: u64 = 150_000;

/// A later series costs one generated state for this many visited.
const VISITS_PER_GENERATED: u64 = 8;

/// Half the walks have this many steps, a quarter twice as many, and so on. So each length gets the
/// same effort.
const SHORTEST_WALK: u64 = 512;

/// The most words of states in one walk.
const MOST_WORDS: usize = 1 << 20;

/// A path from the initial state.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Walk {
    /// End to end.
    pub states: Vec<u64>,
    /// One fewer than the states.
    #[serde(serialize_with = "write_steps", deserialize_with = "read_steps")]
    pub steps: Vec<Step>,
}

/// `Step` is public, and serde is no part of its interface.
fn write_steps<S: Serializer>(steps: &[Step], to: S) -> Result<S::Ok, S::Error> {
    to.collect_seq(steps.iter().map(|it| (it.transition, it.process, it.partner, it.answer)))
}

fn read_steps<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Step>, D::Error> {
    let step =
        |(transition, process, partner, answer)| Step { transition, process, partner, answer };
    Ok(Vec::deserialize(from)?.into_iter().map(step).collect())
}

/// Walks for a small share of the time in which a worker has visited so many states. `inspect`
/// sees each state with the path to it, and can end the walk or the whole series.
pub fn to_states(
    search: &Search<'_>,
    visited: u64,
    inspect: impl Fn(&Visit<'_>, &Walk) -> Result<Decision, Stop>,
) -> Result<(), Stop> {
    let budget = match visited {
        ..FIRST_SERIES => return Ok(()),
        FIRST_SERIES => FIRST_BUDGET,
        _ => visited / VISITS_PER_GENERATED,
    };
    // Each rank takes walks of its own, and keeps the others waiting meanwhile.
    let budget = budget / search.ranks().count() as u64;
    let rng = Rng::with_seed(search.options.seed ^ (visited + search.ranks().own() as u64));
    let (steps, path, seen) = (Steps::new(search.space), Walk::default(), FxHashSet::default());
    let mut walker = Walker { search, budget, rng, steps, path, seen };
    while walker.budget > 0 && walker.walk(&inspect)? != Decision::Halt {}
    Ok(())
}

struct Walker<'a> {
    search: &'a Search<'a>,
    budget: u64,
    rng: Rng,
    steps: Steps,
    path: Walk,
    /// The hashes of the path's states. A collision can mislead the walk, but not its result.
    seen: FxHashSet<u64>,
}

impl Walker<'_> {
    fn walk(
        &mut self,
        inspect: impl Fn(&Visit<'_>, &Walk) -> Result<Decision, Stop>,
    ) -> Result<Decision, Stop> {
        let Search { space, width, initial, team, .. } = self.search;
        let length = SHORTEST_WALK << self.rng.u32(..).trailing_zeros();
        let mut priorities = Priorities::for_walk(&mut self.rng);
        let steps_between_draws = length >> self.rng.u32(..6);
        self.path = Walk { states: initial.to_vec(), steps: Vec::new() };
        self.seen.clear();
        for _ in 0..length.min((MOST_WORDS / width).max(1) as u64) {
            team.check()?;
            let state = &self.path.states[self.path.states.len() - width..];
            self.seen.insert(FxBuildHasher.hash_one(state));
            self.steps.clear();
            let visit = Visit::new(*space, state, &mut self.steps)?;
            let cost = (1 + visit.successors) * width.div_ceil(4);
            self.budget = self.budget.saturating_sub(cost as u64);
            match inspect(&visit, &self.path) {
                Ok(Decision::Halt) => return Ok(Decision::Halt),
                Ok(Decision::Follow) if self.budget > 0 && visit.successors > 0 => {}
                _ => break,
            }
            if self.rng.u64(..steps_between_draws) == 0 {
                priorities = priorities.map(|_| Priorities(self.rng.u64(..)));
            }
            self.advance(priorities)?;
        }
        Ok(Decision::Follow)
    }

    /// Takes a step to a new state if there is one: the best by priority, or one at random.
    fn advance(&mut self, priorities: Option<Priorities>) -> Result<(), Stop> {
        let Self { rng, steps, path, seen, .. } = self;
        let ranked = steps.iter().map(|(step, state)| {
            let is_new = !seen.contains(&FxBuildHasher.hash_one(state));
            let priority = priorities.filter(|_| is_new).map(|it| it.of(step));
            ((is_new, priority, rng.u32(..)), step, state)
        });
        if let Some((_, step, state)) = ranked.max_by_key(|&(rank, ..)| rank) {
            Stop::on_refusal(|| path.states.try_reserve(state.len()))?;
            path.states.extend_from_slice(state);
            path.steps.push(step);
        }
        Ok(())
    }
}
