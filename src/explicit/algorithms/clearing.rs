//! Clearing: the fixed point that RG, no-graph, peel, OWCTY and full CTL all come down to.
//!
//! Each state counts the edges that hold it back. A state with none left is cleared, and no longer
//! holds back its *dependents*. What is never cleared is held back by a cycle. The time is linear,
//! since each edge is used once.

use crate::explicit::search::{Bits, Search, Task, next_task};
use crate::explicit::store::{Labels, StateId};
use crate::machine::{LocalWorklist, Stop, WorkerId};

/// Counts down the dependents of cleared states, and queues those that it clears in turn.
pub struct Countdown<'a, 'list> {
    counters: &'a dyn Labels,
    worklist: &'a mut LocalWorklist<'list, StateId>,
    batch: Vec<StateId>,
}

impl Countdown<'_, '_> {
    /// Takes so many edges from each of these states, or one where `edges` has ended.
    #[inline]
    pub fn decrement(&mut self, states: &[StateId], edges: &[u32]) {
        states.clone_into(&mut self.batch);
        self.counters.count_down(&mut self.batch, edges);
        self.batch.iter().for_each(|&id| self.worklist.push(id));
    }
}

/// Clears all that can be cleared, and returns the number of states that it cleared.
///
/// `dependents` makes each worker's function that counts down the dependents of cleared states.
pub fn clear<F>(
    search: &Search<'_>,
    counters: &dyn Labels,
    dependents: impl Fn(WorkerId) -> F + Sync,
) -> Result<u64, Stop>
where
    F: FnMut(&[StateId], &mut Countdown<'_, '_>) -> Result<(), Stop>,
{
    let settled = search.store.settled();
    let scan = settled.scan();
    let counts = search.team.drain_newest_first(|worklist| {
        let worker = worklist.worker();
        let mut count_down_dependents = dependents(worker);
        let mut countdown = Countdown { counters, worklist, batch: Vec::new() };
        let (mut block, mut cleared) = (Vec::new(), 0);
        while let Some(task) = next_task(search, countdown.worklist, &scan, &mut block) {
            search.team.check()?;
            match task {
                Task::Block => {
                    cleared += block.len() as u64;
                    count_down_dependents(&block, &mut countdown)?;
                }
                // The one decrement that every state needs beside those of its edges.
                Task::Slice(slice) => {
                    settled.list(&slice, &mut block);
                    countdown.decrement(&block, &[]);
                }
            }
        }
        Ok(cleared)
    })?;
    search.ranks().sum(counts.iter().sum())
}

/// The states that are left after the store's own counters cleared so many, unless none is.
pub fn leftover(search: &Search<'_>, cleared: u64) -> Result<Option<Bits>, Stop> {
    let left = || Ok(search.filter_ids(|ids| search.labels().keep_unreleased(ids))?.0);
    (cleared < search.ranks().sum(search.stored())?).then(left).transpose()
}
