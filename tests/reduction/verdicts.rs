//! What a user is told with reduction and without.

use dvecheck::{Algorithm, Checker, Fairness, Model, Outcome, Verdict};

use crate::random::Writer;
use crate::seeds;

fn checkers(seed: u64) -> (Checker, Checker) {
    let whole = Checker::new().workers(1).traces(false);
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
    // Once `A` leaves its loop every run faults, so `B` must get to move before that.
    let model = Model::parse(
        "byte n = 255;
         process A { state s, t, u; init s; trans s -> s {}, s -> t {}, t -> u { effect n = n + 1; }; }
         process B { state b0, b1; init b0; trans b0 -> b1 {}; }
         system async;",
    );
    let property = model.unwrap().formula("G B.b0").unwrap();
    let outcome = Checker::new().reduction(true).shortest(true).check(&property).unwrap();
    assert_eq!((outcome.verdict(), outcome.is_reduced()), (Verdict::Violated, true));
}

#[test]
fn a_counterexample_loses_the_steps_that_only_the_reduction_took() {
    let property = Model::parse(TWO_STEPS).unwrap().formula("A[] B.b0").unwrap();
    let outcome = Checker::new().reduction(true).check(&property).unwrap();
    assert!(outcome.is_reduced() && !outcome.may_have_shorter_trace());
    assert_eq!(outcome.trace().unwrap().step_count(), 1);
}

#[test]
fn a_reduced_search_reports_no_coverage() {
    let verification =
        Checker::new().reduction(true).verify(&Model::parse(TWO_STEPS).unwrap(), &[]);
    assert!(verification.outcomes().all(|(_, outcome)| outcome.unwrap().is_reduced()));
    assert!(verification.coverage().is_none());
}
