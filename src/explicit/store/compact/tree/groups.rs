//! A sample of the states, seen as a few groups of bits, for trying out cuts.

use std::ops::Range;

use crate::machine::bits::ones;
use crate::machine::monitor::Monitor;
use crate::space::{Sampler, StateSpace, words_for};

/// The most states in a sample, and the most words.
const STATES: usize = 1 << 13;
const WORDS: usize = 1 << 18;

/// The mean length of a random walk.
const WALK: u32 = 100;

/// Some of the groups, as a set of bits. So there are at most 64.
pub type Set = u64;

pub struct Groups {
    pub width: usize,
    pub states: usize,
    /// The bits in which the sampled states differ.
    pub varying: Vec<u64>,
    pub all: Vec<Group>,
}

/// Neighbouring fields of the model.
pub struct Group {
    /// Each word that it has bits in, and those bits.
    pub bits: Vec<(usize, u64)>,
    /// A hash of its value in each state. The sum over some groups is a hash of their values.
    pub hashes: Vec<u16>,
    /// A bit for each state: whether the step that found it changed the group.
    pub changes: Vec<u64>,
}

impl Groups {
    /// A stop cuts the sample short, and is for the search to report.
    pub fn sample(space: &dyn StateSpace, monitor: &Monitor) -> Self {
        let width = words_for(space.state_bits());
        let (mut states, mut changes) = (vec![0; width], vec![0; width]);
        space.initial(&mut states);
        let most = (STATES * width).min(WORDS);
        let mut sampler = Sampler::new(space, &states);
        let mut is_full = false;
        while !is_full && monitor.check().is_ok() {
            let expanded = sampler.expand(Some(WALK), |state, next| {
                if states.len() < most {
                    states.extend_from_slice(next);
                    changes.extend(state.iter().zip(next).map(|(old, new)| old ^ new));
                }
            });
            is_full = expanded.is_err() || states.len() >= most;
        }
        drop(sampler);

        let mut varying = vec![0; width];
        for change in changes.chunks_exact(width) {
            varying.iter_mut().zip(change).for_each(|(bits, more)| *bits |= more);
        }
        // With no word from the model, any byte may be a field.
        let bytes = || (0..8 * width).map(|byte| 8 * byte..8 * byte + 8).collect();
        let groups = group(&space.fields().0.unwrap_or_else(bytes), &varying);
        let all = groups.into_iter().map(|bits| Group::new(bits, &states, &changes, width));
        Self { width, states: states.len() / width, all: all.collect(), varying }
    }

    pub fn everything(&self) -> Set {
        ones(self.all.len() as u32)
    }

    pub fn members(&self, set: Set) -> impl Iterator<Item = &Group> {
        self.all
            .iter()
            .enumerate()
            .filter(move |(at, _)| set >> at & 1 == 1)
            .map(|(_, group)| group)
    }

    /// The bits of some groups, as a word for each word of the state.
    pub fn mask(&self, set: Set) -> Vec<u64> {
        let mut mask = vec![0; self.width];
        self.members(set).flat_map(|group| &group.bits).for_each(|&(at, bits)| mask[at] |= bits);
        mask
    }
}

/// Gives each group the same number of fields that vary, and those that lie between them.
fn group(fields: &[Range<usize>], varying: &[u64]) -> Vec<Vec<(usize, u64)>> {
    let varies = |field: &Range<usize>| words_of(field).any(|(at, bits)| varying[at] & bits != 0);
    // There must be something to cut, however little the sample has seen.
    let saw_little = fields.iter().filter(|field| varies(field)).count() < 2;
    let varies = |field: &Range<usize>| saw_little || varies(field);
    let count = fields.iter().filter(|field| varies(field)).count().max(1);
    let mut groups: Vec<Vec<(usize, u64)>> = vec![Vec::new(); count.min(Set::BITS as usize)];
    let mut seen: usize = 0;
    for field in fields {
        seen += usize::from(varies(field));
        let at = seen.saturating_sub(1) * groups.len() / count;
        groups[at].extend(words_of(field));
    }
    for group in &mut groups {
        group.sort_unstable();
        group.dedup_by(|(word, bits), (kept_word, kept)| {
            *kept |= if word == kept_word { *bits } else { 0 };
            word == kept_word
        });
    }
    groups
}

fn words_of(field: &Range<usize>) -> impl Iterator<Item = (usize, u64)> {
    (field.start / 64..field.end.div_ceil(64)).map(|word| {
        let below = |bit: usize| ones(bit.saturating_sub(64 * word).min(64) as u32);
        (word, below(field.end) & !below(field.start))
    })
}

impl Group {
    fn new(bits: Vec<(usize, u64)>, states: &[u64], changes: &[u64], width: usize) -> Self {
        // The first bit of a group is in no other, so it makes each group's hash its own.
        let salt =
            bits.first().map_or(0, |&(at, bits)| 64 * at as u64 + u64::from(bits.trailing_zeros()));
        let hash = |state: &[u64]| {
            let add = |hash: u64, &(at, bits): &(usize, u64)| {
                fastrand::Rng::with_seed(hash ^ state[at] & bits).u64(..)
            };
            bits.iter().fold(salt.wrapping_mul(0x9e37_79b9_7f4a_7c15), add) as u16
        };
        let changed = |change: &[u64]| bits.iter().any(|&(at, bits)| change[at] & bits != 0);
        let word = |changes: &[u64]| {
            changes
                .chunks_exact(width)
                .fold(0, |word, change| word << 1 | u64::from(changed(change)))
        };
        let hashes = states.chunks_exact(width).map(hash).collect();
        Self { hashes, changes: changes.chunks(64 * width).map(word).collect(), bits }
    }
}
