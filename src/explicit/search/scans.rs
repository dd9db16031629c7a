//! Parallel passes over the stored states. A set is this rank's, and a number is that of all ranks.

use super::{Bits, CALLER, Search};
use crate::explicit::store::{Ids, Scan, StateId, keep};
use crate::machine::{Stop, WorkerId};

impl Search<'_> {
    /// Runs a job on every slice of a scan, in parallel, and sums what it returns on all ranks.
    /// `job` makes each worker's.
    pub fn scan_over<F: FnMut(&Ids) -> Result<u64, Stop>>(
        &self,
        scan: Scan,
        job: impl Fn(WorkerId) -> F + Sync,
    ) -> Result<u64, Stop> {
        let sums = self.team.run(|worker| {
            let (mut job, slices) = (job(worker), std::iter::from_fn(|| scan.next(worker)));
            slices.map(|slice| self.check().and_then(|()| job(&slice))).sum::<Result<u64, Stop>>()
        })?;
        self.ranks().sum(sums.iter().sum())
    }

    /// The same for the stored states, which a job gets in ascending order and may spoil.
    pub fn scan<F: FnMut(&mut Vec<StateId>) -> Result<u64, Stop>>(
        &self,
        job: impl Fn(WorkerId) -> F + Sync,
    ) -> Result<u64, Stop> {
        let settled = self.store.settled();
        self.scan_over(settled.scan(), |worker| {
            let (mut job, mut ids) = (job(worker), Vec::new());
            move |slice| {
                settled.list(slice, &mut ids);
                job(&mut ids)
            }
        })
    }

    /// The set of the stored states that `filter` keeps, and their number.
    pub fn filter_ids(
        &self,
        filter: impl Fn(&mut Vec<StateId>) + Sync,
    ) -> Result<(Bits, u64), Stop> {
        let kept = self.bits();
        let count = self.scan(|_| {
            |ids| {
                filter(ids);
                kept.extend(ids);
                Ok(ids.len() as u64)
            }
        })?;
        Ok((kept, count))
    }

    /// The set of the stored states whose ids pass a test.
    pub fn select(&self, test: impl Fn(StateId) -> bool + Sync) -> Result<Bits, Stop> {
        Ok(self.filter_ids(|ids| keep(ids, &test))?.0)
    }

    /// The set of the stored states that pass a test of their words, and their number.
    pub fn select_states(
        &self,
        test: impl Fn(StateId, &[u64]) -> Result<bool, Stop> + Sync,
    ) -> Result<(Bits, u64), Stop> {
        let selected = self.bits();
        let count = self.scan(|worker| {
            let (mut client, mut states) = (self.store.client(worker), Vec::new());
            let (selected, test) = (&selected, &test);
            move |ids| {
                let mut passed = Vec::new();
                for window in ids.chunks(self.window()) {
                    client.read(window, &mut states);
                    for (&id, state) in window.iter().zip(states.chunks_exact(self.width)) {
                        passed.extend(test(id, state)?.then_some(id));
                    }
                }
                selected.extend(&passed);
                Ok(passed.len() as u64)
            }
        })?;
        Ok((selected, count))
    }

    /// The members of a set, one by one.
    pub fn members<'s>(&self, set: &'s Bits) -> impl Iterator<Item = StateId> + use<'s> {
        let scan = self.store.settled().scan();
        std::iter::from_fn(move || scan.next(CALLER)).flat_map(|slice| set.members(&slice))
    }
}
