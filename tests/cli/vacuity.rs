//! Properties that hold only for want of a run.

use predicates::str::contains;

use crate::support::*;

fn is_vacuous(model: &str, args: &[&str]) -> bool {
    let run = Desk::with(model).run(&[&["check", "m.dve", "--json"], args].concat());
    run.code(0).object()["vacuous"].as_bool().unwrap()
}

#[test]
fn an_assumption_that_no_run_meets_makes_a_formula_vacuous() {
    for (formula, expected) in [
        ("(G F x == 2) -> F P.start", true),
        ("(F G x == 0) -> G F x == 7", true),
        ("(G F x == 0) -> ((G x == 0) -> F x == 7)", true),
        ("(G F x == 0) && (F x == 7) -> G x == 7", true),
        ("(G F x == 0) -> G F x == 1", false),
        ("(F x == 1) -> F P.b", false),
    ] {
        assert_eq!(is_vacuous(WHEEL, &[formula]), expected, "{formula}");
        assert_eq!(is_vacuous(WHEEL, &[formula, "--algorithm", "ndfs"]), expected, "{formula}");
    }
    let run = Desk::with(WHEEL).run(&["verify", "m.dve", "(G F x == 2) -> F x == 7"]);
    run.code(0).stdout(contains("(vacuously: no run meets its assumption)"));
}

#[test]
fn an_assumption_that_only_unfair_runs_meet_is_vacuous_under_fairness() {
    let model = "process P { state a; init a; trans a -> a {}; }
        process Q { state a, b; init a; trans a -> b {}; } system async;";
    assert!(!is_vacuous(model, &["(G Q.a) -> G F P.a"]));
    assert!(is_vacuous(model, &["(G Q.a) -> G F P.a", "--fair", "weak"]));
}

#[test]
fn a_property_of_runs_is_vacuous_where_every_run_faults() {
    for formula in ["F false", "G x < 150", "A<> x == 7", "x == 0 ==> x == 7"] {
        assert!(is_vacuous(OVERFLOW, &[formula]), "{formula}");
        assert!(is_vacuous(OVERFLOW, &[formula, "--algorithm", "rg"]), "{formula}");
    }
    assert!(is_vacuous(&watched(OVERFLOW), &[]));
    // These hold of the runs that end in a fault too.
    for formula in ["A[] x < 201", "G x < 201", "F x == 100"] {
        assert!(!is_vacuous(OVERFLOW, &[formula]), "{formula}");
    }
}
