//! Each operation on diagrams against plain sets, with a collection after every one.

use std::collections::BTreeSet;
use std::sync::Arc;

use dvecheck::internals::machine::monitor::{Limits, Monitor};
use dvecheck::internals::symbolic::diagram::{Forest, Node, Set};
use dvecheck::internals::symbolic::pace::{Meter, Pace};
use fastrand::Rng;

use super::loose_model::seeds;

type Plain = BTreeSet<Vec<i32>>;

/// Small sets draw from the first few, so that they overlap.
const VALUES: [i32; 6] = [0, -1, 7, 1, i32::MIN, i32::MAX];

/// In the order of the edges.
fn members(forest: &Forest<'_>, node: Node) -> Vec<Vec<i32>> {
    if node == Node::END {
        return vec![Vec::new()];
    }
    let through = forest.edges(node).iter().flat_map(|edge| {
        members(forest, edge.child).into_iter().map(|rest| [vec![edge.value], rest].concat())
    });
    through.collect()
}

/// Adds the valuations to an open node, in the order given.
fn build(forest: &mut Forest<'_>, valuations: &[Vec<i32>]) -> Node {
    let (node, mut seen) = (forest.open(), BTreeSet::new());
    for valuation in valuations {
        let rest = forest.singleton(&valuation[1..]);
        assert_eq!(forest.add(node, valuation[0], rest), seen.insert(valuation));
    }
    forest.close(node)
}

#[test]
fn every_operation_gives_the_members_of_a_plain_set_and_no_collection_changes_one() {
    let monitor = Monitor::start(Limits::default());
    let (mut large, mut equal) = (0, 0);
    for seed in seeds(20) {
        let mut forest = Forest::new(Meter::new(&Arc::new(Pace::new(&monitor, true))));
        let mut rng = Rng::with_seed(seed);
        let (levels, values) = (rng.usize(1..=7), &VALUES[..rng.usize(2..=VALUES.len())]);
        let draw = |rng: &mut Rng| -> Vec<i32> {
            (0..levels).map(|_| values[rng.usize(..values.len())]).collect()
        };
        let mut sets: Vec<(Set, Plain)> = vec![(forest.keep(Node::EMPTY), Plain::new())];
        for _ in 0..100 {
            let [(one, left), (other, right)] = [(); 2].map(|()| &sets[rng.usize(..sets.len())]);
            let (node, plain) = match rng.u8(..7) {
                0..2 => (forest.union(one.node(), other.node()), left | right),
                2 => (forest.intersection(one.node(), other.node()), left & right),
                3..5 => (forest.difference(one.node(), other.node()), left - right),
                _ => {
                    let count = 1 << rng.u8(..9);
                    let drawn: Vec<_> = (0..count).map(|_| draw(&mut rng)).collect();
                    (build(&mut forest, &drawn), drawn.into_iter().collect())
                }
            };
            let set = forest.keep(node);
            assert!(members(&forest, set.node()).iter().eq(&plain), "seed {seed}");
            assert_eq!(set.is_empty(), plain.is_empty());
            assert!(plain.first().is_none_or(|first| *first == forest.first(set.node())));
            for valuation in plain.last().cloned().into_iter().chain([draw(&mut rng)]) {
                assert_eq!(forest.contains(set.node(), &valuation), plain.contains(&valuation));
            }
            for (older, its_members) in &sets {
                assert_eq!(*older == set, *its_members == plain, "seed {seed}");
                equal += usize::from(*older == set && !set.is_empty());
            }
            large += usize::from(plain.len() > 50);

            sets.push((set, plain));
            if sets.len() > 8 {
                let (oldest, plain) = sets.swap_remove(rng.usize(..sets.len()));
                assert!(members(&forest, oldest.node()).iter().eq(&plain), "seed {seed}");
            }
        }
    }
    assert!(large > 100 && equal > 100, "{large} large sets, {equal} equal pairs");
}

#[test]
fn the_nodes_of_a_set_that_is_dropped_are_freed() {
    let monitor = Monitor::start(Limits::default());
    let mut forest = Forest::new(Meter::new(&Arc::new(Pace::new(&monitor, true))));
    for value in 0..100 {
        let node = forest.singleton(&[value; 10]);
        forest.keep(node);
    }
    assert_eq!(forest.peak_nodes(), 20);
}
