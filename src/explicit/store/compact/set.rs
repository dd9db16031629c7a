//! The compact store as a whole: the tree, the table, and when and how far the table grows.

use std::iter::repeat_with;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam_utils::CachePadded;

use super::client::CompactClient;
use super::differences::Differences;
use super::migration::Migration;
use super::scramble::Scrambler;
use super::shape::Shape;
use super::table::CompactTable;
use super::tree::{Cut, Tree};
use crate::explicit::store::growth::{Growing, Held};
use crate::explicit::store::{Client, Growth, LabelBits, Settled, Store};
use crate::machine::memory::trim_heap;
use crate::machine::monitor::Monitor;
use crate::machine::sync::{AtomicBool, AtomicU64};
use crate::machine::{Stop, WorkerId};

/// A table of up to this many bytes gets a new scrambler when more bits vary.
const SMALL: usize = 1 << 20;

/// From this many bytes on, growing takes so long that trimming the heap adds nothing.
const LARGE: usize = 8 << 20;

/// By how many sixteenths a table grows, from a size in bytes on. A small one costs next to no
/// memory, and moving a large one costs less than the memory that a long step would waste.
const STEPS: [(u64, u64); 6] =
    [(0, 48), (2 << 20, 16), (8 << 20, 8), (32 << 20, 6), (512 << 20, 4), (4 << 30, 2)];

pub struct Compact<'a> {
    pub(super) tree: Tree<'a>,
    pub(super) differences: Differences,
    growing: Growing<CompactTable, Migration>,
    settled: OnceLock<CompactTable>,
    /// The states that each worker has added. Read for growth under the table's write lock, and
    /// otherwise after a barrier or as a hint, so relaxed.
    counts: Box<[CachePadded<AtomicU64>]>,
    /// Their sum, to which each adds only now and then.
    load: CachePadded<AtomicU64>,
    /// Used under the write lock. Until then, the first key can still become the base of all.
    has_grown: AtomicBool,
    monitor: &'a Monitor,
}

impl<'a> Compact<'a> {
    /// An empty store, whose buckets have up to `most_slots` slots.
    pub fn new(
        cut: &Cut,
        labels: LabelBits,
        most_slots: u32,
        workers: usize,
        monitor: &'a Monitor,
    ) -> Self {
        let scrambler = Scrambler::new(0, 0);
        let shape = Shape::fitting(0, scrambler.bits(), labels, most_slots);
        Self {
            tree: Tree::new(cut, workers, monitor),
            differences: Differences::default(),
            growing: Growing::new(CompactTable::new(shape, scrambler, workers), workers),
            settled: OnceLock::new(),
            counts: repeat_with(CachePadded::default).take(workers).collect(),
            load: CachePadded::default(),
            has_grown: AtomicBool::new(false),
            monitor,
        }
    }

    pub(super) fn hold(&self, worker: WorkerId) -> Result<Held<'_, CompactTable>, Stop> {
        self.growing.hold(|table, migration| migration.help(table, worker, self.monitor))
    }

    /// A table that has a hash for each of these keys, and room for them.
    #[inline]
    pub(super) fn hold_for(
        &self,
        keys: &[u64],
        worker: WorkerId,
    ) -> Result<Held<'_, CompactTable>, Stop> {
        loop {
            let table = self.hold(worker)?;
            let has_room = self.load.load(Relaxed) + keys.len() as u64 <= table.shape.capacity;
            let has_hashes = table.scrambler.covers(table.scrambler.differences(keys));
            if has_room && has_hashes && !table.wants_wider_counters() {
                return Ok(table);
            }
            self.growing.replace(table, |old| self.next_table(old, keys, None));
        }
    }

    /// A table whose labels have room for the number of any difference so far.
    pub(super) fn hold_for_fathers(
        &self,
        worker: WorkerId,
    ) -> Result<Held<'_, CompactTable>, Stop> {
        let bits = self.differences.bits();
        loop {
            let table = self.hold(worker)?;
            if table.shape.labels.father >= bits {
                return Ok(table);
            }
            let capacity = table.shape.capacity;
            self.growing.replace(table, |old| self.next_table(old, &[], Some(capacity)));
        }
    }

    /// Notes that `worker` has added states to a table that it still holds.
    #[inline]
    pub(super) fn count(&self, added: usize, worker: WorkerId, table: &CompactTable) {
        let before = self.counts[worker.0].load(Relaxed);
        let after = before + added as u64;
        self.counts[worker.0].store(after, Relaxed);
        // Together the workers keep back at most a hundredth of the capacity.
        let shift = (table.shape.capacity / (128 * self.counts.len() as u64)).max(1).ilog2();
        if after >> shift != before >> shift {
            self.load.fetch_add(((after >> shift) - (before >> shift)) << shift, Relaxed);
        }
    }

    /// A table with room for `keys` too. `pace` is how many states it is to take, if not one
    /// step more: as many as another rank's, or as the last.
    #[cold]
    fn next_table(
        &self,
        old: CompactTable,
        keys: &[u64],
        mut pace: Option<u64>,
    ) -> Result<(CompactTable, Migration), Stop> {
        let stored: u64 = self.counts.iter().map(|count| count.load(Relaxed)).sum();
        self.load.store(stored, Relaxed);
        let is_first = !self.has_grown.swap(true, Relaxed) && stored == 0;
        let before = if is_first { Scrambler::new(keys[0], 0) } else { old.scrambler };
        let varying = before.differences(keys) | self.tree.bits_to_come();
        let renews = old.shape.bytes() <= SMALL && (is_first || !before.covers(varying));
        let scrambler = if renews { before.renewed(varying) } else { before.extended(varying) };

        if old.shape.bytes() >= LARGE {
            // The work lists are mostly past their longest before the table is at its largest.
            trim_heap();
        }
        let labels = old.next_labels(stored, self.differences.bits());
        let needed = stored + keys.len() as u64;
        let step = STEPS.iter().rfind(|&&(from, _)| from <= old.shape.bytes() as u64);
        let mut sixteenths = step.map_or(1, |&(_, step)| step);
        loop {
            let wanted = pace.map_or(needed + needed * sixteenths / 16, |pace| pace.max(needed));
            let shape = Shape::fitting(wanted, scrambler.bits(), labels, old.shape.most_slots);
            // The old pages go as the new ones come. Near the bound, a shorter step may still fit.
            let more = shape.bytes().saturating_sub(old.shape.bytes());
            let workers = self.counts.len();
            match self
                .monitor
                .admit(more)
                .and_then(|()| CompactTable::new(shape, scrambler, workers))
            {
                Err(Stop::OutOfMemory) if pace.is_some() => pace = None,
                Err(Stop::OutOfMemory) if sixteenths > 1 => sixteenths /= 2,
                table => {
                    let table = table?;
                    if pace.is_none() {
                        self.monitor.announce_growth(wanted);
                    }
                    let migration = Migration::new(
                        old,
                        &table,
                        if renews { 0 } else { before.lasting_bits() },
                        workers,
                    );
                    return Ok((table, migration));
                }
            }
        }
    }

    /// The last table. It raises the stop with which the store failed, if it did.
    pub(super) fn table(&self) -> &CompactTable {
        self.settled.get_or_init(|| self.growing.take().unwrap_or_else(|stop| stop.raise()))
    }
}

impl Store for Compact<'_> {
    fn client(&self, worker: WorkerId) -> Box<dyn Client + '_> {
        Box::new(CompactClient::new(self, worker))
    }

    fn count_of(&self, worker: WorkerId) -> u64 {
        self.counts[worker.0].load(Relaxed)
    }

    fn keep_pace(&self, worker: WorkerId, states: u64) -> Result<(), Stop> {
        if self.settled.get().is_some() {
            return Ok(());
        }
        let table = self.hold(worker)?;
        let Shape { capacity, .. } = table.shape;
        // Half the shortest step: a table that is this close has just grown for itself.
        let is_behind = self.has_grown.load(Relaxed) && capacity < states - states / 32;
        let more = || table.shape.bytes() as f64 * (states as f64 / capacity as f64 - 1.0);
        if is_behind && self.monitor.admit(more() as usize).is_ok() {
            self.growing.replace(table, |old| self.next_table(old, &[], Some(states)));
            self.hold(worker)?;
        }
        Ok(())
    }

    fn growth(&self) -> Growth {
        self.tree.growth() + self.growing.growth()
    }

    fn settled(&self) -> &dyn Settled {
        self.table()
    }
}
