//! RG with its parents recomputed instead of stored (the paper's `NO_GRAPH`, Section 4.2).
//!
//! The model undoes its steps, and the sources that are in the store are the parents. Those that
//! do not wait have no edges to count down, so it does no harm that they are among them.

use super::clearing::{Countdown, clear, leftover};
use super::waiting::Backward;
use crate::formula::Liveness;
use crate::machine::Stop;
use crate::search::{Bits, Expander, Recorder, Search};
use crate::store::StateId;

pub struct NoGraph;

impl Recorder for NoGraph {
    const COUNTS_SUCCESSORS: bool = true;
}

impl Backward for NoGraph {
    fn backward(self, search: &Search<'_>, _: &Liveness) -> Result<Option<Bits>, Stop> {
        let cleared = clear(search, search.labels(), |worker| {
            let mut expander = Expander::new(search, worker);
            move |cleared: &[StateId], countdown: &mut Countdown<'_, '_>| {
                expander.predecessors(cleared, |parents| countdown.decrement_stored(parents.all))
            }
        })?;
        leftover(search, cleared)
    }
}
