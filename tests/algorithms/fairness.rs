//! Weak and strong fairness, on random graphs whose steps belong to processes.

use std::sync::LazyLock;

use dvecheck::Fairness::{self, Strong, Weak};
use dvecheck::internals::engine::Path;
use dvecheck::internals::explicit::algorithms::fair;
use dvecheck::internals::explicit::algorithms::reachability::Exploration;
use dvecheck::internals::explicit::search::{Options, Search, forward};
use dvecheck::internals::explicit::store::LabelBits;
use dvecheck::internals::machine::Team;
use fastrand::Rng;

use super::*;
use crate::graph::Graph;
use Quantifier::{All, Exists};

const FAIRNESSES: [Option<Fairness>; 3] = [None, Some(Weak), Some(Strong)];
const WORKERS: [usize; 3] = [1, 2, 5];

/// Numbers that a word of bits, or a byte, would confuse.
const PROCESSES: [u16; 4] = [0, 64, 128, 256];

/// Clusters that one or two processes go round in, and that the others mostly leave.
pub fn graph(rng: &mut Rng, size: usize, largest_cluster: usize) -> Graph {
    let (mut successors, mut movers) = (vec![Vec::new(); size], vec![Vec::new(); size]);
    let mut start = 0;
    while start < size {
        let end = size.min(start + rng.usize(1..=largest_cluster));
        let mut processes = PROCESSES;
        rng.shuffle(&mut processes);
        let rare = 1.0 / (end - start) as f64;
        let (leaves, strays) = (rng.choice([1.0, 1.0, 0.5, rare]), rng.choice([0.0, 0.0, rare]));
        for node in start..end {
            let (round, within) = (start + (node + 1 - start) % (end - start), start..end);
            let onward = (size - 1).min(end + rng.usize(..largest_cluster));
            let steps = [
                (0.999, round, [0, 0]),
                (0.5, rng.usize(within.clone()), [0, 0]),
                (0.2, round, [1, 1]),
                (0.1, rng.usize(within.clone()), [0, 1]),
                (leaves.unwrap(), onward, [2, 2]),
                (strays.unwrap(), rng.usize(within), [1, 2]),
                (rare / 4.0, onward, [3, 3]),
            ];
            for (_, target, who) in steps.into_iter().filter(|step| rng.f64() < step.0) {
                successors[node].push(target);
                movers[node].push(who.map(|at: usize| processes[at]));
            }
        }
        start = end;
    }
    let (p, q) = (rng.choice([0.1, 0.5, 1.0]).unwrap(), rng.choice([0.0, 0.0, 0.2]).unwrap());
    let mut labels: Vec<u8> =
        (0..size).map(|_| u8::from(rng.f64() < p) | u8::from(rng.f64() < q) << 1).collect();
    (labels[size - 1], successors[size - 1]) = (2, vec![size - 1]);
    movers[size - 1] = vec![[0, 0]];
    // One state may be a deadlock, or have only a fault.
    let (odd, faults) = (rng.usize(..4 * size), rng.u64(..2));
    if odd < size {
        (successors[odd], movers[odd]) = (Vec::new(), Vec::new());
    }
    let mut graph = Graph::new(successors, labels);
    graph.faults.get_mut(odd).into_iter().for_each(|count| *count = faults);
    (graph.movers, graph.bits) = (movers, rng.choice([32, 64, 100]).unwrap());
    graph
}

/// Draws graphs until each way in which the three verdicts can differ, or agree, has come up `each`
/// times. `check` gets each graph under both fairnesses, with the verdict.
fn for_telling_graphs(
    each: usize,
    verdict: impl Fn(&Graph, Option<Fairness>) -> bool,
    check: impl Fn(&Graph, Fairness, bool, &mut Rng),
) {
    let (mut rng, mut seen) = (Rng::with_seed(1985), [0; 3]);
    for _ in 0..500 * each {
        let (size, cluster) = rng.choice([(4, 2), (8, 3), (16, 6), (120, 60)]).unwrap();
        let graph = graph(&mut rng, size, cluster);
        let [none, weak, strong] = FAIRNESSES.map(|fairness| verdict(&graph, fairness));
        let kind = if weak != strong { 2 } else { usize::from(none != weak) };
        if seen[kind] < each {
            seen[kind] += 1;
            check(&graph, Weak, weak, &mut rng);
            check(&graph, Strong, strong, &mut rng);
        }
        if seen == [each; 3] {
            return;
        }
    }
    panic!("fairness changed nothing, weak fairness did, and only strong did: {seen:?}");
}

/// Each algorithm on each kind of store, with some team and seed.
fn methods(algorithms: &[Algorithm], fairness: Fairness, rng: &mut Rng) -> Vec<(Settings, usize)> {
    let all = also_on_compact(algorithms.iter().copied(), rng.choice(STORES).unwrap());
    all.map(|settings| {
        let settings = Settings { fairness: Some(fairness), seed: rng.u64(..), ..settings };
        (settings, rng.choice(WORKERS).unwrap())
    })
    .collect()
}

#[test]
fn the_fragment_ranges_over_fair_runs() {
    let formulas = [
        (Ctl::Until(All, P.into(), Q.into()), false),
        (inevitably(Q), false),
        (Ctl::Always(Exists, not(Q).into()), true),
        (leads_to(P, Q), false),
        (always(inevitably(Q)), false),
    ];
    for (row, (formula, has_trace_when)) in formulas.iter().enumerate() {
        let algorithms = [&FOR_FORMULAS[..], &[Algorithm::Owcty][..usize::from(row >= 3)]].concat();
        let verdict = |graph: &Graph, fairness| oracle::label_under(graph, formula, fairness)[0];
        for_telling_graphs(4, verdict, |graph, fairness, expected, rng| {
            for (settings, workers) in methods(&algorithms, fairness, rng) {
                let found = search(graph, Query::Formula(formula), settings, workers);
                assert_eq!(found.verdict, Ok(expected), "{settings:?}, {formula:?}, {graph:?}");
                assert_eq!(found.path.is_some(), expected == *has_trace_when);
            }
        });
    }
}

#[test]
fn only_a_fair_accepting_cycle_counts() {
    let verdict = |graph: &Graph, fairness| {
        let on_cycle = oracle::on_fair_cycle(graph, &vec![true; graph.labels.len()], fairness);
        !oracle::reachable(graph).iter().any(|&at| on_cycle[at] && graph.labels[at] & 1 == 1)
    };
    for_telling_graphs(20, verdict, |graph, fairness, holds, rng| {
        for (settings, workers) in methods(&[Algorithm::Auto, Algorithm::Owcty], fairness, rng) {
            let found = search(graph, Query::NoAcceptingCycle { accepting: 0 }, settings, workers);
            assert_eq!(found.verdict, Ok(holds), "{settings:?}, {graph:?}");
            assert_eq!(found.path.is_none(), holds);
        }
    });
}

#[test]
fn nested_formulas_range_over_fair_runs() {
    let stays = |formula: Ctl| Ctl::Always(Exists, formula.into());
    let formulas = [
        Ctl::Next(Exists, stays(not(Q)).into()),
        Ctl::Next(All, Ctl::Until(All, P.into(), Q.into()).into()),
        Ctl::Until(Exists, P.into(), stays(P).into()),
        Ctl::Until(All, Ctl::Next(Exists, P.into()).into(), inevitably(Q).into()),
        inevitably(always(Q)),
        stays(Ctl::Eventually(Exists, P.into())),
    ];
    for formula in &formulas {
        let verdict = |graph: &Graph, fairness| oracle::label_under(graph, formula, fairness)[0];
        for_telling_graphs(15, verdict, |graph, fairness, expected, rng| {
            let (settings, workers) = methods(&[Algorithm::Rg], fairness, rng)[0];
            let found = search(graph, Query::Formula(formula), settings, workers);
            assert_eq!(found.verdict, Ok(expected), "{fairness}, {formula:?}, {graph:?}");
            for (path, claim) in
                found.path.iter().flat_map(|p| p.claims.iter().map(move |c| (p, c)))
            {
                let labels = oracle::label_under(graph, &claim.formula, Some(fairness));
                assert_eq!(labels[Graph::node(&path.states[claim.position])], claim.holds);
            }
        });
    }
}

/// Large enough for the workers to start from different roots, and to meet in large components.
#[test]
fn workers_together_find_exactly_the_states_on_fair_cycles() {
    static MONITOR: LazyLock<Monitor> = LazyLock::new(|| Monitor::start(Limits::default()));
    let (mut rng, mut telling) = (Rng::with_seed(2015), 0);
    for (case, cluster) in [5, 100, 1000, 3000, 6000, 2000].into_iter().enumerate() {
        let graph = graph(&mut rng, 12_000, cluster);
        let (everywhere, reachable) = (vec![true; 12_000], oracle::reachable(&graph));
        let store = [StoreKind::Compact, STORES[case / 2]][case % 2];
        let labels = LabelBits { counter: 3, flags: 0, father: 0 };
        let options = Options { store, labels, fairness: None, seed: 0, traces: false };
        let team = Team::new([5, 2, 5][case % 3], &MONITOR).unwrap();
        let search = Search::new(&graph, team, options).unwrap();
        forward(&search, &Exploration { alarm: None }, &()).unwrap();
        let [weak, strong] = [Weak, Strong].map(|fairness| {
            let expected = oracle::on_fair_cycle(&graph, &everywhere, Some(fairness));
            let found =
                fair::cycles(&search, fairness, search.filter_ids(|_| ()).unwrap()).unwrap();
            let (wrong, count) = search
                .select_states(|id, state| Ok(found.contains(id) != expected[Graph::node(state)]))
                .unwrap();
            assert_eq!(count, 0, "{fairness}, case {case}: {:?}", search.members(&wrong).next());
            reachable.iter().filter(|&&node| expected[node]).count()
        });
        telling += usize::from(0 < strong && strong < weak && weak < reachable.len());
    }
    assert!(telling >= 3, "{telling}");
}

/// Process 0 goes round a ring. The last process can leave it anywhere, or stay by one step that
/// process 0 has too.
fn ring(size: usize, can_stay: bool) -> Graph {
    let mut successors: Vec<_> = (0..size).map(|node| vec![(node + 1) % size, size]).collect();
    successors[size / 2][1] = if can_stay { size / 2 + 1 } else { size };
    successors.push(Vec::new());
    let mut graph = Graph::new(successors, [vec![1; size], vec![2]].concat());
    graph.movers = vec![vec![[0; 2], [u16::MAX - 1; 2]]; size];
    graph
}

#[test]
fn one_step_among_thousands_makes_a_cycle_fair() {
    // Too long for a walk or a subgraph, so the lasso comes from the stored states.
    const SIZE: usize = 60_000;
    let formula = inevitably(Q);
    for query in [Query::Formula(&formula), Query::NoAcceptingCycle { accepting: 0 }] {
        for can_stay in [false, true] {
            let settings = settings(Algorithm::Auto, StoreKind::Shared);
            let settings = Settings { fairness: Some(Weak), ..settings };
            let found = search(&ring(SIZE, can_stay), query, settings, 2);
            assert_eq!(found.verdict, Ok(!can_stay));
            assert_eq!(found.path.map(|path| path.steps()), can_stay.then_some(SIZE));
        }
    }
}

#[test]
fn the_validator_goes_by_the_steps_that_a_lasso_takes() {
    use dvecheck::internals::space::Step;
    let graph = ring(3, true);
    let lasso = |processes: &[u16]| Path {
        states: [0, 1, 2, 0].map(|node| graph.state(node)).into(),
        loop_start: Some(0),
        turns: processes.iter().map(|&process| Step::new(0, process)).collect(),
        claims: Vec::new(),
    };
    let (fair, last) = (|path| validate::validate_fairness(&graph, Weak, &path), u16::MAX - 1);
    assert_eq!(fair(lasso(&[0, last, 0])), Ok(()));
    assert!(fair(lasso(&[0, 0, 0])).unwrap_err().contains("neglects process 65534"));
    assert!(fair(lasso(&[])).unwrap_err().contains("who moves"));
    let misnamed = validate::validate_run(&graph, &lasso(&[last, 0, 0]));
    assert!(misnamed.unwrap_err().contains("from state 0 to state 1"));
}
