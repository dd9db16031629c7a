//! Graphs that break naive implementations, and the corners where the paper is silent.

use dvecheck::internals::explicit::store::IdAllocator;
use dvecheck::internals::machine::{Stop, WorkerId};

use super::*;
use crate::graph::Graph;

const WIDE: usize = 70_000;

/// Checks `A[]<> q` with every algorithm and store.
fn expect(graph: &Graph, holds: bool) {
    let formula = always(inevitably(Q));
    for (turn, algorithm) in FOR_FORMULAS.into_iter().chain(FOR_AUTOMATA).enumerate() {
        for settings in also_on_compact([algorithm], STORES[turn % 3]) {
            let found = search(graph, Query::Formula(&formula), settings, 2);
            assert_eq!((found.verdict, found.path.is_none()), (Ok(holds), holds), "{settings:?}");
        }
    }
}

/// The same graph with the goal in its last state, and with no goal.
fn expect_both_verdicts(successors: Vec<Vec<usize>>) {
    let mut labels = vec![0; successors.len()];
    expect(&Graph::new(successors.clone(), labels.clone()), false);
    *labels.last_mut().unwrap() = 2;
    expect(&Graph::new(successors, labels), true);
}

#[test]
fn a_long_chain_needs_no_deep_call_stack() {
    let length = 20_000;
    expect_both_verdicts((0..length).map(|node| vec![(node + 1) % length]).collect());
}

#[test]
fn in_a_tree_every_state_has_its_father_so_rpg_collects_nothing() {
    let (chains, size) = (50, 100_000);
    let mut successors = vec![(1..=chains).collect()];
    successors
        .extend((1..size).map(|node| Vec::from_iter(Some(node + chains).filter(|&n| n < size))));
    let labels = (0..size).map(|node| 2 * u8::from(node + chains >= size)).collect();
    let graph = Graph::new(successors, labels);
    for settings in also_on_compact([Algorithm::Rpg], StoreKind::Partitioned) {
        let found = search(&graph, Query::Formula(&inevitably(Q)), settings, 2);
        assert_eq!((found.verdict, found.teamwork[1].barriers), (Ok(true), 1), "{settings:?}");
    }
}

#[test]
fn a_ladder_whose_leaves_each_wait_for_the_next_is_cleared_round_by_round() {
    // All the rungs are sons of the root, and each has an edge to the one before it.
    let rungs = 500;
    let mut successors = vec![(1..=rungs).collect(), vec![rungs + 1]];
    successors.extend((2..=rungs).map(|rung| vec![rung - 1]));
    successors.push(vec![0]);
    expect_both_verdicts(successors);
}

#[test]
fn seventy_thousand_successors_and_predecessors_wrap_no_counter() {
    let mut successors = vec![(1..=WIDE).collect()];
    successors.extend(vec![vec![WIDE + 1]; WIDE]);
    successors.extend([vec![WIDE + 2], vec![0]]);
    expect_both_verdicts(successors);
}

#[test]
fn one_looping_successor_among_seventy_thousand_is_found() {
    for fan in [65_534, 65_535, 65_536, 65_537, WIDE] {
        let mut successors = vec![(1..=fan).collect()];
        successors.extend(vec![vec![fan + 1]; fan + 1]);
        successors[fan] = vec![0];
        let mut labels = vec![0; fan + 2];
        labels[fan + 1] = 2;
        let graph = Graph::new(successors, labels);
        let nested = Ctl::Next(Quantifier::Exists, not(inevitably(Q)).into());
        for (formula, algorithm, store, holds) in [
            (inevitably(Q), Algorithm::Rg, StoreKind::Shared, false),
            (inevitably(Q), Algorithm::Peel, StoreKind::Shared, false),
            (inevitably(Q), Algorithm::Peel, StoreKind::Compact, false),
            (inevitably(Q), Algorithm::Rpg, StoreKind::Compact, false),
            (inevitably(Q), Algorithm::NoGraph, StoreKind::Compact, false),
            (nested, Algorithm::Rg, StoreKind::Shared, true),
        ] {
            let settings = settings(algorithm, store);
            assert_eq!(search(&graph, Query::Formula(&formula), settings, 2).verdict, Ok(holds));
        }
    }
}

fn verdicts(graph: &Graph, formula: &Ctl) -> Vec<Result<bool, Stop>> {
    let run = |settings| search(graph, Query::Formula(formula), settings, 1).verdict;
    let mut verdicts: Vec<_> = also_on_compact(FOR_FORMULAS, STORES[0]).map(run).collect();
    verdicts.dedup();
    verdicts
}

#[test]
fn a_state_with_neither_operand_only_ends_its_own_path() {
    let graph = Graph::new(vec![vec![1, 2], vec![], vec![3], vec![]], vec![1, 0, 1, 2]);
    assert_eq!(verdicts(&graph, &Ctl::Until(Quantifier::Exists, P.into(), Q.into())), [Ok(true)]);
}

#[test]
fn a_state_that_turns_out_to_wait_after_its_visit_passes_that_on() {
    // The loop at 2 is reached first with no trigger, and only later from the trigger at 5.
    let successors = vec![vec![1, 3], vec![2], vec![2], vec![4], vec![5], vec![1]];
    let graph = Graph::new(successors, vec![0, 0, 0, 0, 0, 1]);
    assert_eq!(verdicts(&graph, &leads_to(P, Q)), [Ok(false)]);
}

#[test]
fn a_deadlock_refutes_leads_to_only_if_it_waits() {
    let successors = vec![vec![1], vec![2], vec![]];
    assert_eq!(
        verdicts(&Graph::new(successors.clone(), vec![1, 2, 0]), &leads_to(P, Q)),
        [Ok(true)]
    );
    assert_eq!(verdicts(&Graph::new(successors, vec![2, 1, 0]), &leads_to(P, Q)), [Ok(false)]);
}

#[test]
fn a_deadlock_that_turns_out_to_wait_is_counted_once() {
    let graph = Graph::new(vec![vec![1, 2], vec![], vec![1]], vec![0, 0, 1]);
    for settings in also_on_compact([Algorithm::Rg, Algorithm::Peel], STORES[0]) {
        let found = search(&graph, Query::Formula(&leads_to(P, Q)), settings, 1);
        assert_eq!((found.verdict, found.counts.deadlocks), (Ok(false), 1), "{settings:?}");
    }
}

#[test]
fn a_system_that_uses_more_bits_than_it_declares_gets_no_verdict_from_a_product() {
    let mut graph = Graph::new(vec![vec![2], vec![], vec![2]], vec![0, 0, 2]);
    graph.bits = 1;
    for settings in also_on_compact([Algorithm::Owcty], STORES[0]) {
        let found = search(&graph, Query::Formula(&leads_to(P, Q)), settings, 1);
        assert!(matches!(found.verdict, Err(Stop::Internal(why)) if why.contains("state_bits")));
    }
}

#[test]
fn a_state_whose_only_step_is_a_fault_is_no_deadlock() {
    let mut graph = Graph::new(vec![vec![1], vec![]], vec![0, 0]);
    graph.faults[1] = 1;
    assert_eq!(verdicts(&graph, &inevitably(Q)), [Ok(true)]);
}

#[test]
fn an_atom_with_no_value_gives_no_verdict() {
    let graph = Graph::new(vec![vec![0]], vec![0]);
    let undefined = Stop::Undefined { atom: 9, state: graph.state(0) };
    assert_eq!(verdicts(&graph, &inevitably(Ctl::Atom(9))), [Err(undefined)]);
}

#[test]
fn the_fragment_is_recognised_however_it_is_spelt() {
    use Quantifier::{All, Exists};
    let graph = Graph::new(vec![vec![1], vec![1]], vec![1, 0]);
    let never = Ctl::Always(Exists, not(Q).into());
    let until =
        |quantifier, goal: Ctl| Ctl::Until(quantifier, Ctl::Constant(true).into(), goal.into());
    for formula in [
        always(Ctl::Or(vec![inevitably(Q), not(P)])),
        not(Ctl::Eventually(Exists, Ctl::And(vec![P, never.clone()]).into())),
        not(until(Exists, not(not(never)))),
        always(not(Ctl::And(vec![P, Ctl::And(vec![not(until(All, Q)), P])]))),
    ] {
        assert_eq!(verdicts(&graph, &formula), [Ok(false)]);
    }
}

#[test]
fn an_algorithm_that_cannot_decide_a_formula_names_those_that_can() {
    let graph = Graph::new(vec![vec![0]], vec![0]);
    let formula = always(Ctl::Eventually(Quantifier::Exists, P.into()));
    let (settings, monitor) =
        (settings(Algorithm::Peel, STORES[0]), Monitor::start(Limits::default()));
    let refusal =
        checker::answer(&graph, Query::Formula(&formula), settings, 1, &monitor).unwrap_err();
    assert!(refusal.to_string().contains("auto or rg"));
}

#[test]
fn what_needs_numbers_refuses_the_compact_store_and_defaults_to_the_shared_one() {
    let graph = Graph::new(vec![vec![0]], vec![0]);
    let monitor = Monitor::start(Limits::default());
    let nested = always(Ctl::Eventually(Quantifier::Exists, P.into()));
    let flat = FOR_FORMULAS.into_iter().chain(FOR_AUTOMATA);
    let flat = flat.map(|algorithm| (algorithm, leads_to(P, Q), ON_COMPACT.contains(&algorithm)));
    let nested =
        [Algorithm::Auto, Algorithm::Rg].map(|algorithm| (algorithm, nested.clone(), false));
    for (algorithm, formula, is_compact) in flat.chain(nested) {
        let run = |store| {
            let settings = Settings { algorithm, store, ..Settings::default() };
            let found = checker::answer(&graph, Query::Formula(&formula), settings, 1, &monitor);
            found.map(|found| found.store).map_err(|refusal| refusal.to_string())
        };
        let (chosen, asked) = (run(None), run(Some(StoreKind::Compact)));
        if is_compact {
            assert_eq!([chosen, asked], [Ok(StoreKind::Compact), Ok(StoreKind::Compact)]);
        } else {
            assert_eq!(chosen, Ok(StoreKind::Shared), "{algorithm}");
            assert!(asked.unwrap_err().contains("shared, localized or partitioned"), "{algorithm}");
        }
    }
}

#[test]
fn ids_run_out_instead_of_wrapping() {
    for workers in [1, 3, 16, 1024] {
        let ids = IdAllocator::new("states", workers);
        let (mut last, mut used, mut largest_chunk) = (64, 0, 0);
        let mut turns = (0..workers).map(WorkerId).cycle();
        let stop = loop {
            let worker = turns.next().unwrap();
            let held = match ids.free(worker) {
                Ok(held) => held,
                Err(stop) => break stop,
            };
            if held.start < last {
                ids.consume(worker, held.len());
                used += held.len();
                continue;
            }
            // Every worker takes a new chunk before any uses its own, which wastes the most.
            assert!(held.start == last && held.start % 64 == 0 && !held.is_empty());
            assert_eq!([held.start, held.end - 1].map(|id| ids.owner(id)), [worker; 2]);
            assert!(held.end as usize <= ids.bound(used));
            assert!(ids.bound(used) <= used + used / 4 + (workers + 2) * 64);
            (last, largest_chunk) = (held.end, largest_chunk.max(held.len()));
        };
        assert_eq!(stop, Stop::TooMany("states"));
        assert!(last > u32::MAX - (1 << 20) && (largest_chunk == 1 << 20 || workers == 1024));
        assert_eq!(ids.used(), ids.chunks().map(|(_, ids)| ids.len() as u64).sum::<u64>());
    }
}
