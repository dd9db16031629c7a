//! What a user is told with reduction and without.

use dvecheck::{Algorithm, Checker, Fairness, Model, Outcome, StoreKind, Verdict};

use crate::random::Writer;
use crate::seeds;

fn checkers(seed: u64) -> (Checker, Checker) {
    let whole = Checker::new().workers(1).store(StoreKind::Shared).traces(false);
    (whole, Checker::new().workers([1, 2, 3, 5][seed as usize % 4]).seed(seed).reduction(true))
}

#[test]
fn an_exploration_finds_every_deadlock_and_any_fault_or_failed_assertion() {
    let mut shrunk = 0;
    for seed in seeds(300) {
        let text = Writer::new(seed).model();
        let (model, (whole, reducing)) = (Model::parse(&text).unwrap(), checkers(seed));
        let (whole, reduced) = (whole.explore(&model).unwrap(), reducing.explore(&model).unwrap());
        let findings = |outcome: &Outcome| {
            (outcome.deadlocks(), outcome.fault().is_some(), outcome.failed_assertion().is_some())
        };
        assert_eq!(findings(&reduced), findings(&whole), "seed {seed}\n{text}");
        assert!(reduced.is_reduced() && reduced.states() <= whole.states(), "{text}");
        shrunk += usize::from(reduced.states() < whole.states());
    }
    println!("{shrunk} of {} models shrank", seeds(300).count());
    assert!(2 * shrunk > seeds(300).count(), "only {shrunk} models shrank");
}

#[test]
fn a_formula_has_the_verdict_that_it_has_without_reduction() {
    let (mut shrunk, mut held) = (0, 0);
    for seed in seeds(600) {
        let mut writer = Writer::new(!seed);
        let (text, formula) = (writer.model(), writer.formula());
        let property = Model::parse(&text).unwrap().formula(&formula).unwrap();
        let (mut whole, mut reducing) = checkers(seed);
        if seed % 11 == 0 {
            (whole, reducing) = (whole.fair(Fairness::Weak), reducing.fair(Fairness::Weak));
        }
        let algorithm = [Algorithm::Peel, Algorithm::Rg, Algorithm::Rpg, Algorithm::Owcty];
        let other = algorithm.get(seed as usize % 7).map(|&it| reducing.clone().algorithm(it));
        let reduced = match other.map(|checker| checker.check(&property)) {
            Some(Err(error)) if error.kind() == dvecheck::ErrorKind::Unsupported => None,
            outcome => outcome,
        };
        let reduced = reduced.unwrap_or_else(|| reducing.check(&property));
        let reduced = reduced.unwrap_or_else(|error| panic!("{error}\n{formula}\n{text}"));
        let whole = whole.check(&property).unwrap();
        assert_eq!(reduced.verdict(), whole.verdict(), "seed {seed}: {formula}\n{text}");
        assert_eq!(reduced.is_reduced(), reduced.why_unreduced().is_none());
        shrunk += usize::from(reduced.is_reduced() && reduced.states() < whole.states());
        held += usize::from(whole.verdict() == Verdict::Holds);
    }
    let all = seeds(600).count();
    println!("{shrunk} of {all} searches shrank, and {held} formulas held");
    assert!(8 * shrunk > all && 4 * held > all, "{shrunk} shrank, {held} held");
}

const TWO_STEPS: &str = "process A { state a0, a1; init a0; trans a0 -> a1 {}; }
    process B { state b0, b1; init b0; trans b0 -> b1 {}; }
    system async;";

#[test]
fn what_cannot_be_reduced_runs_whole_and_says_why() {
    let (model, reducing) = (Model::parse(TWO_STEPS).unwrap(), Checker::new().reduction(true));
    for (checker, formula, verdict, why) in [
        (reducing.clone(), "X not B.b1", Verdict::Violated, "`X`"),
        (reducing.clone(), "E<> (B.b1 and not deadlock)", Verdict::Holds, "deadlock"),
        (reducing.clone(), "G (B.b1 -> deadlock) || G B.b0", Verdict::Violated, "deadlock"),
        (reducing.clone(), "A (B.b0 U deadlock)", Verdict::Violated, "deadlock"),
        (reducing.clone(), "A[] E<> B.b1", Verdict::Holds, "outside the paper's fragment"),
        (reducing.clone().fair(Fairness::Weak), "A<> B.b1", Verdict::Holds, "fair"),
        (reducing.clone().algorithm(Algorithm::NoGraph), "A<> B.b1", Verdict::Holds, "no-graph"),
        (reducing.clone().interpret(true), "A<> B.b1", Verdict::Holds, "native code"),
    ] {
        let outcome = checker.check(&model.formula(formula).unwrap()).unwrap();
        assert_eq!((outcome.verdict(), outcome.is_reduced()), (verdict, false), "{formula}");
        assert!(outcome.why_unreduced().unwrap().contains(why), "{formula}");
    }
}

#[test]
fn a_prefix_refutes_a_formula_of_ltl_even_if_only_a_loop_goes_on_from_it() {
    // Once `A` is at `doomed` or `t` every run faults, so `B` must get to move while it loops.
    let model = Model::parse(
        "byte go, n = 255;
         process A { state i, doomed, s, t; init i; trans
             i -> doomed {}, doomed -> doomed { effect n = n + 1; },
             i -> s { effect go = 1; }, s -> s {}, s -> t {}, t -> t { effect n = n + 1; }; }
         process B { state b0, b1; init b0; trans b0 -> b1 { guard go; }; }
         system async;",
    );
    let property = model.unwrap().formula("G (B.b0 and not A.doomed)").unwrap();
    let outcome = Checker::new().reduction(true).shortest(true).check(&property).unwrap();
    assert_eq!((outcome.verdict(), outcome.is_reduced()), (Verdict::Violated, true));
}

#[test]
fn a_guard_that_may_fault_still_passes_on_a_negative_value() {
    let model = Model::parse(
        "byte i = 1, x, w, z; int y = -1;
         process P { state p0, p1, p2, dead; init p0; trans p0 -> p1 { effect z = 1; },
             p1 -> p2 { guard 1 / i and (y and 1); effect x = 1; }, dead -> dead { effect i = 0, y = 1; }; }
         process Q { state q0, q1; init q0; trans q0 -> q1 { effect w = x; }; }
         process R { state r0, r1; init r0; trans r0 -> r1 { effect z = 1; }; }
         system async;",
    );
    assert_eq!(Checker::new().reduction(true).explore(&model.unwrap()).unwrap().deadlocks(), 2);
}

#[test]
fn a_model_that_is_too_large_to_analyse_runs_whole() {
    let transitions =
        (0..2000).map(|k| format!("s -> s {{ guard x == {k}; effect x = {k} + 1; }}"));
    let transitions = transitions.collect::<Vec<_>>().join(", ");
    let text =
        format!("int x; process P {{ state s; init s; trans {transitions}; }} system async;");
    let outcome = Checker::new().reduction(true).explore(&Model::parse(&text).unwrap()).unwrap();
    assert_eq!((outcome.states(), outcome.is_reduced()), (2001, false));
    assert!(outcome.why_unreduced().unwrap().contains("too many"));
}

#[test]
fn a_counterexample_loses_the_steps_that_only_the_reduction_took() {
    let model = Model::parse(
        "byte x;
         process A { state a0, a1, a2, a3; init a0; trans a0 -> a1 {}, a1 -> a2 {}, a2 -> a3 {}; }
         process B { state b0, b1; init b0; assert b1: x == 0; trans b0 -> b1 { effect x = 1; }; }
         system async;",
    );
    let (model, checker) = (model.unwrap(), Checker::new().reduction(true));
    for formula in ["A[] x == 0", "G x == 0 || G x == 5"] {
        let outcome = checker.check(&model.formula(formula).unwrap()).unwrap();
        assert!(outcome.is_reduced() && !outcome.may_have_shorter_trace());
        assert_eq!(outcome.trace().unwrap().step_count(), 1, "{formula}");
    }
    let explored = checker.explore(&model).unwrap();
    assert_eq!(explored.failed_assertion().unwrap().trace().unwrap().step_count(), 1);
}

#[test]
fn a_reduced_search_reports_no_coverage() {
    let verification =
        Checker::new().reduction(true).verify(&Model::parse(TWO_STEPS).unwrap(), &[]);
    assert!(verification.outcomes().all(|(_, outcome)| outcome.unwrap().is_reduced()));
    assert!(verification.coverage().is_none());
}
