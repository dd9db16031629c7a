//! The lengths of traces, against the oracle's.

use dvecheck::internals::engine::Path;
use fastrand::Rng;

use super::*;
use crate::graph::Graph;

const EVERY_STORE: [StoreKind; 4] =
    [StoreKind::Compact, StoreKind::Shared, StoreKind::Localized, StoreKind::Partitioned];

/// Each state has one to three successors anywhere, and each atom holds with its chance.
fn scattered(rng: &mut Rng, size: usize, [p, q]: [f64; 2]) -> Graph {
    let successors =
        (0..size).map(|_| (0..rng.usize(1..=3)).map(|_| rng.usize(..size)).collect()).collect();
    let labels = (0..size).map(|_| u8::from(rng.f64() < p) | u8::from(rng.f64() < q) << 1);
    let mut graph = Graph::new(successors, labels.collect());
    graph.bits = rng.choice([32, 64, 192]).unwrap();
    graph
}

fn has(graph: &Graph, atom: usize, node: usize) -> bool {
    graph.labels[node] >> atom & 1 == 1
}

/// The graph with only the steps from states that pass.
fn only_from(graph: &Graph, passes: impl Fn(usize) -> bool) -> Graph {
    let kept = |(node, all): (usize, &Vec<usize>)| if passes(node) { all.clone() } else { vec![] };
    Graph::new(graph.successors.iter().enumerate().map(kept).collect(), graph.labels.clone())
}

/// For each state, the fewest steps after which a run of `p ==> q` waits there.
fn waiting_distances(graph: &Graph) -> Vec<Option<usize>> {
    // The second copy of the graph is for runs that were waiting in the state before.
    let size = graph.successors.len();
    let waits = |node: usize| !has(graph, 1, node % size) && (node >= size || has(graph, 0, node));
    let steps = |node: usize| {
        let copy = if waits(node) { size } else { 0 };
        graph.successors[node % size].iter().map(|to| to + copy).collect()
    };
    let distances =
        oracle::distances(&Graph::new((0..2 * size).map(steps).collect(), vec![]), &[0]);
    let nearest = |node| [node, node + size].into_iter().filter(|&copy| waits(copy));
    (0..size).map(|node| nearest(node).filter_map(|copy| distances[copy]).min()).collect()
}

fn steps_of(graph: &Graph, formula: &Ctl, settings: Settings, workers: usize) -> Option<usize> {
    let found = search(graph, Query::Formula(formula), settings, workers);
    assert!(found.verdict.is_ok());
    assert_eq!((found.path_abandoned, found.shortening_abandoned), (None, None));
    found.path.as_ref().map(Path::steps)
}

#[test]
fn a_path_to_a_target_or_a_stuck_state_is_a_shortest_one_on_any_team() {
    let mut paths = 0;
    for seed in 0..96 {
        let rng = &mut Rng::with_seed(seed);
        let size = rng.choice([30, 2_000, 20_000]).unwrap();
        let (store, workers) = (EVERY_STORE[seed as usize % 4], rng.usize(1..=8));
        let settings = settings(Algorithm::Peel, store);
        let mut graph = scattered(rng, size, [0.9, 3.0 / size as f64]);

        let distances = oracle::distances(&only_from(&graph, |node| has(&graph, 0, node)), &[0]);
        let targets = (0..size).filter(|&node| has(&graph, 1, node));
        let nearest = targets.filter_map(|node| distances[node]).min();
        let until = Ctl::Until(Quantifier::Exists, P.into(), Q.into());
        assert_eq!(steps_of(&graph, &until, settings, workers), nearest, "seed {seed}");

        graph = scattered(rng, size, [0.05, 0.2]);
        (0..3).for_each(|_| graph.successors[rng.usize(1..size)].clear());
        let distances = waiting_distances(&graph);
        let stuck = (0..size).filter(|&node| graph.is_deadlock(node));
        if let Some(steps) = stuck.filter_map(|node| distances[node]).min() {
            let found = steps_of(&graph, &leads_to(P, Q), settings, workers);
            assert_eq!(found, Some(steps), "seed {seed}");
            paths += usize::from(nearest.is_some());
        }
    }
    assert!(paths >= 20, "only {paths} graphs have both paths");
}

#[test]
fn a_stuck_state_that_a_walk_finds_by_a_detour_gets_a_shortest_path() {
    // Only one of the root's many steps is the short cut.
    let mut successors: Vec<Vec<usize>> = (0..50).map(|node| vec![node + 1]).collect();
    successors[0] = [vec![1; 2000], vec![51]].concat();
    successors.extend([vec![], vec![50]]);
    let graph = Graph::new(successors, vec![0; 52]);
    for store in EVERY_STORE {
        assert_eq!(steps_of(&graph, &inevitably(Q), settings(Algorithm::Auto, store), 2), Some(2));
    }
}

#[test]
fn levels_that_outgrow_their_buffer_give_the_same_path_on_any_team() {
    let size = 300_000;
    let mut graph = scattered(&mut Rng::with_seed(1), size, [0.0, 0.0]);
    let distances = oracle::distances(&graph, &[0]);
    assert!(distances.iter().flatten().count() > 200_000);
    let furthest = (0..size).max_by_key(|&node| distances[node]).unwrap();
    graph.labels[furthest] = 1;
    let mut paths = Vec::new();
    for (store, workers) in EVERY_STORE.into_iter().zip([3, 1, 8, 2]) {
        let query = Query::Explore { alarm: Some(0) };
        let found = search(&graph, query, settings(Algorithm::Auto, store), workers);
        paths.push(found.alarm.unwrap().path.unwrap());
    }
    paths.dedup();
    let [path] = &paths[..] else { panic!("the paths differ") };
    assert_eq!(Some(path.steps()), distances[furthest]);
    assert_eq!(validate::validate_run(&graph, path), Ok(()));
}

#[test]
fn on_a_small_graph_every_algorithm_gives_a_shortest_lasso() {
    let mut lassos = 0;
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let (size, workers) = (rng.usize(2..150), rng.usize(1..=4));
        let graph = scattered(rng, size, [0.2, 0.3]);
        let (waiting, stems) =
            (only_from(&graph, |node| !has(&graph, 1, node)), waiting_distances(&graph));
        let lasso = |node: usize| {
            Some(stems[node]? + 1 + oracle::distances(&waiting, &waiting.successors[node])[node]?)
        };
        let Some(least) = (0..size).filter_map(lasso).min() else { continue };
        lassos += 1;
        for algorithm in FOR_FORMULAS.into_iter().chain(FOR_AUTOMATA) {
            let settings = Settings { store: None, ..settings(algorithm, StoreKind::Shared) };
            let steps = steps_of(&graph, &leads_to(P, Q), settings, workers).unwrap();
            // A property process starts to accept one step after the trigger.
            let slack = usize::from(FOR_AUTOMATA.contains(&algorithm));
            assert!(steps <= least + slack, "{algorithm}, seed {seed}: {steps} for {least}");
        }
    }
    assert!(lassos >= 50, "only {lassos} graphs have a lasso");
}

#[test]
fn a_cycle_beyond_all_walks_is_found_among_the_stored_states() {
    // A chain leads to a cycle of 5 steps. After that comes a tail, which the root also enters
    // everywhere, so that the nearest states that peeling leaves are on no cycle.
    let (chain, tail) = (40_000, 500);
    let goal = chain + tail;
    let mut successors: Vec<Vec<usize>> = (0..=goal).map(|node| vec![goal.min(node + 1)]).collect();
    successors[chain - 1].push(chain - 5);
    successors[0].extend(chain..goal);
    let mut labels = vec![0; goal + 1];
    labels[goal] = 2;
    let graph = Graph::new(successors, labels);
    let formula = always(inevitably(Q));
    for algorithm in FOR_FORMULAS.into_iter().chain(FOR_AUTOMATA) {
        let settings = Settings { store: None, ..settings(algorithm, StoreKind::Shared) };
        assert_eq!(steps_of(&graph, &formula, settings, 2), Some(chain), "{algorithm}");
    }
    let nested = Ctl::Next(Quantifier::Exists, not(inevitably(Q)).into());
    assert_eq!(steps_of(&graph, &nested, settings(Algorithm::Rg, STORES[0]), 2), Some(chain));
}
