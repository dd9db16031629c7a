//! `--fair`, and what a lasso says of those it neglects.

use dvecheck::{Checker, Fairness, Model, Verdict};
use predicates::str::contains;

use crate::support::{Desk, Printed};

/// A clock that ticks for ever, and a worker with these transitions that is to get `done`.
fn office(clock: &str, worker: &str) -> String {
    format!(
        "byte hour; channel bell;
process Clock {{ state on, off; init on; trans {clock}; }}
process Worker {{ state busy, done; init busy; trans {worker}; }}
system async;"
    )
}

const TICKS: &str = "on -> on { effect hour = (hour + 1) % 3; }";
const FINISHES: &str = "busy -> done {}";
const FINISHES_AT_ONE: &str = "busy -> done { guard hour == 1; }";
const DAWDLES: &str = "busy -> busy {}, busy -> done {}";

/// With a property process that accepts the runs on which the worker is never done.
fn watched(model: &str) -> String {
    let never = "process Never { state q; init q; accept q; trans q -> q { guard Worker.busy; }; }";
    model.replace("system async;", &format!("{never} system async property Never;"))
}

#[test]
fn each_fairness_gives_its_verdict_on_formulas_and_property_processes() {
    let rings = "on -> on {}, on -> on { sync bell!; }";
    let answers = "busy -> done { sync bell?; }";
    let cases = [
        (TICKS, FINISHES, [true, true]),
        (TICKS, FINISHES_AT_ONE, [false, true]),
        ("on -> on {}", DAWDLES, [false, false]),
        // A rendezvous enables both partners, and moves both.
        (rings, answers, [true, true]),
        (rings, "busy -> busy { sync bell?; }, busy -> done {}", [false, false]),
        // A deadlock is fair.
        ("on -> off {}", FINISHES_AT_ONE, [false, false]),
        // A step that faults enables nobody.
        (TICKS, "busy -> done { effect hour = 256; }", [false, false]),
    ];
    for (clock, worker, verdicts) in cases {
        let model = Model::parse(&watched(&office(clock, worker))).unwrap();
        let formulas = ["A<> Worker.done", "AX A<> Worker.done"].map(|text| model.formula(text));
        for property in formulas.into_iter().map(Result::unwrap).chain(model.property_process()) {
            let plain = Checker::new().workers(2);
            assert_eq!(plain.check(&property).unwrap().verdict(), Verdict::Violated);
            for (fairness, holds) in [Fairness::Weak, Fairness::Strong].into_iter().zip(verdicts) {
                for interpret in [false, true] {
                    let checker = plain.clone().fair(fairness).interpret(interpret);
                    let outcome = checker.check(&property).unwrap();
                    let case = format!("{clock} / {worker} / {property} / {fairness}");
                    assert_eq!(outcome.verdict() == Verdict::Holds, holds, "{case}");
                    assert_eq!(outcome.trace().is_none(), holds, "{case}");
                    let neglect = outcome.trace().and_then(|trace| trace.neglect());
                    assert!(neglect.is_none_or(|it| it.ruled_out_by() != fairness), "{case}");
                }
            }
        }
    }
}

#[test]
fn a_synchronous_system_is_always_fair() {
    let text = office(TICKS, DAWDLES).replace("async", "sync").replace("channel bell;", "");
    let model = Model::parse(&text).unwrap();
    let property = model.formula("A<> Worker.done").unwrap();
    for checker in [Checker::new(), Checker::new().fair(Fairness::Strong)] {
        let outcome = checker.check(&property).unwrap();
        let lasso = outcome.trace().unwrap();
        assert_eq!((lasso.step_count(), lasso.loop_start()), (3, Some(0)));
        assert!(lasso.neglect().is_none());
    }
}

#[test]
fn a_fair_lasso_names_each_process_that_takes_the_same_step() {
    let desk = Desk::with(&office("on -> on {}", DAWDLES));
    let check = ["check", "m.dve", "A<> Worker.done", "--fair", "weak", "--trace", "t.itf.json"];
    let both =
        |text: String| text.contains("Clock: on -> on") && text.contains("Worker: busy -> busy");
    assert!(both(desk.run(&check).code(1).text()));
    assert!(both(desk.run(&["replay", "m.dve", "t.itf.json"]).text()));
    let object = desk.run(&[&check[..], &["--json"]].concat()).object();
    assert_eq!((&object["fairness"], &object["trace"]["steps"]), (&"weak".into(), &2.into()));
}

#[test]
fn an_unfair_lasso_says_whom_it_neglects_and_what_rules_it_out() {
    let sentences = [
        (FINISHES, "neglects Worker, which is always enabled; --fair weak"),
        (FINISHES_AT_ONE, "neglects Worker, which is enabled again and again; --fair strong"),
    ];
    for (worker, sentence) in sentences {
        let desk = Desk::with(&watched(&office(TICKS, worker)));
        desk.run(&["check", "m.dve"]).code(1).stdout(contains(sentence));
        desk.run(&["check", "m.dve", "A<> Worker.done"]).code(1).stdout(contains(sentence));
        assert!(desk.run(&["check", "m.dve", "--json"]).object()["fairness"].is_null());
        desk.run(&["draw", "m.dve", "A<> Worker.done", "--fair", "strong"]).success();
    }
}

#[test]
fn an_algorithm_that_cannot_honour_fairness_refuses_it() {
    let desk = Desk::with(&watched(&office(TICKS, FINISHES)));
    for algorithm in ["map", "ndfs"] {
        let refusal = format!("`{algorithm}` cannot honour weak fairness");
        let check = ["check", "m.dve", "--fair", "weak", "--algorithm", algorithm];
        desk.run(&check).code(2).stderr(contains(&refusal));
        desk.run(&[&check[..], &["A[]<> Worker.done"]].concat()).code(2).stderr(contains(&refusal));
    }
}
