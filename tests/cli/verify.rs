//! `verify`, and what keeps a broken model from passing `check` in silence.

use predicates::prelude::*;
use predicates::str::contains;
use serde_json::{Value, json};

use crate::support::*;

fn table(objects: &[Value]) -> Vec<String> {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    objects.iter().map(|line| text(&line["verdict"]) + ": " + &text(&line["formula"])).collect()
}

#[test]
fn a_sound_model_is_verified_property_by_property_in_order() {
    let desk = Desk::with(&watched(WHEEL).replace("x != 2", "x == 2"));
    desk.write("m.ctl", "#property flips: A[]<> x == 1\n#property A[] x < 2");
    let lines = desk.run(&["verify", "m.dve", "E<> P.b", "--json"]).code(0).objects();
    let expected = ["faults", "assertions", "deadlocks", "property process Never"];
    let expected = expected.iter().chain(&["A[]<> x == 1", "A[] x < 2", "E<> P.b"]);
    assert_eq!(table(&lines), expected.map(|name| format!("holds: {name}")).collect::<Vec<_>>());
    assert_eq!([&lines[4]["name"], &lines[5]["name"]], [&json!("flips"), &Value::Null]);
    assert!(lines.iter().all(|line| line["warnings"] == json!([])));
    desk.run(&["verify", "m.dve"]).code(0).stdout(contains("verified: all 6 properties hold"));
}

#[test]
fn a_formula_may_begin_with_a_minus_among_flags() {
    let args = ["verify", "m.dve", "-P.a ==> P.b", "--json", "-(E<> x == 2)", "--cores", "1"];
    let lines = Desk::with(WHEEL).run(&args).code(0).objects();
    assert_eq!(table(&lines[3..]), ["holds: -P.a ==> P.b", "holds: -(E<> x == 2)"]);
}

#[test]
fn a_fault_an_assertion_and_a_deadlock_each_fail_alone() {
    for (model, violated) in [
        (OVERFLOW.to_owned(), "faults"),
        (ASSERTING.replace("x + 1;", "(x + 1) % 3;"), "assertions"),
        (COUNTER.to_owned(), "deadlocks"),
    ] {
        let desk = Desk::with(&model);
        let lines = desk.run(&["verify", "m.dve", "--json", "--trace", "t.json"]).code(1).objects();
        let [line] = &lines.iter().filter(|l| l["verdict"] != "holds").collect::<Vec<_>>()[..]
        else {
            panic!("{lines:?}")
        };
        assert_eq!([&line["formula"], &line["verdict"]], [violated, "violated"]);
        desk.run(&["replay", "m.dve", line["trace_file"].as_str().unwrap()]).code(0);
    }
    Desk::with(COUNTER).run(&["verify", "m.dve", "--allow-deadlock"]).code(0);
}

#[test]
fn a_fault_or_an_assertion_of_the_property_process_fails() {
    let blind = watched(WHEEL).replace("x != 2", "x == 2");
    let faulty = blind.replace("x == 2", "1 / x == 2");
    let asserting = blind.replace("accept q;", "accept q; assert q: x == 1;");
    for (model, number) in [(faulty, 0), (asserting, 1)] {
        let lines = Desk::with(&model).run(&["verify", "m.dve", "--json"]).code(1).objects();
        assert_eq!(lines[number]["verdict"], "violated");
        assert_eq!(lines[1 - number]["verdict"], "holds");
    }
}

#[test]
fn a_property_that_goes_wrong_gets_its_line_with_the_error() {
    let run = Desk::with(WHEEL).run(&["verify", "m.dve", "A[] 1 / x > 0", "A[] x < 2", "--json"]);
    let lines = run.code(2).objects();
    assert_eq!(table(&lines[3..]), ["unknown: A[] 1 / x > 0", "holds: A[] x < 2"]);
    assert!(lines[3]["error"].as_str().unwrap().contains("division by zero"));
    let keys = |line: &Value| line.as_object().unwrap().keys().cloned().collect::<Vec<_>>();
    assert_eq!(keys(&lines[3]), keys(&lines[4]));
}

#[test]
fn failing_fast_leaves_the_other_properties_without_a_verdict() {
    let args = ["verify", "m.dve", "A[] a < 3", "A[]<> b == 1", "--fail-fast", "--json", EXPLICIT];
    let lines = Desk::with(ENDLESS).run(&args).code(1).objects();
    assert_eq!(lines[3]["trace"]["steps"], 3);
    for (_, line) in lines.iter().enumerate().filter(|(number, _)| *number != 3) {
        assert_eq!([&line["verdict"], &line["stopped"]], ["unknown", "violation"]);
    }
}

#[test]
fn a_violation_comes_with_its_trace_though_the_search_never_ends() {
    let args = ["verify", "m.dve", "A[] a < 3", "--max-memory", "60M", "--json", EXPLICIT];
    let lines = Desk::with(ENDLESS).run(&args).code(1).objects();
    assert_eq!(table(&lines[..2]), ["violated: A[] a < 3", "unknown: faults"]);
    assert_eq!([&lines[0]["trace"]["steps"], &lines[1]["stopped"]], [&json!(3), &json!("memory")]);
}

#[test]
fn a_late_violation_is_announced_and_traced_though_memory_runs_out() {
    let late = "A[] not (a == 20 and b == 20 and c == 20 and d == 20)";
    // Of several workers, one may run ahead and meet it early.
    let args = ["verify", "m.dve", late, "--shortest", "--max-memory=90M", "--cores=1", EXPLICIT];
    let run = Desk::with(ENDLESS).run(&args);
    run.code(1).stdout(contains("its trace follows").and(contains("Counterexample: 80 steps")));
}

#[test]
fn invariants_share_one_search_and_keep_their_order() {
    let desk = Desk::with(COUNTER);
    desk.write("m.ctl", "#property A[] x < 2\n#property A<> x == 3\n#property E<> x == 9");
    let lines = desk.run(&["check", "m.dve", "--json", EXPLICIT]).code(1).objects();
    assert_eq!(table(&lines), ["violated: A[] x < 2", "holds: A<> x == 3", "violated: E<> x == 9"]);
    let searches = |line: &Value| line["phases"].to_string().matches("forward").count();
    assert_eq!(lines.iter().map(searches).collect::<Vec<_>>(), [1, 1, 0]);
}

#[test]
fn a_property_is_picked_by_its_name() {
    let desk = Desk::with(COUNTER);
    desk.write("m.ctl", "#property small: A[] x < 2\n#property ends: A<> x == 3");
    desk.run(&["check", "m.dve", "--property", "ends"])
        .code(0)
        .stdout(contains("holds: ends: A<>"));
    desk.run(&["check", "m.dve", "--property", "big"]).code(2).stderr(contains("has small, ends"));
}

#[test]
fn a_violated_conjunction_names_the_false_conjunct() {
    let run = Desk::with(COUNTER).run(&["check", "m.dve", "A[] x >= 0 and x < 2 and x != 7"]);
    run.code(1).stdout(contains("-- `x < 2` is false: x = 2"));
}

#[test]
fn check_says_when_its_verdict_leaves_out_faults() {
    let headline = |model| {
        let text = Desk::with(model).run(&["check", "m.dve", "A<> x == 3"]).code(0).text();
        text.lines().next().unwrap().to_owned()
    };
    let escaping = OVERFLOW
        .replace("state s;", "state s, t;")
        .replace("trans ", "trans s -> t { effect x = 3; }, ");
    let left_out = "holds: A<> x == 3 (but runs that end in a fault are left out)";
    assert_eq!(headline(&escaping), left_out);
    assert_eq!(headline(OVERFLOW), "holds: A<> x == 3 (vacuously: every run ends in a fault)");
    assert_eq!(headline(COUNTER), "holds: A<> x == 3");
}

#[test]
fn check_names_what_it_skipped() {
    let desk = Desk::with(&watched(ASSERTING));
    desk.write("m.ctl", "#property A[] x < 9");
    let skipped = |more: &[&str]| {
        desk.run(&[&["check", "m.dve", "--json"], more].concat()).object()["skipped"].clone()
    };
    assert_eq!(skipped(&[]), json!(["assertions", "m.ctl"]));
    assert_eq!(skipped(&["--property", "1"]), json!(["assertions", "property process"]));
    assert_eq!(skipped(&["--properties", "./m.ctl"]), json!(["assertions", "property process"]));
    desk.run(&["check", "m.dve"]).stdout(contains("Not checked: assertions, m.ctl"));
}

#[test]
fn a_deep_violation_is_found_by_walks_unless_the_shortest_is_wanted() {
    let (desk, check) =
        (Desk::with(ENDLESS), ["check", "m.dve", "A[] c < 240", "--json", EXPLICIT]);
    let run = desk.run(&[&check[..], &["--max-memory", "200M"]].concat()).code(1);
    let line = run.stderr(contains("may not be a shortest one")).object();
    assert_eq!(
        [&line["trace"]["steps"], &line["may_have_shorter_trace"]],
        [&json!(240), &json!(true)]
    );
    desk.run(&[&check[..], &["--max-memory", "60M", "--shortest"]].concat()).code(3);
}

#[test]
fn the_summary_names_the_flags_under_which_the_verdicts_stand() {
    let desk = Desk::with(&format!("const byte N = 3;\n{}", COUNTER.replace('3', "N")));
    let flags = ["--fair", "weak", "--por", "--allow-deadlock", "-D", "N=2"];
    desk.run(&[&["verify", "m.dve"], &flags[..]].concat()).code(0).stdout(contains(
        "Checked with: -D N=2, weak fairness (--fair weak), deadlocks allowed (--allow-deadlock), \
         partial-order reduction (--por)\nverified",
    ));
    desk.run(&["verify", "m.dve"]).stdout(contains("Checked with").not());
    desk.run(&["check", "m.dve", "A[] x < 3", "-D", "N=2"]).code(0).stdout(contains("-D N=2"));
}

#[test]
fn a_line_that_does_not_wait_for_its_turn_has_its_index() {
    let args =
        ["verify", "m.dve", "A[] a < 3", "--max-memory=60M", "--json", "--trace=t.json", EXPLICIT];
    let lines = Desk::with(ENDLESS).run(&args).code(1).objects();
    assert_eq!(lines.iter().map(|line| &line["index"]).collect::<Vec<_>>(), [4, 1, 2, 3]);
    assert_eq!(lines[0]["trace_file"], "t.4.json");
}

#[test]
fn the_end_of_the_time_is_said_once_for_all_the_properties_that_it_stops() {
    let desk = Desk::with(ENDLESS);
    desk.write("m.ctl", &"#property a == 1 ==> true\n".repeat(5));
    let run = desk.run(&["verify", "m.dve", "--max-time", "300ms", EXPLICIT]).code(3);
    assert_eq!(run.text().matches("unknown: a == 1").count(), 10, "in its turn and in the summary");
    assert_eq!(String::from_utf8_lossy(&run.get_output().stderr).matches("out of time").count(), 1);
}

#[test]
fn an_invariant_of_ltl_in_a_shared_search_is_refuted_only_by_a_run_that_goes_on() {
    let model = "byte x, y;
        process P { state a, b, doomed; init a;
            trans a -> b { effect y = 1; }, b -> b {},
                  a -> doomed { effect x = 255; }, doomed -> doomed { effect x = x + 1; }; }
        system async;";
    let args = ["verify", "m.dve", "G y == 0", "A[] x == 0", "G x == 0", "--json"];
    let lines = Desk::with(model).run(&args).code(1).objects();
    let expected = ["violated: G y == 0", "violated: A[] x == 0", "holds: G x == 0"];
    assert_eq!(table(&lines[3..]), expected);
    assert_eq!([&lines[3]["trace"]["steps"], &lines[5]["vacuous"]], [&json!(1), &json!(false)]);
}

#[test]
fn failing_fast_keeps_every_violation_that_the_search_has_found() {
    let args =
        ["verify", "m.dve", "G x < 1", "A[] x != 1", "G x != 1", "--fail-fast", "--json", EXPLICIT];
    let lines = Desk::with(WHEEL).run(&args).code(1).objects();
    assert!(lines[3..].iter().all(|line| line["trace"]["steps"] == 2), "{lines:?}");
    assert!(lines.iter().all(|line| line["states"] == 3));

    let lines = Desk::with(WHEEL).run(&[&args[..3], &args[5..]].concat()).code(1).objects();
    assert_eq!([&lines[0]["stopped"], &lines[0]["states"]], [&json!("violation"), &json!(3)]);
}
