//! A lock-free hash table from states to ids, of fixed size.
//!
//! An entry has four bytes: an id, and a tag from the state's hash in the bits that the id leaves.
//! Entries come in buckets of eight, which are searched at once, and they never change. A full
//! bucket overflows into the next. So two workers that add one state meet at the same empty entry,
//! and a compare-and-swap picks the winner.
//!
//! A bucket fills from the right and is compared from the left, because a state that is found
//! again is mostly a new one. In a large table, where tags are short, that saves cache misses.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crossbeam_utils::CachePadded;
use wide::i32x8;

use super::StateId;
use crate::explicit::store::states::scale;
use crate::machine::Stop;
use crate::machine::memory::{Region, load_eight};
use crate::machine::sync::{AtomicBool, AtomicU32, AtomicUsize};

const BUCKET: usize = 8;

/// About this many insertions are counted over the life of a table, which gives its load to
/// within 2% with no counter that every insertion writes.
const SAMPLES: usize = 4096;

/// Loads acquire what the claim of an entry releases: an id comes with the words of its state.
pub type Bucket = [AtomicU32; BUCKET];

/// A set of positions in a bucket.
pub type Positions = u8;

/// How an entry is split between tag and id: the mask of the id, which is all ones.
#[derive(Clone, Copy)]
pub struct EntryFormat(pub u32);

/// What one look at a bucket tells of a state.
pub struct Probe {
    /// The entries with the state's tag.
    pub candidates: Positions,
    pub empty: Positions,
}

impl EntryFormat {
    #[inline]
    pub fn fits(self, id: StateId) -> bool {
        id.narrow() <= self.0
    }

    #[inline]
    fn tag(self, hash: u64) -> u32 {
        hash as u32 & !self.0
    }

    #[inline]
    pub fn probe(self, bucket: &Bucket, hash: u64) -> Probe {
        let splat = |value: u32| i32x8::splat(value.cast_signed());
        let entries = load_eight(bucket);
        let empty = entries.simd_eq(splat(0)).to_bitmask() as Positions;
        let tagged = (entries & splat(!self.0)).simd_eq(splat(self.tag(hash))).to_bitmask();
        Probe { candidates: tagged as Positions & !empty, empty }
    }

    /// The id at the first of some positions that were seen in use.
    #[inline]
    pub fn first(self, bucket: &Bucket, positions: Positions) -> StateId {
        StateId::from(bucket[positions.trailing_zeros() as usize % BUCKET].load(Acquire) & self.0)
    }

    #[inline]
    fn search(
        self,
        bucket: &Bucket,
        mut candidates: Positions,
        is_it: impl Fn(StateId) -> bool,
    ) -> Option<StateId> {
        while candidates != 0 {
            let id = self.first(bucket, candidates);
            if is_it(id) {
                return Some(id);
            }
            candidates &= candidates - 1;
        }
        None
    }
}

pub struct IdTable {
    buckets: Region<Bucket>,
    format: EntryFormat,
    /// An insertion is counted when its hash has none of these bits.
    sample_mask: u64,
    crowded: AtomicBool,
    load: CachePadded<AtomicUsize>,
}

/// The outcome of [`IdTable::claim`].
pub enum Claim {
    Won,
    Known(StateId),
    Full,
}

impl IdTable {
    /// A table that `is_shared` serves all workers alike, and any other mostly one.
    pub fn new(entries: usize, format: EntryFormat, is_shared: bool) -> Result<Self, Stop> {
        let buckets = entries.div_ceil(BUCKET);
        Ok(Self {
            buckets: if is_shared { Region::interleaved(buckets) } else { Region::new(buckets) }?,
            format,
            sample_mask: (entries / SAMPLES).next_power_of_two() as u64 - 1,
            crowded: AtomicBool::new(false),
            load: CachePadded::default(),
        })
    }

    pub fn entries(&self) -> usize {
        self.buckets.len() * BUCKET
    }

    /// An estimate of the entries in use.
    pub fn load(&self) -> usize {
        self.load.load(Relaxed)
    }

    /// Whether the table is three quarters full.
    #[inline]
    pub fn is_crowded(&self) -> bool {
        self.crowded.load(Relaxed)
    }

    /// The bucket that a state with this hash tries after `distance` full ones. The first is its
    /// *home*.
    #[inline]
    pub fn bucket(&self, hash: u64, distance: u32) -> &Bucket {
        let at = scale(hash, self.buckets.len()) + distance as usize;
        self.buckets.get(at).unwrap_or_else(|| &self.buckets[at - self.buckets.len()])
    }

    /// Whether a state still has a bucket to try after `distance` full ones.
    #[inline]
    pub fn reaches(&self, distance: u32) -> bool {
        (distance as usize) < self.buckets.len()
    }

    /// Enters `id` for a state, unless `is_it` recognises one that is there already.
    #[inline(never)]
    pub fn claim(&self, hash: u64, id: StateId, is_it: impl Fn(StateId) -> bool) -> Claim {
        for distance in (0..).take_while(|&distance| self.reaches(distance)) {
            let bucket = self.bucket(hash, distance);
            loop {
                let Probe { candidates, empty } = self.format.probe(bucket, hash);
                if let Some(known) = self.format.search(bucket, candidates, &is_it) {
                    return Claim::Known(known);
                } else if empty == 0 {
                    break;
                } else if self.try_claim(bucket, empty, hash, id) {
                    return Claim::Won;
                }
            }
        }
        self.count(self.entries());
        Claim::Full
    }

    /// Enters `id` at the last of the `empty` positions, if there is one and it is still empty.
    ///
    /// The caller has seen that no entry before it on the probe sequence is this state's.
    #[inline]
    pub fn try_claim(&self, bucket: &Bucket, empty: Positions, hash: u64, id: StateId) -> bool {
        let Some(last) = empty.checked_ilog2() else { return false };
        let slot = &bucket[last as usize];
        let won =
            slot.compare_exchange(0, self.format.tag(hash) | id.narrow(), Release, Relaxed).is_ok();
        if won && hash & self.sample_mask == 0 {
            self.count(self.sample_mask as usize + 1);
        }
        won
    }

    #[cold]
    fn count(&self, more: usize) {
        if self.load.fetch_add(more, Relaxed) + more >= self.entries() / 4 * 3 {
            self.crowded.store(true, Relaxed);
        }
    }
}
