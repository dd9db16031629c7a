//! The stages that a batch of lookups goes through.
//!
//! A lookup misses the cache twice, on the bucket and on the state. So a batch goes through each
//! stage together, and what one stage prefetches has arrived by the time the next one needs it.

use std::hint::select_unpredictable;

use super::StateId;
use super::arenas::Arenas;
use super::index::Index;
use super::table::{Bucket, Claim, EntryFormat, IdTable, Positions};
use crate::explicit::store::states::{States, hash};
use crate::explicit::store::subset::{BATCH, Subset};
use crate::machine::memory::prefetch;
use crate::machine::{Stop, WorkerId};

/// What is known so far of each state of a batch.
pub struct Batch {
    pub hashes: [u64; BATCH],
    pub ids: [StateId; BATCH],
    /// The states that must be looked up in the index.
    pub wanted: Subset,
    tables: [u16; BATCH],
    /// How far from its home lies the bucket that it has got to.
    distances: [u32; BATCH],
    /// The entries of that bucket that it has yet to be compared with.
    untried: [Positions; BATCH],
    /// The entries of that bucket that were empty.
    empty: [Positions; BATCH],
}

impl Batch {
    pub fn new() -> Self {
        Self {
            hashes: [0; BATCH],
            ids: [StateId::NONE; BATCH],
            wanted: Subset::default(),
            tables: [0; BATCH],
            distances: [0; BATCH],
            untried: [0; BATCH],
            empty: [0; BATCH],
        }
    }

    pub fn want_all<const WIDTH: usize>(&mut self, states: States<'_, WIDTH>) {
        (0..states.len()).for_each(|at| self.hashes[at] = hash(states.get(at)));
        self.wanted = Subset::all(states.len());
    }

    /// Finds the ids of the wanted states that are stored, in rounds of one bucket for each.
    #[inline(never)]
    pub fn find<const WIDTH: usize>(
        &mut self,
        states: States<'_, WIDTH>,
        index: &Index,
        arenas: &Arenas,
        claimant: Option<WorkerId>,
    ) {
        index.router.route(&self.hashes, self.wanted, claimant, &mut self.tables);
        let mut buckets: Vec<&Bucket> = vec![index.tables[0].bucket(0, 0); states.len()];
        let (mut open, mut distance) = (self.wanted, 0);
        while !open.is_empty() {
            open.for_each(|at| {
                buckets[at] = self.table(index, at).bucket(self.hashes[at], distance);
                self.distances[at] = distance;
            });
            open.for_each(|at| prefetch(buckets[at]));
            self.search(open, &buckets, states, index.format, arenas);
            distance += 1;
            open = open
                .filter(|at| !self.ids[at].is_some() & (self.empty[at] == 0))
                .filter(|at| self.table(index, at).reaches(distance));
        }
    }

    /// Compares each of the `open` states with those in its bucket that have its tag.
    #[inline]
    fn search<const WIDTH: usize>(
        &mut self,
        open: Subset,
        buckets: &[&Bucket],
        states: States<'_, WIDTH>,
        format: EntryFormat,
        arenas: &Arenas,
    ) {
        let Self { hashes, ids, untried, empty, .. } = self;
        let mut open = open.filter(|at| {
            let probe = format.probe(buckets[at], hashes[at]);
            (untried[at], empty[at], ids[at]) = (probe.candidates, probe.empty, StateId::NONE);
            // A full bucket may have overflowed into the next.
            prefetch(std::ptr::from_ref(buckets[at]).wrapping_add(usize::from(probe.empty == 0)));
            probe.candidates != 0
        });
        while !open.is_empty() {
            open.for_each(|at| {
                ids[at] = format.first(buckets[at], untried[at]);
                arenas.prefetch(ids[at], states.width());
            });
            open = open.filter(|at| {
                let found = arenas.equals(ids[at], states.get(at));
                ids[at] = select_unpredictable(found, ids[at], StateId::NONE);
                untried[at] &= untried[at].wrapping_sub(1);
                !found & (untried[at] != 0)
            });
        }
    }

    #[inline]
    fn table<'a>(&self, index: &'a Index, at: usize) -> &'a IdTable {
        &index.tables[usize::from(self.tables[at])]
    }

    /// Adds the wanted states that [`Self::find`] did not find.
    ///
    /// Returns false if the index must grow first. What was added by then stays added.
    #[inline(never)]
    pub fn add_the_rest<const WIDTH: usize>(
        &mut self,
        states: States<'_, WIDTH>,
        index: &Index,
        arenas: &Arenas,
        worker: WorkerId,
        mut note_fresh: impl FnMut(usize),
    ) -> Result<bool, Stop> {
        let mut free = arenas.ids.free(worker)?;
        let (mut first, mut has_room) = (free.start, true);
        let missing = self.wanted.filter(|at| !self.ids[at].is_some());
        for at in missing.iter() {
            if free.is_empty() {
                arenas.ids.consume(worker, (free.start - first) as usize);
                free = arenas.ids.free(worker)?;
                first = free.start;
            }
            let (table, hash, id) =
                (self.table(index, at), self.hashes[at], StateId::from(free.start));
            has_room = !table.is_crowded() && index.format.fits(id);
            if !has_room {
                break;
            }
            // Written first, so that whoever sees the entry can compare with the state. If the
            // claim is lost nobody has seen the id, and the next state takes it.
            let state = states.get(at);
            arenas.write(id, state);
            if !table.try_claim(table.bucket(hash, self.distances[at]), self.empty[at], hash, id) {
                match table.claim(hash, id, |id| arenas.equals(id, state)) {
                    Claim::Won => {}
                    Claim::Known(known) => {
                        self.ids[at] = known;
                        continue;
                    }
                    Claim::Full => {
                        has_room = false;
                        break;
                    }
                }
            }
            self.ids[at] = id;
            free.start += 1;
            note_fresh(at);
        }
        arenas.ids.consume(worker, (free.start - first) as usize);
        Ok(has_room)
    }
}
