//! The validator refuses paths that are no runs, and runs that show nothing.

use dvecheck::internals::engine::Path;

use super::*;
use crate::graph::Graph;

/// `p` holds in 1 and `q` in 3. State 4 is a deadlock.
fn graph() -> Graph {
    Graph::new(vec![vec![1, 2], vec![2, 3], vec![2, 4], vec![1], vec![]], vec![0, 1, 0, 2, 0])
}

fn path(nodes: &[usize], loop_start: Option<usize>) -> Path {
    let states = nodes.iter().map(|&node| graph().state(node)).collect();
    Path { states, loop_start, ..Path::default() }
}

fn refutes(formula: &Ctl, nodes: &[usize], loop_start: Option<usize>) -> bool {
    validate::validate(&graph(), Query::Formula(formula), false, &path(nodes, loop_start)).is_ok()
}

#[test]
fn a_path_that_is_no_run_is_refused() {
    let error = |nodes, start| validate::validate_run(&graph(), &path(nodes, start)).unwrap_err();
    assert!(error(&[], None).contains("initial state"));
    assert!(error(&[1, 2], None).contains("initial state"));
    assert!(error(&[0, 1, 4], None).contains("from state 1 to state 2"));
    assert!(error(&[0, 1, 2], Some(1)).contains("does not return"));
    assert!(error(&[0, 1, 2], Some(2)).contains("does not return"));
}

#[test]
fn leads_to_is_refuted_only_by_an_endless_wait_after_the_trigger() {
    let formula = leads_to(P, Q);
    assert!(refutes(&formula, &[0, 1, 2, 2], Some(2)));
    assert!(refutes(&formula, &[0, 1, 2, 4], None));
    assert!(!refutes(&formula, &[0, 1, 2], None), "the run could go on");
    assert!(!refutes(&formula, &[0, 2, 2], Some(1)), "no trigger");
    assert!(!refutes(&formula, &[0, 1, 3, 1], Some(1)), "the goal is on the cycle");
}

#[test]
fn an_accepting_state_must_be_on_the_cycle() {
    let query = Query::NoAcceptingCycle { accepting: 0 };
    assert!(validate::validate(&graph(), query, false, &path(&[0, 1, 3, 1], Some(1))).is_ok());
    assert!(validate::validate(&graph(), query, false, &path(&[0, 1, 2, 2], Some(2))).is_err());
}

#[test]
fn no_path_shows_that_an_invariant_holds() {
    let formula = always(not(Ctl::Atom(5)));
    assert!(
        validate::validate(&graph(), Query::Formula(&formula), true, &path(&[0], None)).is_err()
    );
}
