//! A worker's cache of stubborn sets. Many states differ only in values that no guard tells apart.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::deletion::Chosen;

/// After so many misses in a row the cache pauses, for [`PAUSE`] states.
const MOST_MISSES: usize = 256;
const PAUSE: usize = 16 * MOST_MISSES;
const FEWEST_ENTRIES: usize = 1 << 8;
/// The cache doubles whenever it has missed once for each entry, for as long as it has fewer words.
const MOST_WORDS: usize = 1 << 17;

/// Each entry is some facts and then their set, or 0 for all steps. Each process is at some
/// location, so an empty entry matches no state.
#[derive(Default)]
pub struct Memo {
    words: Vec<u64>,
    /// A power of two, once there are any.
    entries: usize,
    misses: usize,
    /// The states since the last hit, or since the last pause.
    since_hit: usize,
}

impl Memo {
    /// What `choose` gives, or gave for the same `facts`.
    #[inline]
    pub fn get_or_choose(
        &mut self,
        facts: &[u64],
        choose: impl FnOnce() -> Option<Chosen>,
    ) -> Option<Chosen> {
        self.since_hit = (self.since_hit + 1) % (MOST_MISSES + PAUSE);
        if self.since_hit > MOST_MISSES {
            return choose();
        }
        if self.misses >= self.entries && self.words.len() < MOST_WORDS {
            self.grow(facts.len());
        }
        let hash = facts.iter().fold(0, |hash, word| FxBuildHasher.hash_one(hash ^ word));
        let start = (hash as usize & (self.entries - 1)) * (facts.len() + 1);
        let (chosen, key) = self.words[start..=start + facts.len()].split_last_mut()?;
        if key.iter().zip(facts).any(|(one, other)| one != other) {
            *chosen = choose().unwrap_or(0);
            key.copy_from_slice(facts);
            self.misses += 1;
        } else {
            self.since_hit = 0;
        }
        Some(*chosen).filter(|&chosen| chosen != 0)
    }

    #[cold]
    fn grow(&mut self, width: usize) {
        let entries = (2 * self.entries).max(FEWEST_ENTRIES);
        // An entry now belongs in the same place of one half or of the other.
        self.words = self.words.repeat(2);
        self.words.resize(entries * (width + 1), 0);
        (self.entries, self.misses) = (entries, 0);
    }
}
