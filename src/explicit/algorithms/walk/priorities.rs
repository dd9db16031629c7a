//! A random but fixed order of preference among steps. A walk that follows one starves what it can.

use std::hash::BuildHasher;

use fastrand::Rng;
use rustc_hash::FxBuildHasher;

use crate::space::Step;

/// The order that this seed stands for.
#[derive(Clone, Copy)]
pub struct Priorities(pub u64);

impl Priorities {
    /// Every fourth walk has none and is uniform, for models where priorities do not help.
    pub fn for_walk(rng: &mut Rng) -> Option<Self> {
        (rng.u8(..4) > 0).then(|| Self(rng.u64(..)))
    }

    /// The rank of a step: by its processes, then by its transition.
    pub fn of(self, step: Step) -> (u64, u64) {
        let [one, other] = [step.process, step.partner].map(|it| scramble(self.0, it.into()));
        (one.min(other), scramble(self.0, !u64::from(step.transition)))
    }
}

/// A random number that depends only on the arguments.
pub fn scramble(seed: u64, key: u64) -> u64 {
    Rng::with_seed(FxBuildHasher.hash_one((seed, key))).u64(..)
}
