//! Peeling: topological elimination (Kahn, 1962), which is not in the paper.
//!
//! The forward phase counts the edges from waiting states into each state. Then the states that
//! no such edge enters are removed, and their successors are generated again to be counted down.
//! What is left lies on a cycle or after one. Like RPG this stores no edges, and like RG it takes
//! linear time.

use super::clearing::{Countdown, clear, leftover};
use super::waiting::Backward;
use crate::formula::Liveness;
use crate::machine::{Stop, WorkerId};
use crate::search::{Bits, Calls, Edges, Expander, Recorder, Search};
use crate::store::StateId;

pub struct Peel;

impl Recorder for Peel {
    #[inline]
    fn edges(&self, _: WorkerId, edges: &mut Edges<'_>) -> Result<(), Stop> {
        edges.labels().count_up(edges.targets());
        Ok(())
    }
}

impl Backward for Peel {
    fn backward(self, search: &Search<'_>, question: &Liveness) -> Result<Option<Bits>, Stop> {
        let (labels, spreads) = (search.labels(), question.spreads());
        let removed = clear(search, labels, |worker| {
            let (mut expander, mut calls) = (Expander::new(search, worker), Calls::default());
            move |removed: &[StateId], countdown: &mut Countdown<'_, '_>| {
                let mut called = calls.recall(labels, if spreads { removed } else { &[] });
                let waited = |state: &[u64]| {
                    question.waited(search.space, state, called.next().unwrap_or(true))
                };
                expander.successors_where(removed, waited, |next| countdown.decrement(next.all))
            }
        })?;
        leftover(search, removed)
    }
}
