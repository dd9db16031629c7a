//! The backward phase on the reverse graph (Saad, Dal Zilio and Berthomieu, Listing 2).
//!
//! A state is cleared once all its successors are, and a state that does not wait starts out
//! cleared. Whatever is never cleared can reach a cycle, so it has a run on which the goal is
//! never met.

use super::clearing::{Countdown, clear, leftover};
use super::reverse_graph::ReverseGraph;
use super::waiting::Backward;
use crate::machine::{Stop, WorkerId};
use crate::search::{Bits, Counters, Edges, Recorder, Search};
use crate::store::StateId;

pub struct Rg {
    graph: ReverseGraph,
    /// The paper's `suc`: a state's edges to successors that are not cleared.
    suc: Counters,
}

impl Rg {
    pub fn new(search: &Search<'_>) -> Self {
        Self { graph: ReverseGraph::new(search), suc: search.counters() }
    }
}

impl Recorder for Rg {
    #[inline]
    fn state(&self, id: StateId, successors: usize) {
        self.suc.set(id, successors);
    }

    #[inline]
    fn edges(&self, worker: WorkerId, edges: &Edges) -> Result<(), Stop> {
        self.graph.edges(worker, edges)
    }
}

impl Backward for Rg {
    fn backward(self, search: &Search<'_>, waiting: &Bits) -> Result<Option<Bits>, Stop> {
        let cleared = clear_parents(search, &self.graph, &self.suc)?;
        leftover(search, &self.suc, cleared, waiting)
    }
}

/// Clears from successors to parents, and returns the number of states cleared.
pub fn clear_parents(
    search: &Search<'_>,
    graph: &ReverseGraph,
    suc: &Counters,
) -> Result<u64, Stop> {
    clear(search, suc, |_| {
        |cleared: &mut Vec<StateId>, countdown: &mut Countdown<'_, '_>| {
            graph.parents(&search.team, cleared, |parents| {
                countdown.decrement(parents.iter().copied())
            })
        }
    })
}
