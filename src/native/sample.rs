//! A short look at the state space, to see which values the variables take.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::engine::Engine;
use super::interval::Interval;
use super::layout::{Coding, Site};
use super::program::Unit;
use crate::machine::catch_stop;
use crate::space::Steps;

/// The share of a sample that is breadth-first.
const BREADTH_FIRST: f64 = 0.1;
/// The mean number of steps in a dive.
const DIVE: u32 = 1000;

/// The values that were seen in a unit.
#[derive(Clone, Copy)]
pub(super) struct Seen {
    pub range: Interval,
    /// The same values as signed bytes, where 255 lies next to 0.
    pub signed: Interval,
    /// The range when the last sample was half done.
    pub early: Interval,
}

impl Seen {
    /// Ranges always hold 0: a counter that runs down usually gets there.
    pub fn initially(values: &[i32]) -> Self {
        let zero = Interval::point(0);
        let mut seen = Self { range: zero, signed: zero, early: zero };
        values.iter().for_each(|&value| seen.add(value.into()));
        Self { early: seen.range, ..seen }
    }

    pub fn anything_in(range: Interval) -> Self {
        Self { range, signed: range.as_signed_bytes(), early: range }
    }

    fn add(&mut self, value: i64) {
        self.range = self.range.hull(Interval::point(value));
        self.signed = self.signed.hull(Interval::point(value as i8));
    }

    /// Whether the range grew by a quarter late in the sample, and so may well go on growing.
    pub fn is_growing(self) -> bool {
        4 * self.range.count() >= 5 * self.early.count()
    }

    pub fn join(self, other: Self) -> Self {
        Self {
            range: self.range.hull(other.range),
            signed: self.signed.hull(other.signed),
            early: self.early.hull(other.early),
        }
    }
}

/// Locations, flags and bytes that are already narrow have too little to gain from a guess.
pub(super) fn is_guessable(unit: &Unit, proven: Coding) -> bool {
    unit.kin.is_some() && proven.bits > 1 && !proven.wraps
}

/// Explores from `start` for about `budget` machine operations, adding to `seen`. Returns whether
/// it ran out of states first.
///
/// Values far from the initial ones lie deep, so most of the sample is depth-first dives, each from
/// a random open state. The seed is fixed: the same model always gets the same layout.
pub(super) fn sample(engine: &Engine, start: &[u64], budget: usize, seen: &mut [Seen]) -> bool {
    let program = &engine.program;
    let watched = engine.layout.sites.iter().zip(&program.unit_of);
    let watched: Vec<(Site, usize)> = watched
        .filter(|&(site, &unit)| is_guessable(&program.units[unit], site.coding))
        .map(|(&site, &unit)| (site, unit))
        .collect();
    let mut changes = vec![0; start.len()];
    let observe = |state: &[u64], changes: &[u64], seen: &mut [Seen]| {
        for (site, unit) in watched.iter().filter(|(site, _)| changes[site.word] & site.mask() != 0)
        {
            seen[*unit].add(site.read(state));
        }
    };
    observe(start, &vec![u64::MAX; start.len()], seen);

    let mut random = fastrand::Rng::with_seed(0);
    // Two states with one hash cost the sample a state, and nothing more.
    let mut visited = FxHashSet::from_iter([FxBuildHasher.hash_one(start)]);
    let mut open = VecDeque::from([Box::from(start)]);
    let mut steps = Steps::new(engine);
    let mut is_early = true;
    let mut spent = 0;
    while spent <= budget {
        let diving = spent as f64 > budget as f64 * BREADTH_FIRST;
        let next = match diving {
            true if !open.is_empty() && random.u32(..DIVE) == 0 => {
                open.swap_remove_back(random.usize(..open.len()))
            }
            true => open.pop_back(),
            false => open.pop_front(),
        };
        let Some(state): Option<Box<[u64]>> = next else { return true };
        steps.clear();
        if catch_stop(|| Ok(engine.try_successors(&state, &mut steps))).is_err() {
            // Too many steps. It is for the search to say so, if it gets here.
            return false;
        }
        spent += program.locations.len() * 4 + steps.len() * (state.len() + 16);

        let before = open.len();
        for (_, next) in
            steps.iter().filter(|(_, next)| visited.insert(FxBuildHasher.hash_one(next)))
        {
            changes
                .iter_mut()
                .zip(next.iter().zip(&state))
                .for_each(|(change, (a, b))| *change = a ^ b);
            observe(next, &changes, seen);
            open.push_back(next.into());
            spent += watched.len() + 64;
        }
        if diving && open.len() > before {
            open.swap(random.usize(before..open.len()), open.len() - 1);
        }
        if is_early && spent > budget / 2 {
            seen.iter_mut().for_each(|seen| seen.early = seen.range);
            is_early = false;
        }
    }
    false
}
