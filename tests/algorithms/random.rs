//! Random graphs with deadlocks, self-loops, repeated edges and faults.

use fastrand::Rng;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;
use crate::graph::Graph;
use Quantifier::{All, Exists};

/// Mostly forward edges and few deadlocks, so that liveness holds about as often as it fails.
pub fn graph(size: usize, seed: u64) -> Graph {
    let mut rng = Rng::with_seed(seed);
    let mut rate = |rates: &[f64]| rng.choice(rates).copied().unwrap();
    let rare = 1.5 / size as f64;
    let (back, dead, faulty) =
        (rate(&[0.0, rare, rare, 0.3]), rate(&[0.0, 0.0, rare]), rate(&[0.0, 0.1]));
    let (p, q) = (rate(&[rare, 0.1, 0.5, 0.9, 1.0]), rate(&[0.0, 0.1, 0.4, 0.8]));
    let (reach, ends_well, restarts) = (rng.usize(1..=size), rng.bool(), rng.bool());
    let mut successors = vec![Vec::new(); size];
    for (node, targets) in successors.iter_mut().enumerate() {
        if rng.f64() >= dead && (node + 1 < size || restarts) {
            for _ in 0..rng.usize(1..=4) {
                let forward = (node + rng.usize(1..=reach)).min(size - 1);
                let is_back = rng.f64() < back || node + 1 == size;
                targets.push(if is_back {
                    node.saturating_sub(rng.usize(..=reach))
                } else {
                    forward
                });
            }
        }
    }
    let mut labels: Vec<u8> =
        (0..size).map(|_| u8::from(rng.f64() < p) | u8::from(rng.f64() < q) << 1).collect();
    labels[size - 1] |= u8::from(ends_well) << 1;
    let faults: Vec<u64> =
        (0..size).map(|_| u64::from(rng.f64() < faulty) * rng.u64(1..3)).collect();
    for node in (1..size).filter(|&node| faults[node] == 2) {
        successors[node].clear();
    }
    let mut graph = Graph::new(successors, labels);
    graph.faults = faults;
    graph.bits = rng.choice([32, 64, 100, 192, 250, 640]).unwrap();
    graph
}

fn graphs() -> impl Strategy<Value = (usize, u64)> {
    (prop_oneof![3 => 1..12usize, 3 => 12..100usize, 1 => 100..5000usize], any::<u64>())
}

fn teams() -> impl Strategy<Value = (StoreKind, usize)> {
    (select(&STORES[..]), 1..=8usize)
}

fn goals() -> impl Strategy<Value = Ctl> {
    prop_oneof![6 => Just(Q), 1 => Just(Ctl::Deadlock), 1 => Just(Ctl::Or(vec![Ctl::Deadlock, Q]))]
}

pub fn nested() -> impl Strategy<Value = Ctl> {
    let leaves = select(vec![P, P, Q, Q, Ctl::Deadlock, Ctl::Constant(true), Ctl::Constant(false)]);
    leaves.prop_recursive(5, 24, 2, |inner| {
        let (quantifier, boxed) = (select(vec![Exists, All]), inner.clone().prop_map(Box::new));
        let unary = (quantifier.clone(), boxed.clone());
        prop_oneof![
            boxed.clone().prop_map(Ctl::Not),
            prop::collection::vec(inner.clone(), 2..4).prop_map(Ctl::And),
            prop::collection::vec(inner, 2..4).prop_map(Ctl::Or),
            unary.clone().prop_map(|(quantifier, operand)| Ctl::Next(quantifier, operand)),
            unary.clone().prop_map(|(quantifier, operand)| Ctl::Eventually(quantifier, operand)),
            unary.prop_map(|(quantifier, operand)| Ctl::Always(quantifier, operand)),
            (quantifier, boxed.clone(), boxed)
                .prop_map(|(each, hold, goal)| Ctl::Until(each, hold, goal)),
        ]
    })
}

/// The paper's Table 1, each formula with the verdict that has a trace.
pub fn the_eight(goal: &Ctl) -> [(Ctl, bool); 8] {
    let goal = || Box::new(goal.clone());
    [
        (Ctl::Until(Exists, P.into(), goal()), true),
        (Ctl::Until(All, P.into(), goal()), false),
        (Ctl::Eventually(Exists, goal()), true),
        (inevitably(*goal()), false),
        (Ctl::Always(Exists, not(*goal()).into()), true),
        (always(P), false),
        (leads_to(P, *goal()), false),
        (always(inevitably(*goal())), false),
    ]
}

/// Expects an exploration's counts, with `P` as alarm, and paths to the nearest alarm and fault.
pub fn assert_explored(graph: &Graph, found: Answer) {
    let (reachable, distances) = (oracle::reachable(graph), oracle::distances(graph, &[0]));
    let (alarms, faulty): (Vec<usize>, Vec<usize>) = (
        reachable.iter().copied().filter(|&node| graph.labels[node] & 1 == 1).collect(),
        reachable.iter().copied().filter(|&node| graph.faults[node] > 0).collect(),
    );
    let expected = Counts { alarms: alarms.len() as u64, ..oracle::counts(graph) };
    assert_eq!(found.counts, expected);
    for (sighting, nodes) in [(found.alarm, alarms), (found.fault, faulty)] {
        let path = sighting.map(|sighting| sighting.path.unwrap());
        let nearest = nodes.iter().filter_map(|&node| distances[node]).min();
        assert_eq!(path.as_ref().map(|path| path.states.len() - 1), nearest);
        if let Some(path) = path {
            assert_eq!(validate::validate_run(graph, &path), Ok(()));
            assert!(nodes.contains(&Graph::node(path.states.last().unwrap())));
        }
    }
}

/// Seeded. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` give a longer or another run.
fn config(cases: u32) -> ProptestConfig {
    let mut config = ProptestConfig { failure_persistence: None, ..ProptestConfig::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(2012);
    }
    config
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn every_algorithm_decides_the_eight_formulas(
        (size, seed) in graphs(), (store, workers) in teams(), goal in goals(),
    ) {
        let graph = graph(size, seed);
        for (row, (formula, has_trace_when)) in the_eight(&goal).into_iter().enumerate() {
            let expected = oracle::label(&graph, &formula)[0];
            let is_leads_to = row >= 6;
            let automata = if is_leads_to { &FOR_AUTOMATA[..] } else { &[] };
            for settings in also_on_compact(FOR_FORMULAS.iter().chain(automata).copied(), store) {
                let (algorithm, settings) = (settings.algorithm, Settings { seed, ..settings });
                let found = search(&graph, Query::Formula(&formula), settings, workers);
                prop_assert_eq!(found.verdict, Ok(expected), "{:?} on {:?}", settings, formula);
                prop_assert_eq!(found.path.is_some(), expected == has_trace_when);
                if is_leads_to && expected && FOR_FORMULAS.contains(&algorithm) {
                    prop_assert_eq!(found.counts, oracle::counts(&graph));
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(config(500))]

    #[test]
    fn exploration_counts_everything_and_finds_the_nearest_alarm_and_fault(
        (size, seed) in graphs(), (store, workers) in teams(), is_compact in any::<bool>(),
    ) {
        let store = if is_compact { StoreKind::Compact } else { store };
        let graph = graph(size, seed);
        let query = Query::Explore { alarm: Some(0) };
        let found = search(&graph, query, settings(Algorithm::Auto, store), workers);
        assert_explored(&graph, found);
    }

    #[test]
    fn every_algorithm_for_automata_finds_the_accepting_cycles(
        (size, seed) in graphs(), (store, workers) in teams(),
    ) {
        let graph = graph(size.min(1000), seed);
        let holds = !oracle::has_accepting_cycle(&graph);
        for settings in also_on_compact(FOR_AUTOMATA.into_iter().chain([Algorithm::Auto]), store) {
            let settings = Settings { seed, ..settings };
            let found = search(&graph, Query::NoAcceptingCycle { accepting: 0 }, settings, workers);
            prop_assert_eq!(found.verdict, Ok(holds), "{:?}", settings);
            prop_assert_eq!(found.path.is_none(), holds);
            if holds {
                prop_assert_eq!(found.counts, oracle::counts(&graph));
            }
        }
    }
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn nested_formulas_mean_what_the_oracle_says(
        (size, seed) in graphs(), (store, workers) in teams(), formula in nested(),
        is_chosen in any::<bool>(),
    ) {
        let graph = graph(size, seed);
        let expected = oracle::label(&graph, &formula)[0];
        // Left to itself, the engine takes the compact store for those that lie in the fragment.
        let store_or_default = is_chosen.then_some(store);
        let settings = Settings { store: store_or_default, ..settings(Algorithm::Auto, store) };
        let found = search(&graph, Query::Formula(&formula), settings, workers);
        prop_assert_eq!(found.verdict, Ok(expected));
        if let Ctl::Next(quantifier, _) | Ctl::Eventually(quantifier, _) | Ctl::Always(quantifier, _)
            | Ctl::Until(quantifier, ..) = formula
        {
            prop_assert_eq!(found.path.is_some(), expected == (quantifier == Exists));
        }
        for path in found.path.iter() {
            for claim in &path.claims {
                let node = Graph::node(&path.states[claim.position]);
                prop_assert_eq!(oracle::label(&graph, &claim.formula)[node], claim.holds);
            }
        }
    }
}

#[test]
fn the_random_graphs_give_both_verdicts_for_every_formula() {
    for (formula, _) in the_eight(&Q) {
        let holding = (0..200).filter(|&seed| oracle::label(&graph(40, seed), &formula)[0]).count();
        assert!((20..=180).contains(&holding), "{holding} of 200 for {formula:?}");
    }
}
