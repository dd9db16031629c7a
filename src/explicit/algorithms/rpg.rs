//! The backward phase on the reverse parental graph (Saad, Dal Zilio and Berthomieu, Listing 3).
//!
//! Each state keeps one parent, its *father*, and counts its *sons*, so no edges are stored.
//! *Clearing* passes from sons to fathers. A state whose sons are all cleared is a *leaf*; if it
//! has no other successors, it is cleared too. *Collecting* tests the other leaves by generating
//! their successors again, in rounds, until a round clears nothing. As long as the uncleared states
//! have no cycle, one of them has no uncleared successor, and that one is a leaf that passes.
//!
//! The paper lets all workers finish collecting before any clears. Here each clears as soon as it
//! has collected something, which needs no list of all that a round has collected.

use super::leaves::Leaves;
use super::waiting::Backward;
use crate::explicit::search::{
    Bits, Expander, Recorder, Search, Task, next_task, other_successors_flag,
};
use crate::explicit::store::{Ids, Scan, StateId, keep};
use crate::formula::Liveness;
use crate::machine::{LocalWorklist, Stop};

/// The cleared states whose fathers have not been told.
type Cleared<'list> = LocalWorklist<'list, StateId>;

pub struct Rpg;

impl Recorder for Rpg {
    const KEEPS_FATHERS: bool = true;
}

impl Backward for Rpg {
    fn backward(self, search: &Search<'_>, question: &Liveness) -> Result<Option<Bits>, Stop> {
        let mut graph = ParentalGraph {
            search,
            other_successors: other_successors_flag(question.spreads()),
            cleared: search.bits(),
            leaves: Leaves::new(search),
        };
        let mut uncleared = search.stored() - graph.clear_the_sonless()?;
        while uncleared > 0 {
            match graph.collect_and_clear()? {
                0 => {
                    // That makes room for the set of the uncleared states.
                    drop(graph.leaves);
                    return search.select(|id| !graph.cleared.contains(id)).map(Some);
                }
                cleared => uncleared -= cleared,
            }
        }
        Ok(None)
    }
}

/// The store has each state's father and its count of uncleared sons.
struct ParentalGraph<'a> {
    search: &'a Search<'a>,
    other_successors: u8,
    cleared: Bits,
    leaves: Leaves,
}

impl ParentalGraph<'_> {
    /// Gives every state the one decrement that it needs beside those of its sons.
    fn clear_the_sonless(&self) -> Result<u64, Stop> {
        let settled = self.search.store.settled();
        self.clearing(&settled.scan(), |slice, _, worklist| {
            let mut states = Vec::new();
            settled.list(slice, &mut states);
            self.lose_a_son(&mut states, worklist);
            Ok(())
        })
    }

    fn collect_and_clear(&mut self) -> Result<u64, Stop> {
        let parts = self.leaves.begin_round(self.search.team.size());
        self.clearing(&parts, |part, expander, worklist| {
            self.leaves.test(part, &self.cleared, |due| self.collecting(due, expander, worklist))
        })
    }

    /// Runs `find` on each slice of a scan. Tells the fathers of the states that this clears, and
    /// of all that they clear in turn, and returns their number.
    fn clearing(
        &self,
        scan: &Scan,
        find: impl Fn(&Ids, &mut Expander<'_>, &mut Cleared<'_>) -> Result<(), Stop> + Sync,
    ) -> Result<u64, Stop> {
        let counts = self.search.team.drain_newest_first(|worklist| {
            let mut expander = Expander::new(self.search, worklist.worker());
            let (mut block, mut cleared) = (Vec::new(), 0);
            while let Some(task) = next_task(self.search, worklist, scan, &mut block) {
                self.search.team.check()?;
                match task {
                    Task::Slice(slice) => find(&slice, &mut expander, worklist)?,
                    Task::Block => {
                        cleared += block.len() as u64;
                        expander.replace_with_fathers(&mut block)?;
                        self.lose_a_son(&mut block, worklist);
                    }
                }
            }
            Ok(cleared)
        })?;
        Ok(counts.iter().sum())
    }

    /// Lowers the count of sons of each father. One that has none left is cleared, or is a leaf.
    fn lose_a_son(&self, fathers: &mut Vec<StateId>, worklist: &mut Cleared<'_>) {
        let (labels, mut flags) = (self.search.labels(), Vec::new());
        labels.count_down(fathers, &[]);
        labels.flags(fathers, &mut flags);
        let has_others = || flags.iter().map(|flags| flags & self.other_successors != 0);
        let (mut leaves, mut of_leaves, mut of_fathers) =
            (fathers.clone(), has_others(), has_others());
        keep(&mut leaves, |_| of_leaves.next() == Some(true));
        keep(fathers, |_| of_fathers.next() == Some(false));
        fathers.iter().for_each(|&id| self.cleared.prefetch(id));
        self.leaves.insert(&leaves);
        fathers.iter().for_each(|&id| self.clear(id, worklist));
    }

    /// Clears the leaves whose successors are all cleared, and returns each of the others with a
    /// successor that is not.
    fn collecting(
        &self,
        leaves: &[StateId],
        expander: &mut Expander<'_>,
        worklist: &mut Cleared<'_>,
    ) -> Result<Vec<(StateId, StateId)>, Stop> {
        let mut failed = Vec::new();
        expander.find_successor_outside(
            &self.cleared,
            leaves,
            |leaf, uncleared| match uncleared {
                Some(successor) => failed.push((leaf, successor)),
                None => self.clear(leaf, worklist),
            },
        )?;
        Ok(failed)
    }

    #[inline]
    fn clear(&self, id: StateId, worklist: &mut Cleared<'_>) {
        self.cleared.insert(id);
        worklist.push(id);
    }
}
