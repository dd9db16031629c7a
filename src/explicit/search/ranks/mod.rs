//! One search on many ranks (after Stern and Dill, "Parallelizing the Murφ Verifier", CAV 1997).
//!
//! The hash of a state fixes the rank that holds it, in a store of that rank's own. So an id means
//! something on one rank only, and on the others the same state is `StateId::NONE`. A worker gives
//! the successors that it generates to a [`StateExchange`], and looks up those that arrive.

mod conclusion;
mod exchange;

pub(super) use conclusion::WalkedStates;
pub(super) use exchange::Outbox;
pub use exchange::StateExchange;

use super::Search;
use crate::explicit::store::{Addressing, Partition};
use crate::machine::ranks::Ranks;
use crate::machine::{LocalWorklist, Stop, WorkerId};
use crate::space::StateSpace;

impl<'a> Search<'a> {
    pub fn ranks(&self) -> &'a Ranks {
        self.team.monitor().ranks()
    }

    /// Whether a pass may go on, which it may not once any rank has stopped.
    pub fn check(&self) -> Result<(), Stop> {
        self.team.check().and_then(|()| self.ranks().check_others())
    }

    /// Whether the state belongs in this rank's store.
    pub fn owns(&self, state: &[u64]) -> bool {
        owns(self.ranks(), state)
    }

    /// The worker's exchange, if there are other ranks.
    #[inline]
    pub fn exchange(&self, worker: WorkerId) -> Option<StateExchange<'_>> {
        self.outboxes.get(worker.0).map(|outbox| StateExchange::new(self, worker, outbox))
    }

    /// Waits for work, once a worker has none. False when no worker of any rank has.
    pub fn wait<T, M>(&self, worklist: &mut LocalWorklist<'_, T, M>) -> bool {
        match self.exchange(worklist.worker()) {
            Some(exchange) => exchange.wait(worklist),
            None => worklist.wait(),
        }
    }

    /// The bytes that this rank has sent since the search began.
    pub fn sent_bytes(&self) -> u64 {
        self.ranks().link().map_or(0, |link| link.sent_bytes()) - self.sent_before
    }
}

/// Makes sure that the same words mean the same state on every rank.
pub(super) fn compare_layouts(
    ranks: &Ranks,
    space: &dyn StateSpace,
    initial: &[u64],
) -> Result<(), Stop> {
    match ranks.first_to_differ((space.state_bits(), initial, space.fields().0))? {
        None => Ok(()),
        Some(rank) => Err(Stop::Internal(format!("rank {rank} has other states than rank 0"))),
    }
}

pub(super) fn owns(ranks: &Ranks, state: &[u64]) -> bool {
    rank_of(state, ranks.count()) == ranks.own()
}

#[inline]
fn rank_of(state: &[u64], ranks: usize) -> usize {
    Partition { workers: ranks }.addressee(state).0
}
