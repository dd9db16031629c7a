//! Many workers on few CPUs, through several growths of the store.

use dvecheck::internals::machine::Stop;
use dvecheck::internals::space::{Step, Steps};

use super::*;

/// The subsets of `elements` elements. A step adds one, and the full set starts again.
struct Subsets {
    elements: u32,
    panics_at: Option<u64>,
}

impl Subsets {
    fn full(&self) -> u64 {
        (1 << self.elements) - 1
    }
}

impl StateSpace for Subsets {
    fn state_bits(&self) -> usize {
        self.elements as usize
    }

    fn initial(&self, _: &mut [u64]) {}

    fn successors(&self, state: &[u64], out: &mut Steps) {
        assert_ne!(Some(state[0]), self.panics_at, "a bug in the model");
        for element in (0..self.elements).filter(|element| state[0] >> element & 1 == 0) {
            out.push(Step::new(element, element as u16), &[state[0] | 1 << element]);
        }
        if state[0] == self.full() {
            out.push(Step::default(), &[0]);
        }
    }

    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool> {
        Some(if atom == 0 { state[0] % 7 == 3 } else { state[0] == self.full() })
    }
}

/// `DVECHECK_REPETITIONS=1000` gives the long version.
#[test]
fn sixteen_workers_give_the_same_counts_and_verdict_every_time() {
    let repetitions =
        std::env::var("DVECHECK_REPETITIONS").map_or(12, |text| text.parse().unwrap());
    let (space, formula) = (Subsets { elements: 18, panics_at: None }, leads_to(P, Q));
    for turn in 0..repetitions {
        let algorithm = [Algorithm::Rg, Algorithm::Rpg, Algorithm::Peel, Algorithm::Auto][turn % 4];
        for settings in also_on_compact([algorithm], STORES[turn % 3]) {
            let found = search(&space, Query::Formula(&formula), settings, 16);
            assert_eq!(found.verdict, Ok(true), "{settings:?}");
            assert_eq!((found.counts.states, found.counts.transitions), (1 << 18, (18 << 17) + 1));
            let growths = found.teamwork[0].barriers / 2;
            assert!(growths >= 2, "{growths} growths with {settings:?}");
        }
    }
}

#[test]
fn a_panic_in_one_worker_stops_the_others_and_gives_no_verdict() {
    let (space, formula) = (Subsets { elements: 14, panics_at: Some(0x2aaa) }, leads_to(P, Q));
    for (algorithm, store) in [
        (Algorithm::Rg, StoreKind::Shared),
        (Algorithm::Peel, StoreKind::Localized),
        (Algorithm::Peel, StoreKind::Compact),
        (Algorithm::Ndfs, StoreKind::Partitioned),
    ] {
        let found = search(&space, Query::Formula(&formula), settings(algorithm, store), 8);
        let Err(Stop::Internal(message)) = found.verdict else { panic!("{:?}", found.verdict) };
        assert!(message.contains("a bug in the model"), "{message}");
    }
}
