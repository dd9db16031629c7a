//! Random graphs and hard shapes, against the oracle.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use dvecheck::internals::formula::ltl::Linear;
use dvecheck::internals::machine::Stop;
use dvecheck::internals::space::Steps;
use fastrand::Rng;

use super::network::on_ranks;
use super::*;
use crate::demands::Demands;
use crate::graph::Graph;
use crate::walks::Floors;

fn compact(algorithm: Algorithm) -> Settings<'static> {
    settings(algorithm, StoreKind::Compact)
}

/// Seeds, each with a graph. Most are small, since each level of a graph costs a round trip.
fn cases(count: u64) -> impl Iterator<Item = (u64, Graph)> {
    (0..count).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let largest = rng.choice([8, 8, 60, 60, 60, 60, 400, 1500]).unwrap();
        (seed, random::graph(rng.usize(1..largest), seed))
    })
}

#[test]
fn exploration_counts_everything_once_and_finds_the_nearest_alarm_and_fault() {
    for (seed, graph) in cases(64) {
        let query = Query::Explore { alarm: Some(0) };
        let found = search_on_ranks(&graph, query, compact(Algorithm::Auto), seed);
        assert!(found.is_complete);
        random::assert_explored(&graph, found);
    }
}

#[test]
fn the_eight_formulas_get_the_verdict_and_a_path_as_short_as_on_one_machine() {
    for (seed, graph) in cases(24) {
        for (row, (formula, has_trace_when)) in random::the_eight(&Q).into_iter().enumerate() {
            let (expected, query) = (oracle::label(&graph, &formula)[0], Query::Formula(&formula));
            let all = [Algorithm::Auto, Algorithm::Peel, Algorithm::Owcty];
            for &algorithm in &all[..if row >= 6 { 3 } else { 2 }] {
                let settings = Settings { shortest: true, ..compact(algorithm) };
                let found = search_on_ranks(&graph, query, settings, seed);
                let case = format!("seed {seed}, {algorithm}, {formula:?}");
                assert_eq!(found.verdict, Ok(expected), "{case}");
                assert_eq!(found.path.is_some(), expected == has_trace_when, "{case}");
                if row >= 6 && expected && algorithm != Algorithm::Owcty {
                    assert_eq!(found.counts, oracle::counts(&graph), "{case}");
                }
                let finite = |found: Answer| found.path.filter(|it| it.loop_start.is_none());
                if let (Some(path), Algorithm::Peel) = (finite(found), algorithm) {
                    let alone = finite(search(&graph, query, settings, 1));
                    assert_eq!(alone.map(|alone| alone.steps()), Some(path.steps()), "{case}");
                }
            }
        }
    }
}

#[test]
fn a_cycle_that_one_rank_finds_depth_first_is_shown_by_all() {
    let (floors, query) =
        (Floors { rows: 100, has_lower: true }, Query::NoAcceptingCycle { accepting: 0 });
    // These have one worker to a rank, which cannot miss its turns.
    for seed in 1..4 {
        let found = search_on_ranks(&floors, query, compact(Algorithm::Auto), seed);
        assert_eq!((found.verdict, found.decided_by), (Ok(false), Algorithm::Auto));
        assert_eq!(found.path.unwrap().steps() as u64, floors.rows);
    }
}

#[test]
fn accepting_cycles_are_those_of_the_oracle() {
    for (seed, graph) in cases(64).filter(|(_, graph)| graph.labels.len() < 1000) {
        let holds = !oracle::has_accepting_cycle(&graph);
        for algorithm in [Algorithm::Auto, Algorithm::Owcty] {
            let query = Query::NoAcceptingCycle { accepting: 0 };
            let found = search_on_ranks(&graph, query, compact(algorithm), seed);
            assert_eq!((found.verdict, found.path.is_none()), (Ok(holds), holds), "seed {seed}");
            assert!(!holds || found.counts == oracle::counts(&graph), "seed {seed}");
        }
    }
}

#[test]
fn formulas_of_ltl_get_the_verdict_of_the_tableau() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let (size, operators) = (rng.usize(2..8), rng.usize(1..=4));
        let graph = fairness::graph(&mut rng, size, 3);
        let formula = linear::formula(&mut rng, operators);
        let [expected] = tableau::verdicts(&graph, &formula, &[Demands::default()]);
        let linear = Linear::new(formula).unwrap();
        let settings = compact(rng.choice([Algorithm::Auto, Algorithm::Owcty]).unwrap());
        let found = search_on_ranks(&graph, Query::Linear(&linear), settings, seed);
        assert_eq!((found.verdict, found.path.is_none()), (Ok(expected), expected), "seed {seed}");
    }
}

#[test]
fn a_cycle_beyond_the_subgraph_is_found_among_the_stored_states() {
    // The root has more steps than a subgraph takes. They lead into a tail, which also comes after a
    // cycle of 5 steps, so the nearest states that peeling leaves are on no cycle.
    let (chain, goal) = (12, 40);
    let mut successors: Vec<Vec<usize>> = (0..=goal).map(|node| vec![goal.min(node + 1)]).collect();
    successors[chain - 1].push(chain - 5);
    successors[0].extend((chain..goal).cycle().take(50_000));
    let mut graph = Graph::new(successors, vec![0; goal + 1]);
    graph.labels[goal] = 2;
    let formula = always(inevitably(Q));
    for seed in 0..8 {
        for algorithm in [Algorithm::Peel, Algorithm::Owcty] {
            let found = search_on_ranks(&graph, Query::Formula(&formula), compact(algorithm), seed);
            assert_eq!(found.path.map(|path| path.steps()), Some(chain), "{algorithm}");
        }
    }
}

/// A graph that runs out of memory at one call for successors.
struct Failing<'a> {
    graph: &'a Graph,
    calls_left: AtomicU64,
}

impl StateSpace for Failing<'_> {
    fn state_bits(&self) -> usize {
        self.graph.state_bits()
    }

    fn initial(&self, _: &mut [u64]) {}

    fn successors(&self, state: &[u64], out: &mut Steps) {
        if self.calls_left.fetch_sub(1, Relaxed) == 0 {
            Stop::OutOfMemory.raise();
        }
        self.graph.successors(state, out);
    }

    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool> {
        self.graph.holds(atom, state)
    }
}

#[test]
fn a_stop_of_one_rank_at_any_time_leaves_all_with_the_right_verdict_or_none() {
    let (mut stopped, mut untraced) = (0, 0);
    for (seed, graph) in cases(192).filter(|(_, graph)| graph.labels.len() < 400) {
        let mut rng = Rng::with_seed(seed);
        let (formula, _) = rng.choice(random::the_eight(&Q)).unwrap();
        let (count, workers) = SHAPES[seed as usize % SHAPES.len()];
        let settings = compact(rng.choice([Algorithm::Auto, Algorithm::Peel]).unwrap());
        let victim = rng.usize(..count);
        let run = |calls: u64| {
            on_ranks(count, seed, |ranks| {
                let calls_left = if ranks.own() == victim { calls } else { u64::MAX };
                let space = Failing { graph: &graph, calls_left: calls_left.into() };
                let monitor = Monitor::start(Limits { ranks: ranks.clone(), ..Limits::default() });
                let query = Query::Formula(&formula);
                let found = checker::answer(&space, query, settings, workers, &monitor).unwrap();
                assert_eq!(ranks.sum(1), Ok(count as u64), "the ranks are still in step");
                ((found.verdict, found.path, found.path_abandoned), space.calls_left.into_inner())
            })
        };
        let needed = u64::MAX - run(u64::MAX)[victim].1;
        let all: Vec<_> = run(rng.u64(..=needed)).into_iter().map(|(gist, _)| gist).collect();
        assert!(all.iter().all(|each| *each == all[0]), "seed {seed}: {all:?}");
        let expected = [Ok(oracle::label(&graph, &formula)[0]), Err(Stop::OutOfMemory)];
        assert!(expected.contains(&all[0].0), "seed {seed}: {all:?}");
        stopped += u32::from(all[0].0.is_err());
        untraced += u32::from(all[0].2.is_some());
    }
    assert!(stopped >= 10 && untraced >= 10, "{stopped} and {untraced}");
}
