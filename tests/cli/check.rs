//! `check`: which properties it takes, and what it answers.

use predicates::prelude::*;
use predicates::str::contains;

use crate::support::*;

const PROPERTIES: &str = "#define full (x == 3)
#property A<> full
#property A[] not full
#property E<> x == 1
";

fn counter_with_properties() -> Desk {
    let desk = Desk::with(COUNTER);
    desk.write("m.ctl", PROPERTIES);
    desk
}

#[test]
fn the_exit_code_is_the_verdict() {
    let desk = Desk::with(COUNTER);
    desk.run(&["check", "m.dve", "A[] x <= 3"]).code(0).stdout(contains("holds: A[] x <= 3\n"));
    desk.run(&["check", "m.dve", "A[] x < 3"]).code(1).stdout(contains("violated: A[] x < 3\n"));
}

#[test]
fn every_algorithm_gives_both_verdicts() {
    let desk = Desk::with(WHEEL);
    for algorithm in ["auto", "rg", "rpg", "no-graph", "peel", "owcty", "map", "ndfs"] {
        for (formula, verdict, code) in
            [("A[]<> P.a", "holds", 0), ("P.a ==> P.start", "violated", 1)]
        {
            let args = ["check", "m.dve", formula, "--algorithm", algorithm, "--json", "--seed=7"];
            let object = desk.run(&args).code(code).object();
            assert_eq!([&object["formula"], &object["algorithm"]], [formula, algorithm]);
            assert_eq!(object["verdict"], verdict);
        }
    }
}

#[test]
fn the_algorithms_of_other_tools_are_labelled_as_ours() {
    let run = Desk::with(WHEEL).run(&["check", "m.dve", "A[]<> P.a", "--algorithm=owcty"]);
    run.code(0).stdout(contains("our implementation of owcty"));
}

#[test]
fn an_algorithm_that_cannot_decide_says_which_can() {
    let run = Desk::with(WHEEL).run(&["check", "m.dve", "A[] E<> P.a", "--algorithm=map"]);
    run.code(2).stdout("").stderr(contains("rg"));
}

#[test]
fn the_store_is_the_compact_one_unless_the_algorithm_or_the_formula_needs_numbers() {
    let desk = Desk::with(&watched(WHEEL));
    let store = |args: &[&str]| {
        desk.run(&[&["check", "m.dve", "--json"], args].concat()).object()["store"].clone()
    };
    for (algorithms, expected) in [
        (&["auto", "rpg", "peel", "no-graph", "owcty"][..], "compact"),
        (&["rg", "map", "ndfs"], "shared"),
    ] {
        for algorithm in algorithms {
            assert_eq!(store(&["A[]<> P.a", "--algorithm", algorithm]), expected, "{algorithm}");
        }
    }
    assert_eq!(store(&[]), "compact", "the property process");
    assert_eq!(store(&["E<> P.b"]), "compact");
    assert_eq!(store(&["A[] E<> P.a"]), "shared");
    assert_eq!(store(&["E<> P.b", "--store=localized"]), "localized");
}

#[test]
fn the_compact_store_with_what_needs_numbers_is_refused_with_advice() {
    let desk = Desk::with(WHEEL);
    let advice = || contains("shared, localized or partitioned");
    for algorithm in ["rg", "map", "ndfs"] {
        let args = ["check", "m.dve", "A[]<> P.a", "--store=compact", "--algorithm", algorithm];
        let named = contains(format!("`{algorithm}`")).and(contains("peel"));
        desk.run(&args).code(2).stdout("").stderr(advice().and(named));
    }
    desk.run(&["check", "m.dve", "A[] E<> P.a", "--store=compact"])
        .code(2)
        .stdout("")
        .stderr(advice());
}

#[test]
fn a_formula_may_begin_with_the_papers_minus() {
    Desk::with(WHEEL).run(&["check", "m.dve", "-P.a ==> P.a", "--json"]).code(0);
    Desk::with(WHEEL)
        .run(&["check", "m.dve", "--jsno"])
        .code(2)
        .stderr(contains("unexpected argument '--jsno'"));
}

#[test]
fn with_no_formula_the_property_process_comes_first() {
    let desk = Desk::with(&watched(COUNTER));
    desk.write("m.ctl", PROPERTIES);
    let object = desk.run(&["check", "m.dve", "--json"]).code(0).object();
    assert_eq!(object["formula"], "property process Never");
    let named = desk.run(&["check", "m.dve", "--json", "--properties=m.ctl"]);
    assert_eq!(named.objects().len(), 3);
}

#[test]
fn then_comes_every_property_beside_the_model() {
    let run = counter_with_properties().run(&["check", "m.dve", "--json"]).code(1);
    assert_eq!(run.verdicts(), ["holds", "violated", "holds"]);
}

#[test]
fn last_come_the_assertions() {
    let run = Desk::with(ASSERTING).run(&["check", "m.dve"]).code(1);
    run.stdout(contains("violated: assertions").and(contains("is false at P.s, on line 4")));
    Desk::with(COUNTER).run(&["check", "m.dve"]).code(0).stderr(contains("has no assertion"));
}

#[test]
fn a_formula_ignores_the_property_process() {
    Desk::with(&watched(COUNTER)).run(&["check", "m.dve", "E<> x == 3"]).code(0);
}

#[test]
fn one_property_can_be_picked_by_its_number() {
    let desk = counter_with_properties();
    let object = desk.run(&["check", "m.dve", "--json", "--property=2"]).code(1).object();
    assert_eq!(object["formula"], "A[] not full");
    desk.run(&["check", "m.dve", "--property=4"]).code(2).stderr(contains("m.ctl has 3"));
}

#[test]
fn a_formula_can_use_the_names_beside_its_model() {
    counter_with_properties().run(&["check", "m.dve", "E<> full"]).code(0);
}

#[test]
fn a_broken_property_file_blocks_only_the_formulas_that_need_it() {
    let desk = Desk::with(COUNTER);
    desk.write("m.ctl", "#define full (x == )\n");
    desk.run(&["check", "m.dve", "E<> x == 3"]).code(0).stderr(contains("m.ctl has an error"));
    desk.run(&["check", "m.dve", "E<> full"]).code(2).stderr(contains("m.ctl:1:"));
}

#[test]
fn a_formula_with_no_value_in_a_reachable_state_is_bad_input() {
    for mode in ["--interpret", "--algorithm=rg", "--algorithm=owcty"] {
        let run = Desk::with(COUNTER).run(&["check", "m.dve", "6 / (2 - x) == 1 ==> x == 9", mode]);
        run.code(2).stdout("").stderr(contains("division by zero").and(contains("x = 2")));
    }
}

#[test]
fn one_bad_property_does_not_cost_the_other_answers() {
    let desk = Desk::with(COUNTER);
    desk.write("m.ctl", "#property A[] 1 / x >= 0\n#property A<> deadlock\n");
    assert_eq!(desk.run(&["check", "m.dve", "--json"]).code(2).verdicts(), ["holds"]);
}

#[test]
fn a_verdict_carries_a_warning_when_a_fault_was_seen() {
    let run = Desk::with(OVERFLOW).run(&["check", "m.dve", "A[] x <= 200"]).code(0);
    run.stdout(contains("Path to a fault")).stderr(contains("line 4 of m.dve"));
}

#[test]
fn paths_may_have_spaces_and_accents() {
    let desk = Desk::with("");
    desk.write("mes modèles/zámek č. 1.dve", COUNTER);
    desk.write("mes modèles/zámek č. 1.ctl", "#property A[] x < 2\n");
    desk.run(&["check", "mes modèles/zámek č. 1.dve", "--trace", "été 1.json"]).code(1);
    desk.run(&["replay", "mes modèles/zámek č. 1.dve", "été 1.json"]).code(0);
}

#[test]
fn only_a_formula_that_reads_the_property_process_is_refused() {
    let desk = Desk::with(&watched(WHEEL));
    desk.write("m.ctl", "#define waiting Never.q\n#define low x < 2");
    desk.run(&["check", "m.dve", "A[] Never.q"]).code(2).stderr(contains("process `Never`"));
    desk.run(&["check", "m.dve", "A[] low"]).code(0);
    desk.write("m.ctl", "#property A[] Never.q");
    desk.run(&["check", "m.dve"]).code(1).stdout(contains("violated: property process Never"));
}

#[test]
fn accepting_locations_that_go_unchecked_are_pointed_out() {
    let desk = Desk::with(&watched(WHEEL).replace(" property Never", ""));
    let advice = contains("`system async property Never;`");
    desk.run(&["check", "m.dve"]).code(0).stderr(advice);
}

#[test]
fn a_guard_protects_only_its_own_plain_condition() {
    let desk = Desk::with(&format!("byte v[3]; {COUNTER}"));
    let check = |formula| desk.run(&["check", "m.dve", formula]);
    check("A[] (x < 3 imply (v[x] == 0 and EX P.s))").code(2).stderr(contains("same plain"));
    check("A[] (x < 3 imply ((x < 3 and v[x] == 0) and EX P.s))").code(0);
}

#[test]
fn slips_on_the_command_line_get_plain_advice() {
    let desk = counter_with_properties();
    let cases: [(&[&str], &str); 4] = [
        (&["check", "m.dve", "m.ctl"], "--properties m.ctl"),
        (&["check", "m.dve", "--trace", "-"], "--trace takes a file"),
        (&["check", "m.dve", "--property", "0"], "1 or more"),
        (&["draw", "m.dve", "--max-states", "0"], "1 or more"),
    ];
    for (args, advice) in cases {
        desk.run(args).code(2).stdout("").stderr(contains(advice));
    }
}

#[test]
fn generate_takes_the_size_in_the_name_or_after_it() {
    let desk = Desk::with(COUNTER);
    let model = desk.run(&["generate", "token-ring", "3"]).code(0).text();
    desk.run(&["generate", "token-ring-3"]).code(0).stdout(model);
    desk.run(&["generate", "token-ring"]).code(2).stderr(contains("give one size"));
    desk.run(&["generate", "token-ring-3", "4"]).code(2).stderr(contains("give one size"));
}
