//! A slow rank among fast ones.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::Duration;

use dvecheck::internals::space::{Step, Steps};

use super::network::on_ranks;
use super::*;

const STATES: u64 = 1 << 15;
const STEPS: u64 = 256;
/// Rank 1 dawdles over its first so many states.
const SLOW_STATES: u64 = 1000;

/// One rank's view of a dense graph.
struct Dense<'a> {
    rank: usize,
    visits: &'a [AtomicU64; 2],
    /// What rank 0 had visited when rank 1 last dawdled.
    lead: &'a AtomicU64,
}

impl StateSpace for Dense<'_> {
    fn state_bits(&self) -> usize {
        STATES.ilog2() as usize
    }

    fn initial(&self, _: &mut [u64]) {}

    fn successors(&self, state: &[u64], out: &mut Steps) {
        if self.visits[self.rank].fetch_add(1, Relaxed) < SLOW_STATES && self.rank == 1 {
            thread::sleep(Duration::from_millis(1));
            self.lead.store(self.visits[0].load(Relaxed), Relaxed);
        }
        (0..STEPS).for_each(|n| out.push(Step::default(), &[(state[0] * STEPS + n) % STATES]));
    }

    fn holds(&self, _: usize, _: &[u64]) -> Option<bool> {
        None
    }
}

#[test]
fn a_slow_rank_holds_the_fast_one_back_instead_of_queueing_its_states() {
    let (visits, lead) = (Default::default(), AtomicU64::new(0));
    let all = on_ranks(2, 0, |ranks| {
        let space = Dense { rank: ranks.own(), visits: &visits, lead: &lead };
        let limits = Limits { ranks, ..Limits::default() };
        let settings = settings(Algorithm::Auto, StoreKind::Compact);
        search_within(limits, &space, Query::Explore { alarm: None }, settings, 1).counts.states
    });
    assert_eq!(all, [STATES; 2]);
    // Left alone, rank 0 would have been through its half.
    assert!(lead.load(Relaxed) < STATES / 3, "{lead:?}");
}
