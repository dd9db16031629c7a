//! The store as a whole: the arenas, the current index, and the step from one index to the next.

use std::time::{Duration, Instant};

use super::arenas::{Arenas, hash};
use super::index::Index;
use super::partitioned::Partition;
use super::{Allocator, Client, Reader, Scan, StateId};
use crate::machine::monitor::Monitor;
use crate::machine::sync::{ShardedLock, unpoisoned};
use crate::machine::{Stop, WorkerId};
use crate::store::StoreKind;

const FIRST_TABLE: usize = 1 << 12;

/// An exact set of states that grows as needed. Workers use it through a [`Client`] each.
pub struct Store<'a> {
    kind: StoreKind,
    pub(super) arenas: Arenas,
    /// Read for the length of a batch, and written only to grow.
    current: ShardedLock<Generation>,
    monitor: &'a Monitor,
}

struct Generation {
    number: u64,
    /// An error if the store failed to grow, after which it has no index.
    index: Result<Index, Stop>,
    /// The time that one worker has spent so far on freeing and mapping indexes.
    serial: Duration,
}

impl<'a> Store<'a> {
    /// An empty store for states of `width` words.
    pub fn new(kind: StoreKind, width: usize, workers: usize, monitor: &'a Monitor) -> Self {
        Self::with_first_table(kind, width, workers, monitor, FIRST_TABLE)
    }

    /// An empty store whose tables start with `entries` entries each.
    pub fn with_first_table(
        kind: StoreKind,
        width: usize,
        workers: usize,
        monitor: &'a Monitor,
        entries: usize,
    ) -> Self {
        let arenas = Arenas::new(width, workers);
        let tables = if kind == StoreKind::Shared { 1 } else { workers };
        let index = Index::new(kind, &vec![entries; tables], &arenas, monitor);
        let current = ShardedLock::new(Generation { number: 0, index, serial: Duration::ZERO });
        Self { kind, arenas, current, monitor }
    }

    /// Access for `worker`, who must not add states through two clients at once.
    pub fn client(&self, worker: WorkerId) -> Client<'_> {
        Client::new(self, worker)
    }

    /// The number of words in a state.
    #[inline]
    pub fn width(&self) -> usize {
        self.arenas.width
    }

    pub fn ids(&self) -> &Allocator {
        &self.arenas.ids
    }

    /// The number of states.
    pub fn count(&self) -> u64 {
        self.ids().used()
    }

    /// A pass over all states. No worker may be adding any.
    pub fn scan(&self) -> Scan {
        Scan::new(self.ids())
    }

    #[inline]
    pub fn read(&self, id: StateId, state: &mut [u64]) {
        self.arenas.read(id, state);
    }

    pub fn state(&self, id: StateId) -> Box<[u64]> {
        let mut state: Box<[u64]> = vec![0; self.width()].into();
        self.read(id, &mut state);
        state
    }

    pub fn reader(&self) -> Reader<'_> {
        Reader::new(&self.arenas)
    }

    /// If each state should be added by one particular worker, the function that says by which.
    pub fn addressing(&self) -> Option<impl Fn(&[u64]) -> WorkerId + use<>> {
        let partition = Partition { workers: self.ids().workers() };
        (self.kind == StoreKind::Partitioned)
            .then_some(move |state: &[u64]| partition.owner(hash(state)))
    }

    /// How often the store has grown, and how long all workers waited for one while it did.
    pub fn growth(&self) -> (u64, Duration) {
        let current = unpoisoned(self.current.read());
        (current.number, current.serial)
    }

    /// Runs `job` on a complete index, and again on a larger one for as long as it returns false.
    #[inline]
    pub(super) fn with_index(
        &self,
        worker: WorkerId,
        mut job: impl FnMut(&Index) -> Result<bool, Stop>,
    ) -> Result<(), Stop> {
        loop {
            let current = unpoisoned(self.current.read());
            let index = current.index.as_ref().map_err(Stop::clone)?;
            index.complete(worker, &self.arenas, self.monitor)?;
            if job(index)? {
                return Ok(());
            }
            let crowded = current.number;
            drop(current);
            self.grow(crowded);
        }
    }

    #[cold]
    fn grow(&self, crowded: u64) {
        let mut current = unpoisoned(self.current.write());
        // Another worker may have got here first.
        let (true, Ok(index)) = (current.number == crowded, &current.index) else { return };
        let start = Instant::now();
        let sizes = index.next_sizes();
        current.index = Err(Stop::OutOfMemory);
        current.index = Index::new(self.kind, &sizes, &self.arenas, self.monitor);
        current.number += 1;
        current.serial += start.elapsed();
    }
}
