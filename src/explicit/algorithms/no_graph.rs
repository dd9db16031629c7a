//! RG with its parents recomputed instead of stored (the paper's `NO_GRAPH`, Section 4.2).
//!
//! The model undoes its steps, and the sources that are in the store are the parents. Those that
//! do not wait have no edges to count down, so it does no harm that they are among them.

use super::clearing::{Countdown, clear, leftover};
use super::waiting::Backward;
use crate::explicit::search::{Bits, Expander, Recorder, Search};
use crate::explicit::store::{StateId, keep};
use crate::formula::Liveness;
use crate::machine::Stop;

pub struct NoGraph;

impl Recorder for NoGraph {
    const COUNTS_SUCCESSORS: bool = true;
}

impl Backward for NoGraph {
    fn backward(self, search: &Search<'_>, _: &Liveness) -> Result<Option<Bits>, Stop> {
        let cleared = clear(search, search.labels(), |worker| {
            let mut expander = Expander::new(search, worker);
            let (mut parents, mut edges) = (Vec::new(), Vec::new());
            move |cleared: &[StateId], countdown: &mut Countdown<'_, '_>| {
                expander.count_predecessors(cleared, |sources, all_edges| {
                    let mut is_stored = sources.iter().map(|id| id.is_some());
                    all_edges.clone_into(&mut edges);
                    keep(&mut edges, |_| is_stored.next() == Some(true));
                    sources.clone_into(&mut parents);
                    keep(&mut parents, StateId::is_some);
                    countdown.decrement(&parents, &edges);
                })
            }
        })?;
        leftover(search, cleared)
    }
}
