//! LTL on the command line, in the files beside a model, and in the library.

use dvecheck::{Checker, Model, Verdict};
use predicates::str::contains;
use serde_json::json;

use crate::support::{COUNTER, Desk, Printed, WHEEL};

#[test]
fn a_formula_of_ltl_gets_a_verdict_and_a_trace_that_replays() {
    let desk = Desk::with(WHEEL);
    let check = |formula| desk.run(&["check", "m.dve", formula, "--trace", "t.json"]);
    for valid in ["G x < 2", "GF P.a && GF P.b", "G (P.a -> X P.b)", "P.start U G !P.start"] {
        check(valid).code(0);
    }
    for invalid in ["FG x == 0", "X X P.a", "GF P.a -> GF P.start", "x == 0 W P.b && F x > 1"] {
        check(invalid).code(1);
        desk.run(&["replay", "m.dve", "t.json"]).success();
    }
    check("G (x < 2 and P.start)").code(1).stdout(contains("`P.start` is false"));
    check("G EF P.a").code(2).stderr(contains("mixes LTL with CTL"));
}

#[test]
fn a_premise_that_never_holds_is_reported() {
    let desk = Desk::with(WHEEL);
    for (formula, is_vacuous) in [
        ("G (x == 7 -> F P.a)", true),
        ("G (x == 7 -> X P.a)", true),
        ("G (x == 1 -> X P.a)", false),
    ] {
        let result = desk.run(&["check", "m.dve", formula, "--json"]).code(0).object();
        assert_eq!(result["vacuous"], is_vacuous, "{formula}");
    }
}

#[test]
fn check_takes_the_first_file_with_properties_and_verify_takes_all() {
    let desk = Desk::with(WHEEL);
    desk.write("m.ctl", "#define home P.start");
    desk.write("m.ltl", "Often.\n#property GFx\n#property FGx");
    desk.write("m.mltl", "#property F x");
    let checked = desk.run(&["check", "m.dve", "--json"]).code(1);
    assert_eq!(checked.verdicts(), ["holds", "violated"]);
    assert_eq!(checked.objects()[0]["skipped"], json!(["m.mltl"]));
    desk.run(&["check", "m.dve", "--property", "1"]).code(0);
    desk.run(&["check", "m.dve", "--properties", "m.mltl"]).code(0);
    assert_eq!(desk.run(&["verify", "m.dve", "FG !home", "--json"]).code(1).objects().len(), 7);
}

#[test]
fn an_ltl_file_lends_its_names_but_changes_no_formula_of_ctl() {
    let desk = Desk::with(COUNTER);
    desk.write("m.ltl", "#define x (x == 9)\n#define done (x == 3)");
    for (formula, code) in [("F done", 0), ("E<> done", 0), ("F x", 1), ("E<> x", 0)] {
        desk.run(&["check", "m.dve", formula]).code(code);
    }
}

#[test]
fn the_macros_of_a_property_file_get_the_models_parameters() {
    let desk = Desk::with(COUNTER);
    desk.write("n.mdve", &format!("default(N, 3)\n{}", COUNTER.replace('3', "N")));
    desk.write("n.mltl", "default(N, 3)\n#define full (x == N)\n#property FG full\n");
    desk.run(&["check", "n.mdve", "-D", "N=5"]).code(0);
    let model = Model::read_with(desk.path("n.mdve"), [("N", 2)]).unwrap();
    let properties = model.read_properties(desk.path("n.mltl")).unwrap();
    assert_eq!(Checker::new().check(&properties[0]).unwrap().verdict(), Verdict::Holds);
    desk.write("n.mltl", "define(`GOAL', `ful')\n#property F GOAL\n");
    desk.run(&["check", "n.mdve"]).code(2).stderr(contains("n.mltl:1:"));
}

#[test]
fn each_property_has_its_own_warnings_and_none_is_printed_twice() {
    let desk = Desk::with(WHEEL);
    let text = "#define spare x < 256\n#define low not x < 2\n#define alias low\n\
                #property G x < 2\n#property G !low\n#property G (!alias || x < 300)";
    desk.write("m.ctl", text);
    let checked = desk.run(&["check", "m.dve", "--json"]);
    let count = |result: &serde_json::Value| result["warnings"].as_array().unwrap().len();
    assert_eq!(checked.objects().iter().map(count).collect::<Vec<_>>(), [1, 1, 2]);
    let printed = String::from_utf8_lossy(&checked.get_output().stderr);
    assert_eq!(printed.matches("`not` binds tighter").count(), 1);
}

#[test]
fn a_search_with_an_automaton_counts_only_the_deadlocks_of_the_model() {
    let deadlocks = |model, formula, algorithm| {
        let args = ["check", "m.dve", formula, "--algorithm", algorithm, "--json"];
        Desk::with(model).run(&args).code(0).object()["deadlocks"].clone()
    };
    for algorithm in ["auto", "owcty", "ndfs"] {
        assert_eq!(deadlocks(WHEEL, "G F x == 0 -> G F x == 1", algorithm), 0);
        assert_eq!(deadlocks(WHEEL, "x == 0 ==> x == 1", algorithm), 0);
        assert_eq!(deadlocks(COUNTER, "G (x == 1 -> X x == 2)", algorithm), 1);
    }
}

#[test]
fn a_run_goes_on_from_a_prefix_whose_end_the_next_guess_has_no_room_for() {
    let others = || (0..8).map(|i| format!("y{i}"));
    let declarations: String = others().map(|y| format!("int {y}; ")).collect();
    let effects: String = others().map(|y| format!(", {y} = {y} - c + x")).collect();
    let model = format!(
        "int c, d, x; {declarations}
        process P {{ state a, b, e, f; init a; trans
            a -> a {{ guard c < 30000; effect c = c + 1; }},
            a -> a {{ guard c == 30000 and d < 3; effect c = 0, d = d + 1; }},
            a -> b {{ guard c == 30000 and d == 3; effect x = x + 7; }},
            b -> e {{ effect x = 0; }},
            e -> f {{ effect y0 = y0 + c; }},
            f -> f {{}},
            f -> a {{ guard y0 == 7; effect x = y0 * y0 - x {effects}; }}; }}
        system async;"
    );
    let result = Desk::with(&model).run(&["check", "m.dve", "G x == 0", "--json"]).code(1).object();
    assert_eq!(result["trace"]["steps"], 4 * 30_001);
}
