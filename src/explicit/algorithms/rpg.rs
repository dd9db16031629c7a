//! The backward phase on the reverse parental graph (Saad, Dal Zilio and Berthomieu, Listing 3).
//!
//! Each state keeps one parent, its *father*, so no edges are stored. *Clearing* passes from sons
//! to fathers. A state whose sons are all cleared is a *leaf*; if it has no other successors, it
//! is cleared too. *Collecting* tests the other leaves by generating their successors again. The
//! two alternate until collecting finds nothing. As long as the uncleared states have no cycle,
//! one of them has no uncleared successor, and that one is a leaf that passes the test.
//!
//! One thing here is ours, not the paper's: a leaf *watches* one successor that is not cleared,
//! and is tested again only once that one is.

use std::mem;
use std::sync::Mutex;

use super::waiting::Backward;
use crate::explicit::search::{Bits, Edges, Expander, Pointers, Recorder, Search, Task, next_task};
use crate::explicit::store::{LabelColumns, Labels, Scan, StateId, keep};
use crate::formula::Liveness;
use crate::machine::sync::unpoisoned;
use crate::machine::{LocalWorklist, Stop, WorkerId};

/// The leaves that are tested together.
const TESTS: usize = 256;

pub struct Rpg {
    father: Pointers,
    /// The number of uncleared sons.
    sons: LabelColumns,
    /// A successor that is not a son. With the two above, it stands for the paper's `suc`.
    watched: Pointers,
    leaves: Bits,
    cleared: Bits,
}

impl Rpg {
    pub fn new(search: &Search<'_>) -> Self {
        let (father, watched) = (search.pointers(), search.pointers());
        Self {
            father,
            sons: LabelColumns::new(search.team.size()),
            watched,
            leaves: search.bits(),
            cleared: search.bits(),
        }
    }
}

impl Recorder for Rpg {
    const WANTS_EDGES: bool = true;

    #[inline]
    fn edges(&self, _: WorkerId, edges: &mut Edges<'_>) -> Result<(), Stop> {
        let (parental, others) = edges.firsts_and_others();
        for edge in parental {
            self.father.set(edge.to, edge.from);
            self.sons.add(edge.from, 1);
        }
        others.iter().for_each(|edge| self.watched.set(edge.from, edge.to));
        Ok(())
    }
}

impl Backward for Rpg {
    fn backward(self, search: &Search<'_>, _: &Liveness) -> Result<Option<Bits>, Stop> {
        let newest_first = || search.store.settled().scan().reversed();
        let first_scan = newest_first();
        let mut collected = vec![Vec::new(); search.team.size()];
        let mut uncleared = search.stored();
        loop {
            uncleared -= self.clearing(search, &first_scan, collected)?;
            if uncleared == 0 {
                return Ok(None);
            }
            let scan = newest_first();
            collected = search.team.run(|worker| self.collecting(search, &scan, worker))?;
            if collected.iter().all(Vec::is_empty) {
                return search.select(|id| !self.cleared.contains(id)).map(Some);
            }
        }
    }
}

impl Rpg {
    /// Tells the fathers of the collected states, and of all that this clears, and returns their
    /// number. The first round also uses up `scan`, which finds the states that never had a son.
    fn clearing(
        &self,
        search: &Search<'_>,
        scan: &Scan,
        collected: Vec<Vec<StateId>>,
    ) -> Result<u64, Stop> {
        let collected = Mutex::new(collected);
        let counts = search.team.drain(|worklist| {
            let mine = mem::take(&mut unpoisoned(collected.lock())[worklist.worker().0]);
            mine.into_iter().for_each(|id| worklist.push(id));
            let (mut block, mut cleared) = (Vec::new(), 0);
            while let Some(task) = next_task(search, worklist, scan, &mut block) {
                search.team.check()?;
                match task {
                    Task::Block => {
                        cleared += block.len() as u64;
                        block.iter().for_each(|&id| self.father.prefetch(id));
                        block.iter_mut().for_each(|id| *id = self.father.get(*id));
                        keep(&mut block, StateId::is_some);
                    }
                    Task::Slice(slice) => block.extend(slice.states()),
                }
                self.lose_a_son(&mut block, worklist);
            }
            Ok(cleared)
        })?;
        Ok(counts.iter().sum())
    }

    /// Decrements `sons` for each of `fathers`, and empties it.
    #[inline]
    fn lose_a_son(&self, fathers: &mut Vec<StateId>, worklist: &mut LocalWorklist<'_, StateId>) {
        self.sons.count_down(fathers, &[]);
        fathers.iter().for_each(|&id| self.watched.prefetch(id));
        for id in fathers.drain(..) {
            if self.watched.get(id).is_some() {
                self.leaves.insert(id);
            } else {
                self.cleared.insert(id);
                worklist.push(id);
            }
        }
    }

    /// Tests the leaves that `worker` owns, then any that others have not got to, and returns those
    /// that it clears.
    ///
    /// It goes from the newest to the oldest, because most edges lead to newer states: what one
    /// test clears then counts for the next.
    fn collecting(
        &self,
        search: &Search<'_>,
        scan: &Scan,
        worker: WorkerId,
    ) -> Result<Vec<StateId>, Stop> {
        let mut expander = Expander::new(search, worker);
        let (mut leaves, mut due, mut collected) = (Vec::new(), Vec::new(), Vec::new());
        let mut slices = std::iter::from_fn(|| scan.next(worker)).peekable();
        while let Some(slice) = slices.next() {
            search.team.check()?;
            self.leaves.members(&slice).for_each(|leaf| leaves.push(leaf));
            leaves.iter().for_each(|&leaf| self.watched.prefetch(leaf));
            leaves.iter().for_each(|&leaf| self.cleared.prefetch(self.watched.get(leaf)));
            keep(&mut leaves, |leaf| self.cleared.contains(self.watched.get(leaf)));
            due.append(&mut leaves);
            if due.len() >= TESTS || slices.peek().is_none() {
                Stop::on_refusal(|| collected.try_reserve(due.len()))?;
                expander.successors(&due, |batch| {
                    batch.all.iter().for_each(|&next| self.cleared.prefetch(next));
                    let passed = batch.by_source().filter(|&(leaf, next)| self.test(leaf, next));
                    collected.extend(passed.map(|(leaf, _)| leaf));
                })?;
                due.clear();
            }
        }
        Ok(collected)
    }

    /// Clears a leaf if all its successors are cleared, and else watches one that is not.
    #[inline]
    fn test(&self, leaf: StateId, successors: &[StateId]) -> bool {
        let uncleared = successors.iter().find(|&&next| !self.cleared.contains(next));
        match uncleared {
            Some(&next) => self.watched.set(leaf, next),
            None => {
                self.leaves.remove(leaf);
                self.cleared.insert(leaf);
            }
        }
        uncleared.is_none()
    }
}
