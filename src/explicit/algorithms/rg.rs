//! The backward phase on the reverse graph (Saad, Dal Zilio and Berthomieu, Listing 2).
//!
//! A state is cleared once all its successors are, and a state that does not wait starts out
//! cleared. Whatever is never cleared can reach a cycle, so it has a run on which the goal is
//! never met.

use super::clearing::{Countdown, clear, leftover};
use super::reverse_graph::ReverseGraph;
use super::waiting::Backward;
use crate::explicit::search::{Bits, Edges, Recorder, Search};
use crate::explicit::store::{Labels, StateId};
use crate::formula::Liveness;
use crate::machine::{Stop, WorkerId};

pub struct Rg(ReverseGraph);

impl Rg {
    pub fn new(search: &Search<'_>) -> Self {
        Self(ReverseGraph::new(search))
    }
}

impl Recorder for Rg {
    /// The paper's `suc`: a state's edges to successors that are not cleared.
    const COUNTS_SUCCESSORS: bool = true;
    const WANTS_EDGES: bool = true;

    #[inline]
    fn edges(&self, worker: WorkerId, edges: &mut Edges<'_>) -> Result<(), Stop> {
        self.0.edges(worker, edges)
    }
}

impl Backward for Rg {
    fn backward(self, search: &Search<'_>, _: &Liveness) -> Result<Option<Bits>, Stop> {
        leftover(search, clear_parents(search, &self.0, search.labels())?)
    }
}

/// Clears from successors to parents, and returns the number of states cleared.
pub fn clear_parents(
    search: &Search<'_>,
    graph: &ReverseGraph,
    suc: &dyn Labels,
) -> Result<u64, Stop> {
    clear(search, suc, |_| {
        |cleared: &[StateId], countdown: &mut Countdown<'_, '_>| {
            graph.parents(&search.team, cleared, |parents| countdown.decrement(parents, &[]))
        }
    })
}
