//! A numbered store as a whole: the arenas, the labels, and an index that grows.

use super::arenas::Arenas;
use super::index::Index;
use super::partitioned::Partition;
use super::{LabelColumns, NumberedClient};
use crate::engine::StoreKind;
use crate::explicit::store::growth::Growing;
use crate::explicit::store::{
    Addressing, Client, Growth, Ids, Labels, Scan, Settled, StateId, Store,
};
use crate::machine::memory::Column;
use crate::machine::monitor::Monitor;
use crate::machine::sync::AtomicU32;
use crate::machine::{Stop, WorkerId};

const FIRST_TABLE: usize = 1 << 12;

pub struct Numbered<'a> {
    kind: StoreKind,
    pub(in super::super) arenas: Arenas,
    pub(super) labels: LabelColumns,
    /// Read only after the forward phase, so relaxed.
    pub(super) fathers: Column<AtomicU32>,
    partition: Partition,
    /// The backlog of a new index is all the states that were stored before it.
    index: Growing<Index, Scan>,
    monitor: &'a Monitor,
}

impl<'a> Numbered<'a> {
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
        let (labels, partition) = (LabelColumns::new(workers), Partition { workers });
        let (fathers, index) = (Column::new(workers), Growing::new(index, workers));
        Self { kind, arenas, labels, fathers, partition, index, monitor }
    }

    /// Runs `job` on a complete index, and again on a larger one for as long as it returns false.
    #[inline]
    pub(super) fn with_index(
        &self,
        worker: WorkerId,
        mut job: impl FnMut(&Index) -> Result<bool, Stop>,
    ) -> Result<(), Stop> {
        let Self { arenas, monitor, .. } = self;
        loop {
            let index = self.index.hold(|index, all| index.refill(all, worker, arenas, monitor))?;
            if job(&index)? {
                return Ok(());
            }
            self.index.replace(index, |old| {
                let sizes = old.next_sizes();
                drop(old);
                Ok((Index::new(self.kind, &sizes, arenas, monitor)?, self.scan()))
            });
        }
    }
}

impl Store for Numbered<'_> {
    fn client(&self, worker: WorkerId) -> Box<dyn Client + '_> {
        Box::new(NumberedClient::new(self, worker))
    }

    fn count_of(&self, worker: WorkerId) -> u64 {
        self.arenas.ids.used_by(worker)
    }

    fn owner(&self, id: StateId) -> Option<WorkerId> {
        Some(self.arenas.ids.owner(id.narrow()))
    }

    fn addressing(&self) -> Option<&dyn Addressing> {
        (self.kind == StoreKind::Partitioned).then_some(&self.partition)
    }

    fn growth(&self) -> Growth {
        self.index.growth()
    }

    fn settled(&self) -> &dyn Settled {
        self
    }
}

impl Settled for Numbered<'_> {
    fn scan(&self) -> Scan {
        Scan::of_allocated(&self.arenas.ids)
    }

    fn list(&self, slice: &Ids, ids: &mut Vec<StateId>) {
        ids.clear();
        ids.extend(slice.states());
    }

    fn labels(&self) -> &dyn Labels {
        &self.labels
    }
}
