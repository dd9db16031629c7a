//! RG with its parents recomputed instead of stored (the paper's `NO_GRAPH`, Section 4.2).
//!
//! The model undoes its steps, and the sources that are in the store are the parents. Those that
//! do not wait have no edges to count down, so it does no harm that they are among them.

use super::clearing::{Countdown, clear, leftover};
use super::waiting::Backward;
use crate::machine::{Stop, WorkerId};
use crate::search::{Bits, Counters, Edges, Expander, Recorder, Search};
use crate::store::StateId;

pub struct NoGraph {
    suc: Counters,
}

impl NoGraph {
    pub fn new(search: &Search<'_>) -> Self {
        Self { suc: search.counters() }
    }
}

impl Recorder for NoGraph {
    const WANTS_EDGES: bool = false;

    #[inline]
    fn state(&self, id: StateId, successors: usize) {
        self.suc.set(id, successors);
    }

    fn edges(&self, _: WorkerId, _: &Edges) -> Result<(), Stop> {
        Ok(())
    }
}

impl Backward for NoGraph {
    fn backward(self, search: &Search<'_>, waiting: &Bits) -> Result<Option<Bits>, Stop> {
        let cleared = clear(search, &self.suc, |worker| {
            let mut expander = Expander::new(search, worker);
            move |cleared: &mut Vec<StateId>, countdown: &mut Countdown<'_, '_>| {
                expander.predecessors(cleared, |parents| {
                    countdown.decrement(parents.all.iter().copied().filter(|id| id.is_some()));
                })
            }
        })?;
        leftover(search, &self.suc, cleared, waiting)
    }
}
