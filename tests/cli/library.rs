//! The public interface of the crate.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use dvecheck::{
    Algorithm, Checker, ErrorKind, Model, StateSpace, Step, Steps, StopReason, StoreKind, Verdict,
};

use crate::support::*;

/// A system over one word, whose one label is "the word is 3".
struct Numbers<F>(F);

impl<F: Fn(u64, &mut Steps) + Sync> StateSpace for Numbers<F> {
    fn state_bits(&self) -> usize {
        8
    }

    fn initial(&self, _: &mut [u64]) {}

    fn successors(&self, state: &[u64], out: &mut Steps) {
        self.0(state[0], out);
    }

    fn holds(&self, _: usize, state: &[u64]) -> Option<bool> {
        (state[0] < 100).then_some(state[0] == 3)
    }
}

fn ring(size: u64) -> impl StateSpace {
    Numbers(move |n, out: &mut Steps| out.push(Step::new(n as u32, 0), &[(n + 1) % size]))
}

fn checker() -> Checker {
    Checker::new().workers(2)
}

#[test]
fn a_trace_gives_its_steps_values_and_cycle() {
    let model = Model::parse(WHEEL).unwrap();
    let outcome = checker().check(&model.formula("A<> x == 2").unwrap()).unwrap();
    let trace = outcome.trace().unwrap();
    assert_eq!(
        (outcome.verdict(), trace.step_count(), trace.loop_start()),
        (Verdict::Violated, 3, Some(1))
    );
    assert_eq!(
        (trace.step(0), trace.step(2), trace.step(4)),
        (None, Some("P: a -> b".into()), None)
    );
    assert_eq!(
        (trace.value(2, "P"), trace.value(2, "y"), trace.value(4, "P")),
        (Some("b".into()), None, None)
    );
    assert!(trace.to_string().contains("  2  P: a -> b      line 5  x = 1\n"));
}

#[test]
fn an_exploration_reports_faults_and_failed_assertions() {
    let explore = |text| checker().explore(&Model::parse(text).unwrap()).unwrap();
    assert_eq!(explore(OVERFLOW).fault().unwrap().trace().unwrap().step_count(), 2);
    assert!(explore(ASSERTING).failed_assertion().unwrap().to_string().contains("line 4"));
    assert!(explore(COUNTER).fault().is_none());
}

#[test]
fn errors_say_whose_mistake_they_are() {
    assert_eq!(Model::parse("process").unwrap_err().kind(), ErrorKind::Input);
    let nested = Model::parse(WHEEL).unwrap().formula("A[] E<> P.a").unwrap();
    let refusal = checker().algorithm(Algorithm::Ndfs).check(&nested).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Unsupported);
}

#[test]
fn a_warning_shows_the_line_that_it_is_about() {
    let model = Model::parse(WHEEL).unwrap();
    assert_eq!(model.warnings().count(), 0);
    let warnings: Vec<_> = model.formula("A[] not x == 1").unwrap().warnings().collect();
    assert_eq!(warnings.len(), 1);
    assert!(warnings[0].to_string().contains("A[] not x == 1"));
}

#[test]
fn a_dash_is_the_name_of_a_file_and_not_standard_input() {
    assert!(Model::read("-").unwrap_err().to_string().contains("cannot read `-`"));
}

#[test]
fn a_set_flag_interrupts_the_check() {
    let checker = checker().interrupt(Arc::new(AtomicBool::new(true)));
    let outcome = checker.explore(&Model::parse(ENDLESS).unwrap()).unwrap();
    assert_eq!(
        (outcome.verdict(), outcome.stopped()),
        (Verdict::Unknown, Some(StopReason::Interrupt))
    );
}

#[test]
fn a_system_in_plain_rust_is_checked_through_its_labels() {
    assert_eq!(checker().explore_space(&ring(5)).unwrap().states(), 5);
    let check = |size| checker().check_space(&ring(size), &["three"], "A[]<> three").unwrap();
    assert_eq!(check(5).verdict(), Verdict::Holds);
    let outcome = check(3);
    let run = outcome.trace().unwrap();
    assert_eq!(run.states().collect::<Vec<_>>(), [[0], [1], [2], [0]]);
    assert_eq!((run.loop_start(), run.step(3)), (Some(0), Some(Step::new(2, 0))));
}

#[test]
fn a_system_in_plain_rust_gets_the_compact_store_only_where_that_can_decide() {
    let check = |checker: Checker, formula| checker.check_space(&ring(5), &["three"], formula);
    let compact = || checker().store(StoreKind::Compact);
    for (checker, formula, store) in [
        (checker(), "A[]<> three", StoreKind::Compact),
        (checker(), "A[] E<> three", StoreKind::Shared),
        (checker().algorithm(Algorithm::Rg), "A[]<> three", StoreKind::Shared),
        (checker().algorithm(Algorithm::Rpg), "A[]<> three", StoreKind::Compact),
    ] {
        let outcome = check(checker, formula).unwrap();
        assert_eq!(outcome.verdict(), Verdict::Holds);
        assert_eq!(outcome.store(), store);
    }
    for (checker, formula) in
        [(compact(), "A[] E<> three"), (compact().algorithm(Algorithm::Rg), "A[]<> three")]
    {
        assert_eq!(check(checker, formula).unwrap_err().kind(), ErrorKind::Unsupported);
    }
}

#[test]
fn an_unknown_label_and_one_with_no_value_are_bad_input() {
    for (formula, expected) in
        [("E<> tree", "tree"), ("A[] (three or not three)", "`three` has no value")]
    {
        let error = checker().check_space(&ring(200), &["three"], formula).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn a_trace_that_is_no_run_is_an_error_and_never_a_verdict() {
    let calls = AtomicU64::new(0);
    let fickle = Numbers(|_, out: &mut Steps| {
        if calls.fetch_add(1, Ordering::Relaxed) == 0 {
            out.push(Step::new(0, 0), &[3]);
        }
    });
    let result = checker().algorithm(Algorithm::Rg).check_space(&fickle, &["three"], "E<> three");
    assert_eq!(result.unwrap_err().kind(), ErrorKind::Internal);
}

#[test]
fn a_panic_in_the_system_is_an_error() {
    let broken = Numbers(|_, _: &mut Steps| panic!("broken on purpose"));
    assert_eq!(checker().explore_space(&broken).unwrap_err().kind(), ErrorKind::Internal);
}

#[test]
fn a_system_in_plain_rust_is_told_of_an_assumption_that_no_run_meets() {
    let check = |formula| checker().check_space(&ring(5), &["three"], formula).unwrap();
    assert!(check("(F G three) -> F false").is_vacuous());
    assert!(!check("(G F three) -> F three").is_vacuous());
}
