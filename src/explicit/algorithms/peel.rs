//! Peeling: topological elimination (Kahn, 1962), which is not in the paper.
//!
//! The forward phase counts the edges from waiting states into each state. Then the states that
//! no such edge enters are removed, and their successors are generated again to be counted down.
//! What is left lies on a cycle or after one. Like RPG this stores no edges, and like RG it takes
//! linear time.

use super::clearing::{Countdown, clear, leftover};
use super::waiting::Backward;
use crate::explicit::search::{Bits, Expander, Marks, Recorder, Search};
use crate::explicit::store::StateId;
use crate::formula::Liveness;
use crate::machine::Stop;

pub struct Peel;

impl Recorder for Peel {
    const COUNTS_PARENTS: bool = true;
}

impl Backward for Peel {
    fn backward(self, search: &Search<'_>, question: &Liveness) -> Result<Option<Bits>, Stop> {
        let (labels, spreads) = (search.labels(), question.spreads());
        let removed = clear(search, labels, |worker| {
            let (mut expander, mut marks) = (Expander::new(search, worker), Marks::default());
            move |removed: &[StateId], countdown: &mut Countdown<'_, '_>| {
                let mut marked = marks.read(labels, if spreads { removed } else { &[] });
                let waited = |state: &[u64]| {
                    question.waited(search.space, state, marked.next().unwrap_or(true))
                };
                expander.count_successors(removed, waited, |next, edges| {
                    countdown.decrement(next, edges)
                })
            }
        })?;
        leftover(search, removed)
    }
}
