//! What never happens: dead transitions and locations, and premises that never come true.

use predicates::prelude::*;
use predicates::str::contains;
use serde_json::{Value, json};

use crate::support::*;

/// Of the receiver's two transitions between the same locations, only one ever fires.
const PICKY: &str = "byte x, spare; channel c, mute;
process S { state s, gone; init s;
    trans s -> s { sync c!1; },
          s -> gone { sync mute!; }; }
process R { state r; init r;
    trans r -> r { guard x < 2; sync c?x; },
          r -> r { guard x == 2; sync c?x; }; }
system async;";

#[test]
fn dead_transitions_and_locations_are_listed_with_their_lines() {
    let desk = Desk::with(PICKY);
    let expected = json!({
        "never_fired": [
            {"process": "S", "from": "s", "to": "gone", "line": 4},
            {"process": "R", "from": "r", "to": "r", "line": 7},
        ],
        "never_reached": ["S.gone"],
    });
    for command in [
        &["explore", "m.dve", "--coverage"][..],
        &["explore", "m.dve", "--coverage", "--interpret"],
        &["check", "m.dve", "A[]<> x == 1", "--coverage"],
        &["verify", "m.dve"],
    ] {
        let lines = desk.run(&[command, &["--json"]].concat()).code(0).objects();
        assert_eq!(lines[0]["coverage"], expected, "{command:?}");
        let warnings = lines[0]["warnings"].to_string();
        assert!(warnings.contains("mute") && warnings.contains("spare"), "{warnings}");
    }
    let text =
        contains("line 7    R: r -> r never fires").and(contains("line 2    S.gone is never"));
    desk.run(&["verify", "m.dve"]).code(0).stdout(text);
}

#[test]
fn there_is_no_coverage_unless_it_is_asked_for_and_the_search_is_complete() {
    let desk = Desk::with(COUNTER);
    for command in [
        &["explore", "m.dve"][..],
        &["check", "m.dve", "A[] x < 2", "--coverage"],
        &["check", "m.dve", "A<> x == 1", "--coverage"],
    ] {
        assert_eq!(desk.run(&[command, &["--json"]].concat()).object()["coverage"], Value::Null);
    }
}

#[test]
fn a_property_process_that_cuts_runs_short_gives_no_coverage() {
    let desk = Desk::with(&watched(WHEEL).replace("x != 2", "P.start"));
    let checked = desk.run(&["check", "m.dve", "--coverage", "--json"]).object();
    assert_eq!(checked["coverage"], Value::Null);
    let verified = desk.run(&["verify", "m.dve", "--json"]).objects();
    assert_eq!(verified[0]["coverage"]["never_fired"], json!([]));
}

#[test]
fn a_property_whose_premise_never_holds_is_vacuous() {
    let desk = Desk::with(COUNTER);
    for (formula, is_vacuous) in [
        ("x == 7 ==> x == 8", true),
        ("A[] (x == 7 imply x == 8)", true),
        ("G (!(x == 7) || F x == 8)", true),
        ("(G F x == 3) -> G (x == 7 -> F x == 8)", true),
        ("G (x == 2 -> x == 2)", false),
        ("x == 3 ==> x == 3", false),
        ("A[] (x == 3 imply deadlock)", false),
        ("A[] (deadlock imply x == 3)", false),
        ("A[] x < 7", false),
    ] {
        let line = desk.run(&["check", "m.dve", formula, "--json"]).code(0).object();
        assert_eq!(line["vacuous"], is_vacuous, "{formula}");
    }
    let run = desk.run(&["verify", "m.dve", "--allow-deadlock", "A[] (x == 7 imply x == 8)"]);
    run.code(0).stdout(contains("(vacuously: `x == 7` is never true)"));
}

#[test]
fn a_property_process_that_cannot_accept_is_vacuous() {
    let desk = Desk::with(&watched(WHEEL).replace("accept q;", ""));
    assert_eq!(desk.run(&["check", "m.dve", "--json"]).code(0).object()["vacuous"], true);
}

#[test]
fn explore_shows_a_path_to_a_deadlock_but_not_to_the_error_state() {
    let desk = Desk::with(COUNTER);
    desk.run(&["explore", "m.dve", "--trace", "t.json"])
        .stdout(contains("Path to a deadlock: 3 steps"));
    desk.run(&["replay", "m.dve", "t.json"]).code(0).stdout(contains("deadlock: no step"));
    Desk::with(OVERFLOW).run(&["explore", "m.dve"]).stdout(contains("Path to a deadlock").not());
}
