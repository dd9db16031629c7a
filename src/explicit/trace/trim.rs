//! Shortens the path of a random walk, most of whose steps do not matter.
//!
//! As in delta debugging (Zeller and Hildebrandt, TSE 2002), some steps are left out and the rest
//! are tried again. Those that are no longer enabled are passed over.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Destination;
use crate::engine::Path;
use crate::explicit::algorithms::path_rule::{Move, Stage};
use crate::explicit::algorithms::walk::Walk;
use crate::explicit::search::{Search, Visit};
use crate::machine::{Stop, catch_stop};
use crate::space::{Step, Steps};

/// The most states to generate: about a tenth of a second.
const BUDGET: u64 = 4_000_000;

/// A path to the same destination that is no longer than `walk`. A stop only ends the trimming.
pub fn trim(search: &Search<'_>, destination: Destination<'_>, walk: Walk) -> Path {
    let steps = Steps::new(search.space);
    let mut trimmer = Trimmer { search, destination, walk, steps, budget: BUDGET };
    let _ = catch_stop(|| trimmer.run());
    let states = trimmer.walk.states.chunks_exact(search.width);
    Path::through(states.map(Box::from).collect())
}

struct Trimmer<'a> {
    search: &'a Search<'a>,
    destination: Destination<'a>,
    /// Always reaches the destination.
    walk: Walk,
    steps: Steps,
    budget: u64,
}

impl Trimmer<'_> {
    fn run(&mut self) -> Result<(), Stop> {
        loop {
            let before = self.walk.steps.len();
            self.cut_corners()?;
            self.leave_out_kinds(|step| step.process.into())?;
            self.leave_out_kinds(|step| step.transition)?;
            self.leave_out_stretches()?;
            if self.walk.steps.len() == before {
                return Ok(());
            }
        }
    }

    /// Goes from each state to the successor that lies furthest along the walk.
    fn cut_corners(&mut self) -> Result<(), Stop> {
        let old = self.walk.clone();
        let states: Vec<&[u64]> = old.states.chunks_exact(self.search.width).collect();
        let positions: FxHashMap<&[u64], usize> = states.iter().copied().zip(0..).collect();
        let mut walk = Walk { states: states[0].to_vec(), steps: Vec::new() };
        let mut at = positions[states[0]];
        while at < old.steps.len() {
            self.visit(states[at])?;
            let ahead = self.steps.iter().filter_map(|(s, next)| Some((*positions.get(next)?, s)));
            let Some((next, step)) = ahead.max_by_key(|&(position, _)| position) else { break };
            walk.states.extend_from_slice(states[next]);
            walk.steps.push(step);
            at = next;
        }
        if at == old.steps.len() {
            self.walk = walk;
        }
        Ok(())
    }

    /// Tries to do without all the steps of one kind, for each kind.
    fn leave_out_kinds(&mut self, kind: fn(Step) -> u32) -> Result<(), Stop> {
        let mut tried = FxHashSet::default();
        while let Some(left_out) =
            self.walk.steps.iter().map(|&s| kind(s)).find(|&k| tried.insert(k))
        {
            self.try_without(|_, step| kind(step) == left_out)?;
        }
        Ok(())
    }

    /// Tries to do without each half of the steps, then without each quarter, and so on.
    fn leave_out_stretches(&mut self) -> Result<(), Stop> {
        let mut length = self.walk.steps.len() / 2;
        while length > 0 {
            let mut start = 0;
            while start < self.walk.steps.len() {
                if !self.try_without(|position, _| (start..start + length).contains(&position))? {
                    start += length;
                }
            }
            length /= 2;
        }
        Ok(())
    }

    /// Replays the other steps, and keeps the result if it reaches the destination.
    fn try_without(&mut self, is_left_out: impl Fn(usize, Step) -> bool) -> Result<bool, Stop> {
        let mut positions = 0..self.walk.steps.len();
        let mut walk = Walk { states: self.search.initial.to_vec(), steps: Vec::new() };
        loop {
            match self.visit(&walk.states[walk.states.len() - self.search.width..])? {
                Move::Arrive => break,
                Move::Stop => return Ok(false),
                Move::GoOn(_) => {}
            }
            let mut kept = positions.by_ref().filter(|&at| !is_left_out(at, self.walk.steps[at]));
            let enabled =
                kept.find_map(|at| self.steps.iter().find(|each| each.0 == self.walk.steps[at]));
            let Some((step, next)) = enabled else { return Ok(false) };
            walk.states.extend_from_slice(next);
            walk.steps.push(step);
        }
        self.walk = walk;
        Ok(true)
    }

    /// Generates the steps of a state. One that cannot be visited ends the attempt.
    fn visit(&mut self, state: &[u64]) -> Result<Move, Stop> {
        self.search.team.check()?;
        self.steps.clear();
        let visit = Visit::new(self.search.space, state, &mut self.steps);
        let next_move = visit.and_then(|visit| self.destination.next_move(&visit, Stage::Idle));
        let cost = (1 + self.steps.len()) * state.len().div_ceil(4);
        self.budget = self.budget.checked_sub(cost as u64).ok_or(Stop::TooMany("steps to trim"))?;
        Ok(next_move.unwrap_or(Move::Stop))
    }
}
