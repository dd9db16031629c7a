//! Clearing: the fixed point that RG, no-graph, peel, OWCTY and full CTL all come down to.
//!
//! Each state counts the edges that hold it back. A state with none left is cleared, and no longer
//! holds back its *dependents*. What is never cleared is held back by a cycle. The time is linear,
//! since each edge is used once.

use crate::machine::{Hand, Stop, WorkerId};
use crate::search::{Bits, Counters, Search, Task, next_task};
use crate::store::{StateId, keep};

/// Counts down the dependents of cleared states, and queues those that it clears in turn.
pub struct Countdown<'a, 'list> {
    counters: &'a Counters,
    hand: &'a mut Hand<'list, StateId>,
    batch: Vec<StateId>,
}

impl Countdown<'_, '_> {
    /// Takes one edge from each of these states.
    #[inline]
    pub fn decrement(&mut self, states: impl Iterator<Item = StateId>) {
        self.batch.clear();
        self.batch.extend(states);
        self.batch.iter().for_each(|&id| self.counters.prefetch(id));
        keep(&mut self.batch, |id| self.counters.decrement(id));
        self.batch.iter().for_each(|&id| self.hand.push(id));
    }
}

/// Clears all that can be cleared, and returns the number of states that it cleared.
///
/// `dependents` makes each worker's function that counts down the dependents of cleared states.
pub fn clear<F>(
    search: &Search<'_>,
    counters: &Counters,
    dependents: impl Fn(WorkerId) -> F + Sync,
) -> Result<u64, Stop>
where
    F: FnMut(&mut Vec<StateId>, &mut Countdown<'_, '_>) -> Result<(), Stop>,
{
    let scan = search.store.scan();
    let counts = search.team.drain(|hand| {
        let worker = hand.worker();
        let mut count_down_dependents = dependents(worker);
        let mut countdown = Countdown { counters, hand, batch: Vec::new() };
        let (mut block, mut cleared) = (Vec::new(), 0);
        while let Some(task) = next_task(countdown.hand, &scan, &mut block) {
            search.team.check()?;
            match task {
                Task::Block => {
                    cleared += block.len() as u64;
                    count_down_dependents(&mut block, &mut countdown)?;
                }
                // The one decrement that every state needs beside those of its edges.
                Task::Slice(slice) => countdown.decrement(slice.states()),
            }
        }
        Ok(cleared)
    })?;
    Ok(counts.iter().sum())
}

/// The waiting states that are left after `cleared` states were cleared, unless none is.
pub fn leftover(
    search: &Search<'_>,
    counters: &Counters,
    cleared: u64,
    waiting: &Bits,
) -> Result<Option<Bits>, Stop> {
    let is_left = |id: StateId| waiting.contains(id) && !counters.is_released(id);
    (cleared < search.store.count()).then(|| search.select(is_left)).transpose()
}
