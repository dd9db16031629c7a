//! One search for many targets, and the walks that look for deep ones.

use dvecheck::internals::engine::{Engine, OnViolation, Question, Reach, Request};
use dvecheck::internals::explicit::SpaceEngine;
use dvecheck::internals::formula::Target;
use dvecheck::internals::machine::Stop;
use dvecheck::internals::space::{Step, Steps};
use fastrand::Rng;

use super::*;
use crate::graph::Graph;

/// For each target, whether it is never reached.
fn avoids(
    space: &dyn StateSpace,
    targets: &[Target],
    on_violation: OnViolation,
    store: StoreKind,
    workers: usize,
) -> Vec<Answer> {
    let never = |target: &Target| Reach { target: target.clone(), is_invariant: true };
    let invariants: Vec<_> = targets.iter().map(never).collect();
    let request = Request {
        question: Question::Reach(&invariants, on_violation),
        premises: &vec![None; targets.len()],
        settings: settings(Algorithm::Auto, store),
    };
    let monitor = Monitor::start(Limits::default());
    SpaceEngine { space, workers, monitor: &monitor }.search(&request).unwrap()
}

fn random_target(rng: &mut Rng) -> Target {
    let mut literal = || {
        let atom = Ctl::Atom(rng.usize(..8));
        if rng.u8(..4) == 0 { not(atom) } else { atom }
    };
    let (one, other) = (literal(), literal());
    match rng.u8(..8) {
        0 => Target::Fault,
        1 => Target::State(Ctl::Deadlock),
        2 => Target::State(Ctl::And(vec![one, other])),
        _ => Target::State(one),
    }
}

#[test]
fn each_target_of_a_shared_search_gets_the_verdict_and_the_distance_that_it_has_alone() {
    let (mut reached, mut unreached) = (0, 0);
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let size = rng.usize(1..600);
        let mut graph = random::graph(size, seed);
        for label in &mut graph.labels {
            *label |= (2..8).map(|atom| u8::from(rng.usize(..2 * size) == 0) << atom).sum::<u8>();
        }
        let targets: Vec<_> = (0..rng.usize(1..20)).map(|_| random_target(&mut rng)).collect();
        let store = rng.choice([StoreKind::Compact, StoreKind::Shared, StoreKind::Partitioned]);
        let heard = OnViolation::Announce(&|_| {});
        let all = avoids(&graph, &targets, heard, store.unwrap(), rng.usize(1..5));

        let distances = oracle::distances(&graph, &[0]);
        for (target, findings) in targets.iter().zip(all) {
            let is_met = match target {
                Target::State(predicate) => oracle::label(&graph, predicate),
                Target::Fault => graph.faults.iter().map(|&faults| faults > 0).collect(),
            };
            let nearest = (0..size).filter(|&node| is_met[node]).filter_map(|n| distances[n]).min();
            assert_eq!(findings.verdict, Ok(nearest.is_none()), "seed {seed}, {target:?}");
            assert_eq!(findings.path.as_ref().map(|path| path.steps()), nearest, "seed {seed}");
            if let Some(path) = &findings.path {
                assert_eq!(validate::validate_run(&graph, path), Ok(()));
                assert!(is_met[Graph::node(path.end())]);
            }
            *(if nearest.is_some() { &mut reached } else { &mut unreached }) += 1;
        }
    }
    assert!(reached > 200 && unreached > 200, "{reached} and {unreached}");
}

#[test]
fn a_target_with_no_value_does_not_cost_the_others_their_verdicts() {
    let graph = Graph::new(vec![vec![1], vec![2], vec![]], vec![0, 0, 1]);
    let targets = [Ctl::Atom(9), P, Q].map(Target::State);
    let all = avoids(&graph, &targets, OnViolation::Announce(&|_| {}), StoreKind::Compact, 2);
    assert!(matches!(all[0].verdict, Err(Stop::Undefined { atom: 9, .. })));
    assert_eq!([&all[1].verdict, &all[2].verdict], [&Ok(false), &Ok(true)]);
}

/// Six counters of ten bits, each with a process that counts it up or resets it.
struct Counters {
    /// Atom `i` holds where the first counter has the value `wanted[i]`.
    wanted: Vec<u64>,
}

impl StateSpace for Counters {
    fn state_bits(&self) -> usize {
        60
    }

    fn initial(&self, _: &mut [u64]) {}

    fn successors(&self, state: &[u64], out: &mut Steps) {
        for process in 0..6 {
            let (unit, first) = (1 << (10 * process), 2 * u32::from(process));
            if state[0] / unit % 1024 < 1023 {
                out.push(Step::new(first, process), &[state[0] + unit]);
            }
            out.push(Step::new(first + 1, process), &[state[0] & !(1023 * unit)]);
        }
    }

    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool> {
        Some(state[0] % 1024 == self.wanted[atom])
    }
}

#[test]
fn walks_reach_a_deep_state_and_its_path_keeps_only_the_steps_that_matter() {
    let space = Counters { wanted: vec![400] };
    let findings = avoids(&space, &[Target::State(P)], OnViolation::Halt, StoreKind::Compact, 2);
    assert_eq!(findings[0].verdict, Ok(false));
    let path = findings[0].path.as_ref().unwrap();
    assert_eq!((validate::validate_run(&space, path), path.steps()), (Ok(()), 400));
    assert!(findings[0].shortening_abandoned.is_some(), "nothing proved it a shortest one");
}

#[test]
fn a_long_search_halts_to_show_an_early_violation() {
    let (space, targets) = (Counters { wanted: vec![3, 5000] }, [P, Q].map(Target::State));
    let on_violation = OnViolation::Announce(&|_| panic!("the violation comes early"));
    let all = avoids(&space, &targets, on_violation, StoreKind::Compact, 2);
    assert_eq!([&all[0].verdict, &all[1].verdict], [&Ok(false), &Err(Stop::Violation)]);
    assert_eq!(all[0].path.as_ref().map(|path| path.steps()), Some(3));
}
