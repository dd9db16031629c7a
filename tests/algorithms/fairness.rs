//! Weak and strong fairness, on random graphs whose steps belong to processes and actions.

use std::sync::LazyLock;

use dvecheck::Fairness::{Strong, Weak};
use dvecheck::internals::engine::{Constraints, Path};
use dvecheck::internals::explicit::algorithms::fair;
use dvecheck::internals::explicit::algorithms::reachability::Exploration;
use dvecheck::internals::explicit::search::{Options, Search, forward};
use dvecheck::internals::explicit::store::LabelBits;
use dvecheck::internals::machine::Team;
use fastrand::Rng;

use super::*;
use crate::demands::{Demands, Subject};
use crate::graph::Graph;
use Quantifier::{All, Exists};

const WORKERS: [usize; 3] = [1, 2, 5];

/// Numbers that a word of bits, or a byte, would confuse.
const PROCESSES: [u16; 4] = [0, 64, 128, 256];

/// Clusters that one or two processes go round in, and that the others mostly leave. Each kind of
/// step has its own transition, and in a rendezvous another for the receiver.
pub fn graph(rng: &mut Rng, size: usize, largest_cluster: usize) -> Graph {
    let (mut successors, mut movers) = (vec![Vec::new(); size], vec![Vec::new(); size]);
    let (mut transitions, mut start) = (vec![Vec::new(); size], 0);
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
            for ((_, target, who), kind) in
                steps.into_iter().zip(0..).filter(|(step, _)| rng.f64() < step.0)
            {
                successors[node].push(target);
                movers[node].push(who.map(|at: usize| processes[at]));
                transitions[node].push([kind, if who[0] == who[1] { kind } else { kind + 7 }]);
            }
        }
        start = end;
    }
    let (p, q) = (rng.choice([0.1, 0.5, 1.0]).unwrap(), rng.choice([0.0, 0.0, 0.2]).unwrap());
    let mut labels: Vec<u8> =
        (0..size).map(|_| u8::from(rng.f64() < p) | u8::from(rng.f64() < q) << 1).collect();
    (labels[size - 1], successors[size - 1]) = (2, vec![size - 1]);
    (movers[size - 1], transitions[size - 1]) = (vec![[0, 0]], vec![[0, 0]]);
    // One state may be a deadlock, or have only a fault.
    let (odd, faults) = (rng.usize(..4 * size), rng.u64(..2));
    if odd < size {
        (successors[odd], movers[odd], transitions[odd]) = Default::default();
    }
    let mut graph = Graph::new(successors, labels);
    graph.faults.get_mut(odd).into_iter().for_each(|count| *count = faults);
    (graph.movers, graph.transitions, graph.bits) =
        (movers, transitions, rng.choice([32, 64, 100]).unwrap());
    graph
}

/// Draws graphs until each way in which the three verdicts can differ, or agree, has come up `each`
/// times: first under fairness of every process, and then under mixed fairness. `check` gets each
/// graph under the weaker and the stronger, with the verdict.
fn for_telling_graphs(
    each: usize,
    verdict: impl Fn(&Graph, &Demands) -> bool,
    check: impl Fn(&Graph, &Demands, bool, &mut Rng),
) {
    for is_mixed in [false, true] {
        let (mut rng, mut seen) = (Rng::with_seed(1985), [0; 3]);
        for _ in 0..500 * each {
            let (size, cluster) = rng.choice([(4, 2), (8, 3), (16, 6), (120, 60)]).unwrap();
            let graph = graph(&mut rng, size, cluster);
            let all =
                if is_mixed { Demands::mixed(&graph, &mut rng) } else { Demands::uniform(&graph) };
            let [none, weak, strong] = all.each_ref().map(|fairness| verdict(&graph, fairness));
            let kind = if weak != strong { 2 } else { usize::from(none != weak) };
            if seen[kind] < each {
                seen[kind] += 1;
                check(&graph, &all[1], weak, &mut rng);
                check(&graph, &all[2], strong, &mut rng);
            }
            if seen == [each; 3] {
                break;
            }
        }
        assert_eq!(seen, [each; 3], "fairness changed nothing, weak fairness did, only strong did");
    }
}

/// The answers of each algorithm on each kind of store, with some team and seed. Each has the
/// `expected` verdict, and no lasso that the oracle finds unfair.
fn answers(
    algorithms: &[Algorithm],
    (graph, query, fairness): (&Graph, Query, &Demands),
    expected: bool,
    rng: &mut Rng,
) -> Vec<Answer> {
    let constraints = fairness.constraints();
    let all = also_on_compact(algorithms.iter().copied(), rng.choice(STORES).unwrap());
    all.map(|settings| {
        let settings = Settings { fairness: constraints.as_ref(), seed: rng.u64(..), ..settings };
        let found = search(graph, query, settings, rng.choice(WORKERS).unwrap());
        assert_eq!(found.verdict, Ok(expected), "{settings:?}, {query:?}, {graph:?}");
        assert!(found.path.iter().all(|path| fairness.are_met_by(graph, path)), "{found:?}");
        found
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
        let verdict =
            |graph: &Graph, fairness: &Demands| oracle::label_under(graph, formula, fairness)[0];
        for_telling_graphs(4, verdict, |graph, fairness, expected, rng| {
            for found in
                answers(&algorithms, (graph, Query::Formula(formula), fairness), expected, rng)
            {
                assert_eq!(found.path.is_some(), expected == *has_trace_when);
            }
        });
    }
}

#[test]
fn only_a_fair_accepting_cycle_counts() {
    let verdict = |graph: &Graph, fairness: &Demands| {
        let on_cycle = oracle::on_fair_cycle(graph, &vec![true; graph.labels.len()], fairness);
        !oracle::reachable(graph).iter().any(|&at| on_cycle[at] && graph.labels[at] & 1 == 1)
    };
    for_telling_graphs(20, verdict, |graph, fairness, holds, rng| {
        let case = (graph, Query::NoAcceptingCycle { accepting: 0 }, fairness);
        for found in answers(&[Algorithm::Auto, Algorithm::Owcty], case, holds, rng) {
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
        let verdict =
            |graph: &Graph, fairness: &Demands| oracle::label_under(graph, formula, fairness)[0];
        for_telling_graphs(15, verdict, |graph, fairness, expected, rng| {
            let case = (graph, Query::Formula(formula), fairness);
            let found = answers(&[Algorithm::Rg], case, expected, rng).remove(0);
            for (path, claim) in
                found.path.iter().flat_map(|p| p.claims.iter().map(move |c| (p, c)))
            {
                let labels = oracle::label_under(graph, &claim.formula, fairness);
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
        let [_, weak, strong] = Demands::uniform(&graph);
        let [.., mixed] = Demands::mixed(&graph, &mut Rng::with_seed(case as u64));
        let [weak, strong, _] = [weak, strong, mixed].map(|fairness| {
            let expected = oracle::on_fair_cycle(&graph, &everywhere, &fairness);
            let (constraints, all) =
                (fairness.constraints().unwrap(), search.filter_ids(|_| ()).unwrap());
            let found = fair::cycles(&search, &constraints, all).unwrap();
            let (wrong, count) = search
                .select_states(|id, state| Ok(found.contains(id) != expected[Graph::node(state)]))
                .unwrap();
            assert_eq!(count, 0, "{fairness:?}, case {case}: {:?}", search.members(&wrong).next());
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
    let (formula, weak) = (inevitably(Q), Constraints::of_all_processes(Weak));
    for query in [Query::Formula(&formula), Query::NoAcceptingCycle { accepting: 0 }] {
        for can_stay in [false, true] {
            let settings = settings(Algorithm::Auto, StoreKind::Shared);
            let settings = Settings { fairness: Some(&weak), ..settings };
            let found = search(&ring(SIZE, can_stay), query, settings, 2);
            assert_eq!(found.verdict, Ok(!can_stay));
            assert_eq!(found.path.map(|path| path.steps()), can_stay.then_some(SIZE));
        }
    }
}

#[test]
fn a_lasso_takes_each_of_a_hundred_actions_that_join_the_same_states() {
    // State 0 has them all, and state 1 the even ones. Only the last leads to the goal, if any does.
    for escapes in [false, true] {
        let mut successors = vec![vec![1; 100], vec![0; 51], vec![]];
        successors[0][99] = if escapes { 2 } else { 1 };
        let mut graph = Graph::new(successors, vec![1, 1, 2]);
        graph.transitions =
            vec![(0..100).map(|it| [it; 2]).collect(), (0..51).map(|it| [2 * it; 2]).collect()];
        let action = |it: u32| (Subject::Action(vec![it]), [Weak, Strong][it as usize % 2]);
        let (fairness, formula) = (Demands((0..100).map(action).collect()), inevitably(Q));
        let (case, rng) = ((&graph, Query::Formula(&formula), &fairness), &mut Rng::with_seed(0));
        for found in answers(&FOR_FORMULAS, case, escapes, rng) {
            assert_eq!(found.path.is_some_and(|path| path.turns.len() >= 100), !escapes);
        }
    }
}

#[test]
fn the_validator_goes_by_the_steps_that_a_lasso_takes() {
    let graph = ring(3, true);
    let lasso = |choices: &[usize]| Path {
        states: [0, 1, 2, 0].map(|node| graph.state(node)).into(),
        loop_start: Some(0),
        turns: choices.iter().enumerate().map(|(node, &index)| graph.step(node, index)).collect(),
        claims: Vec::new(),
    };
    for subject in [Subject::Process(u16::MAX - 1), Subject::Action(vec![1])] {
        let weak =
            Demands(vec![(Subject::Process(0), Weak), (subject, Weak)]).constraints().unwrap();
        let fair = |path| validate::validate_fairness(&graph, &weak, &path);
        assert_eq!(fair(lasso(&[0, 1, 0])), Ok(()));
        assert!(fair(lasso(&[0, 0, 0])).unwrap_err().contains("neglects fairness constraint 1"));
        assert!(fair(lasso(&[])).unwrap_err().contains("who moves"));
    }
    let misnamed = validate::validate_run(&graph, &lasso(&[1, 0, 0]));
    assert!(misnamed.unwrap_err().contains("from state 0 to state 1"));
    let mut mislabelled = lasso(&[0, 0, 0]);
    mislabelled.turns[1] = dvecheck::Step::new(1, 0);
    assert!(validate::validate_run(&graph, &mislabelled).unwrap_err().contains("from state 1"));
}
