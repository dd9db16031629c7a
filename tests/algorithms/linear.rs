//! Random formulas of LTL on random graphs, by every method and under each fairness.

use std::collections::BTreeMap;

use dvecheck::internals::formula::Ltl;
use dvecheck::internals::formula::ltl::Linear;
use fastrand::Rng;

use super::*;
use crate::demands::Demands;
use crate::graph::Graph;

pub fn formula(rng: &mut Rng, size: usize) -> Ltl {
    if size == 0 {
        let atom = rng.choice([P, P, Q, Q, Q, Ctl::Deadlock]).unwrap();
        return Ltl::Now(if rng.u8(..3) == 0 { not(atom) } else { atom });
    }
    let (kind, left) = (rng.u8(..14), rng.usize(..size));
    if kind < 8 {
        let unary = [Ltl::Not, Ltl::Next, Ltl::Eventually, Ltl::Always];
        return unary[[0, 1, 2, 2, 2, 3, 3, 3][usize::from(kind)]](formula(rng, size - 1).into());
    }
    let (p, q) = (formula(rng, left), formula(rng, size - 1 - left));
    match kind {
        8 => Ltl::And(vec![p, q]),
        9 => Ltl::Or(vec![p, q]),
        _ => [Ltl::Iff, Ltl::Until, Ltl::WeakUntil, Ltl::Release][usize::from(kind - 10)](
            p.into(),
            q.into(),
        ),
    }
}

#[test]
fn verdicts_are_those_of_the_tableau_under_each_fairness() {
    agrees_with_the_tableau(|graph, _| Demands::uniform(graph));
}

#[test]
fn verdicts_are_those_of_the_tableau_under_mixed_fairness_of_actions() {
    agrees_with_the_tableau(Demands::mixed);
}

fn agrees_with_the_tableau(draw: fn(&Graph, &mut Rng) -> [Demands; 3]) {
    // Cases are drawn until each method has met each way in which fairness can matter.
    const EACH: usize = 12;
    let (mut rng, mut seen) = (Rng::with_seed(1977), BTreeMap::new());
    for _ in 0..40_000 {
        let (size, operators) = (rng.usize(2..8), rng.usize(1..=4));
        let (graph, formula) = (fairness::graph(&mut rng, size, 3), formula(&mut rng, operators));
        let each = draw(&graph, &mut rng);
        let verdicts = tableau::verdicts(&graph, &formula, &each);
        let linear = Linear::new(formula).unwrap();
        let method = linear.twin.is_none().then_some(linear.refuter.strength);
        let count = seen.entry((method, verdicts)).or_insert(0);
        if *count == EACH {
            continue;
        }
        *count += 1;
        for (demands, expected) in each.iter().zip(verdicts) {
            let constraints = demands.constraints();
            let fairness = constraints.as_ref();
            let others = if fairness.is_none() { &FOR_AUTOMATA[..] } else { &[Algorithm::Owcty] };
            let algorithms = [Algorithm::Auto, *rng.choice(others).unwrap()];
            for settings in also_on_compact(algorithms, rng.choice(STORES).unwrap()) {
                let settings = Settings { fairness, traces: rng.u8(..4) > 0, ..settings };
                let found = search(&graph, Query::Linear(&linear), settings, rng.usize(1..4));
                let case = format!("{settings:?}, {:?}, {graph:?}", linear.formula);
                assert_eq!(found.verdict, Ok(expected), "{case}");
                assert_eq!(found.path.is_some(), settings.traces && !expected, "{case}");
                assert!(found.path.is_none_or(|path| demands.are_met_by(&graph, &path)), "{case}");
            }
        }
        // Fairness hardly matters to a terminal automaton, so two of its four ways are not awaited.
        if seen.values().filter(|&&count| count == EACH).count() >= 14 {
            return;
        }
    }
    panic!("too few telling cases: {seen:?}");
}

/// State 1 lacks `P` and is doomed to a fault. State 3 lacks it too, and lives on if it is reached.
fn doomed(has_another_way: bool) -> Graph {
    let first = if has_another_way { vec![1, 2] } else { vec![1, 0] };
    let mut graph = Graph::new(vec![first, vec![4], vec![3], vec![3], vec![]], vec![1, 0, 1, 0, 1]);
    graph.faults[4] = 1;
    graph
}

#[test]
fn a_prefix_whose_runs_all_end_in_a_fault_refutes_nothing() {
    let always = Ltl::Always(Ltl::Now(P).into());
    for formula in [Ltl::Next(always.clone().into()), always] {
        let linear = Linear::new(formula).unwrap();
        let settings = settings(Algorithm::Auto, StoreKind::Compact);
        let verdict = |graph| search(&graph, Query::Linear(&linear), settings, 2).verdict;
        assert_eq!([verdict(doomed(false)), verdict(doomed(true))], [Ok(true), Ok(false)]);
    }
}
