//! A lock-free hash table from states to ids, of fixed size.
//!
//! An entry has four bytes: an id, and a tag from the state's hash in the bits that the id leaves.
//! Entries come in buckets of eight, which are searched at once and fill from the left, and they
//! never change. A full bucket overflows into the next. So two workers that add one state meet at
//! the same empty entry, and a compare-and-swap picks the winner.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use bytemuck::cast;
use crossbeam_utils::CachePadded;
use wide::i32x8;

use super::StateId;
use super::arenas::scale;
use crate::machine::Stop;
use crate::machine::memory::{Region, prefetch};
use crate::machine::sync::{AtomicBool, AtomicU64, AtomicUsize};

const BUCKET: usize = 8;

/// About this many insertions are counted over the life of a table, which gives its load to
/// within 2% with no counter that every insertion writes.
const SAMPLES: usize = 4096;

/// Two entries to a word: a bucket is read in four loads.
type Bucket = [AtomicU64; BUCKET / 2];

pub struct Table {
    buckets: Region<Bucket>,
    id_mask: u32,
    /// An insertion is counted when its hash has none of these bits.
    sample_mask: u64,
    crowded: AtomicBool,
    load: CachePadded<AtomicUsize>,
}

/// The outcome of [`Table::claim`].
pub enum Claim {
    Won,
    Known(StateId),
    Full,
}

/// A set of positions in a bucket.
pub type Positions = u8;

/// A bucket as it was read.
struct Snapshot([u64; BUCKET / 2]);

impl Snapshot {
    #[inline]
    fn of(bucket: &Bucket) -> Self {
        // Acquire pairs with the Release in `claim`: an id comes with the words of its state.
        Self(std::array::from_fn(|word| bucket[word].load(Acquire)))
    }

    #[inline]
    fn where_masked(&self, mask: u32, value: u32) -> Positions {
        let entries: i32x8 = cast(self.0);
        let masked = entries & i32x8::splat(mask.cast_signed());
        masked.simd_eq(i32x8::splat(value.cast_signed())).to_bitmask() as Positions
    }

    #[inline]
    fn empty(&self) -> Positions {
        self.where_masked(u32::MAX, 0)
    }
}

impl Table {
    /// A table of `entries` entries, for ids up to `id_mask`, which is all ones.
    pub fn new(entries: usize, id_mask: u32) -> Result<Self, Stop> {
        Ok(Self {
            buckets: Region::new(entries.div_ceil(BUCKET))?,
            id_mask,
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

    /// Whether the table is three quarters full, or has no room for `id` in an entry.
    #[inline]
    pub fn is_crowded_for(&self, id: StateId) -> bool {
        self.crowded.load(Relaxed) || id.0 > self.id_mask
    }

    #[inline]
    fn home(&self, hash: u64) -> &Bucket {
        &self.buckets[scale(hash, self.buckets.len())]
    }

    /// The buckets in the order in which a state with this hash tries them.
    #[inline]
    fn probe(&self, hash: u64) -> impl Iterator<Item = &Bucket> {
        let (home, len) = (scale(hash, self.buckets.len()), self.buckets.len());
        (home..home + len).map(move |at| &self.buckets[if at < len { at } else { at - len }])
    }

    #[inline]
    fn tag(&self, hash: u64) -> u32 {
        hash as u32 & !self.id_mask
    }

    #[inline]
    fn matches(&self, snapshot: &Snapshot, hash: u64) -> Positions {
        snapshot.where_masked(!self.id_mask, self.tag(hash)) & !snapshot.empty()
    }

    /// The id at the first of some positions that were seen in use.
    #[inline]
    fn first(&self, bucket: &Bucket, positions: Positions) -> StateId {
        let position = positions.trailing_zeros() as usize % BUCKET;
        let pair: [u32; 2] = cast(bucket[position / 2].load(Acquire));
        StateId(pair[position % 2] & self.id_mask)
    }

    #[inline]
    pub fn prefetch(&self, hash: u64) {
        prefetch(self.home(hash));
    }

    /// The positions in its home bucket where a state with this hash may be.
    #[inline]
    pub fn candidates(&self, hash: u64) -> Positions {
        self.matches(&Snapshot::of(self.home(hash)), hash)
    }

    /// The id at the first of these [`Self::candidates`].
    #[inline]
    pub fn candidate(&self, hash: u64, positions: Positions) -> StateId {
        self.first(self.home(hash), positions)
    }

    #[inline]
    fn search(
        &self,
        bucket: &Bucket,
        mut positions: Positions,
        is_it: impl Fn(StateId) -> bool,
    ) -> Option<StateId> {
        while positions != 0 {
            let id = self.first(bucket, positions);
            if is_it(id) {
                return Some(id);
            }
            positions &= positions - 1;
        }
        None
    }

    /// The id of the state that has this hash and that `is_it` recognises.
    #[inline]
    pub fn find(&self, hash: u64, is_it: impl Fn(StateId) -> bool) -> Option<StateId> {
        for bucket in self.probe(hash) {
            let snapshot = Snapshot::of(bucket);
            let found = self.search(bucket, self.matches(&snapshot, hash), &is_it);
            if found.is_some() || snapshot.empty() != 0 {
                return found;
            }
        }
        None
    }

    /// Enters `id` for a state, unless `is_it` recognises one that is there already.
    #[inline]
    pub fn claim(&self, hash: u64, id: StateId, is_it: impl Fn(StateId) -> bool) -> Claim {
        self.enter(hash, id, |bucket, seen| self.search(bucket, self.matches(seen, hash), &is_it))
    }

    /// Enters `id` for a state that is known not to be there.
    #[inline]
    pub fn add_distinct(&self, hash: u64, id: StateId) -> Claim {
        self.enter(hash, id, |_, _| None)
    }

    #[inline]
    fn enter(
        &self,
        hash: u64,
        id: StateId,
        known: impl Fn(&Bucket, &Snapshot) -> Option<StateId>,
    ) -> Claim {
        for bucket in self.probe(hash) {
            loop {
                let snapshot = Snapshot::of(bucket);
                if let Some(id) = known(bucket, &snapshot) {
                    return Claim::Known(id);
                }
                let position = snapshot.empty().trailing_zeros() as usize;
                let Some(&old) = snapshot.0.get(position / 2) else { break };
                let entry = self.tag(hash) | id.0;
                let pair = if position.is_multiple_of(2) { [entry, 0] } else { [0, entry] };
                let new = old | cast::<[u32; 2], u64>(pair);
                if bucket[position / 2].compare_exchange(old, new, Release, Relaxed).is_ok() {
                    if hash & self.sample_mask == 0 {
                        self.count(self.sample_mask as usize + 1);
                    }
                    return Claim::Won;
                }
            }
        }
        self.count(self.entries());
        Claim::Full
    }

    #[cold]
    fn count(&self, more: usize) {
        if self.load.fetch_add(more, Relaxed) + more >= self.entries() / 4 * 3 {
            self.crowded.store(true, Relaxed);
        }
    }
}
