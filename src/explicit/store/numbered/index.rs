//! One generation of a store's index: its tables, and their rebuilding from the arenas.
//!
//! The old generation is freed before the new one is filled, so growth needs no extra memory.

use super::arenas::Arenas;
use super::localized::LocalizationTable;
use super::partitioned::Partition;
use super::router::Router;
use super::shared::OneTable;
use super::table::{Bucket, Claim, EntryFormat, IdTable};
use crate::engine::StoreKind;
use crate::explicit::store::subset::{BATCH, Subset};
use crate::explicit::store::{Ids, Scan, StateId};
use crate::machine::memory::prefetch;
use crate::machine::monitor::Monitor;
use crate::machine::{Stop, WorkerId};

/// Below this many entries in all, memory matters less than the time to rebuild.
const GROW_FASTER_BELOW: usize = 1 << 20;

pub struct Index {
    pub router: Box<dyn Router>,
    pub tables: Vec<IdTable>,
    pub format: EntryFormat,
}

impl Index {
    pub fn new(
        kind: StoreKind,
        sizes: &[usize],
        arenas: &Arenas,
        monitor: &Monitor,
    ) -> Result<Self, Stop> {
        let (entries, workers): (usize, usize) = (sizes.iter().sum(), arenas.ids.workers());
        let entry_bytes = if kind == StoreKind::Localized { 6 } else { 4 };
        monitor.admit(entries * entry_bytes)?;
        let router: Box<dyn Router> = match kind {
            StoreKind::Localized => Box::new(LocalizationTable::new(entries, workers)?),
            StoreKind::Partitioned => Box::new(Partition { workers }),
            StoreKind::Shared => Box::new(OneTable),
            StoreKind::Compact => unreachable!("the compact store has no index"),
        };
        // The ids that this generation can see: its states, and the unused ends of chunks.
        let ids = arenas.ids.bound(entries / 8 * 7);
        let format = EntryFormat(u32::try_from(ids.next_power_of_two() - 1).unwrap_or(u32::MAX));
        let tables =
            sizes.iter().map(|&size| IdTable::new(size, format, kind == StoreKind::Shared));
        Ok(Self { router, format, tables: tables.collect::<Result<_, Stop>>()? })
    }

    /// The sizes of the tables in the next generation.
    ///
    /// All that are half full grow together, and none stays far below the average, so that the
    /// number of generations is logarithmic however the states are spread.
    pub fn next_sizes(&self) -> Vec<usize> {
        let entries: usize = self.tables.iter().map(IdTable::entries).sum();
        let factor = if entries < GROW_FASTER_BELOW { 4 } else { 2 };
        let size = |table: &IdTable| {
            let is_half_full = table.load() >= table.entries() / 2;
            let wanted = table.entries() * if is_half_full { factor } else { 1 };
            wanted.max(entries / self.tables.len())
        };
        self.tables.iter().map(size).collect()
    }

    /// Enters stored states until every slice of the backlog has been taken.
    pub fn refill(
        &self,
        backlog: &Scan,
        worker: WorkerId,
        arenas: &Arenas,
        monitor: &Monitor,
    ) -> Result<(), Stop> {
        while let Some((owner, slice)) = backlog.next_with_owner(worker) {
            monitor.check()?;
            self.enter(owner, &slice, arenas)?;
        }
        Ok(())
    }

    fn enter(&self, owner: WorkerId, slice: &Ids, arenas: &Arenas) -> Result<(), Stop> {
        let (mut hashes, mut tables) = ([0; BATCH], [0; BATCH]);
        let mut homes: [&Bucket; BATCH] = [self.tables[0].bucket(0, 0); BATCH];
        for first in slice.0.clone().step_by(BATCH) {
            let len = BATCH.min((slice.0.end - first) as usize);
            let id = |at: usize| StateId(first + at as u64);
            (0..len).for_each(|at| hashes[at] = arenas.hash(id(at)));
            self.router.route(&hashes, Subset::all(len), Some(owner), &mut tables);
            let table = |at: usize| &self.tables[usize::from(tables[at])];
            (0..len).for_each(|at| homes[at] = table(at).bucket(hashes[at], 0));
            homes[..len].iter().for_each(|&home| prefetch(home));
            for (at, (&home, &hash)) in homes[..len].iter().zip(&hashes).enumerate() {
                if !table(at).try_claim(home, self.format.probe(home, hash).empty, hash, id(at))
                    && let Claim::Full = table(at).claim(hash, id(at), |_| false)
                {
                    return Err(Stop::Internal(
                        "a table filled up while it was rebuilt".to_owned(),
                    ));
                }
            }
        }
        Ok(())
    }
}
