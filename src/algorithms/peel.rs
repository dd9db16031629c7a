//! Peeling: topological elimination (Kahn, 1962), which is not in the paper.
//!
//! The forward phase counts the edges from waiting states into each state. Then the states that
//! no such edge enters are removed, and their successors are generated again to be counted down.
//! What is left lies on a cycle or after one. Like RPG this stores no edges, and like RG it takes
//! linear time.

use super::clearing::{Countdown, clear, leftover};
use super::waiting::Backward;
use crate::machine::{Stop, WorkerId};
use crate::search::{Bits, Counters, Edges, Expander, Recorder, Search};
use crate::store::{StateId, keep};

pub struct Peel {
    in_degree: Counters,
}

impl Peel {
    pub fn new(search: &Search<'_>) -> Self {
        Self { in_degree: search.counters() }
    }
}

impl Recorder for Peel {
    #[inline]
    fn edges(&self, _: WorkerId, edges: &Edges) -> Result<(), Stop> {
        edges.all().iter().for_each(|edge| self.in_degree.prefetch(edge.to));
        edges.all().iter().for_each(|edge| self.in_degree.add(edge.to, 1));
        Ok(())
    }
}

impl Backward for Peel {
    fn backward(self, search: &Search<'_>, waiting: &Bits) -> Result<Option<Bits>, Stop> {
        let removed = peel(search, &self.in_degree, waiting)?;
        leftover(search, &self.in_degree, removed, waiting)
    }
}

/// Removes states from the top, where `in_degree` counts the edges that leave `sources`.
/// Returns the number of states removed.
pub fn peel(search: &Search<'_>, in_degree: &Counters, sources: &Bits) -> Result<u64, Stop> {
    clear(search, in_degree, |worker| {
        let mut expander = Expander::new(search, worker);
        move |removed: &mut Vec<StateId>, countdown: &mut Countdown<'_, '_>| {
            keep(removed, |id| sources.contains(id));
            expander.successors(removed, |next| countdown.decrement(next.all.iter().copied()))
        }
    })
}
