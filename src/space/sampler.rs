//! A short look at a state space: breadth first, or in depth-first dives from random open states.
//!
//! The seed is fixed, so a model always gives the same sample.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{StateSpace, Steps};
use crate::machine::catch_stop;

/// The most words of new states to take from one state, which may have gigabytes of successors.
const MOST_NEW_WORDS: usize = 1 << 18;

/// Why a sample cannot go on.
#[derive(PartialEq, Eq)]
pub enum SampleEnd {
    /// It has seen every state.
    Exhausted,
    /// A state has too many steps, say. It is for the search to say so, if it gets there.
    Stopped,
}

pub struct Sampler<'a> {
    space: &'a dyn StateSpace,
    random: fastrand::Rng,
    /// Two states with one hash cost the sample a state, and nothing more.
    visited: FxHashSet<u64>,
    open: VecDeque<Box<[u64]>>,
    steps: Steps,
    /// Whether some successors were left out.
    is_partial: bool,
}

impl<'a> Sampler<'a> {
    pub fn new(space: &'a dyn StateSpace, start: &[u64]) -> Self {
        Self {
            space,
            random: fastrand::Rng::with_seed(0),
            visited: FxHashSet::from_iter([FxBuildHasher.hash_one(start)]),
            open: VecDeque::from([start.into()]),
            steps: Steps::new(space),
            is_partial: false,
        }
    }

    /// Expands one state, shows `see` that state with each successor that is new, and returns the
    /// number of steps. `dive` is the mean length of a dive, unless the sample goes breadth first.
    pub fn expand(
        &mut self,
        dive: Option<u32>,
        mut see: impl FnMut(&[u64], &[u64]),
    ) -> Result<usize, SampleEnd> {
        let Self { space, random, visited, open, steps, is_partial } = self;
        let state = match dive {
            Some(length) if !open.is_empty() && random.u32(..length) == 0 => {
                open.swap_remove_back(random.usize(..open.len()))
            }
            Some(_) => open.pop_back(),
            None => open.pop_front(),
        };
        let state =
            state.ok_or(if *is_partial { SampleEnd::Stopped } else { SampleEnd::Exhausted })?;
        steps.clear();
        let generate = || {
            space.successors(&state, steps);
            Ok(())
        };
        catch_stop(generate).map_err(|_| SampleEnd::Stopped)?;

        let (before, most) = (open.len(), MOST_NEW_WORDS.div_ceil(state.len()));
        let new = steps.iter().filter(|(_, next)| visited.insert(FxBuildHasher.hash_one(next)));
        for (_, next) in new.take(most) {
            see(&state, next);
            open.push_back(next.into());
        }
        *is_partial |= open.len() == before + most;
        if dive.is_some() && open.len() > before {
            open.swap(random.usize(before..open.len()), open.len() - 1);
        }
        Ok(steps.len())
    }
}
