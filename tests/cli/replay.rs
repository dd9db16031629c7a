//! `replay`.

use predicates::prelude::*;
use predicates::str::contains;
use serde_json::{Value, json};

use crate::support::*;

/// Saves the trace that `check` gives with `args`, edits it, and replays it.
fn replayed(model: &str, args: &[&str], edit: fn(&mut Value)) -> assert_cmd::assert::Assert {
    let desk = Desk::with(model);
    desk.run(&[&["check", "m.dve", "--trace=t.json"], args].concat());
    let mut trace = desk.read_json("t.json");
    edit(&mut trace);
    desk.write("t.json", &trace.to_string());
    desk.run(&["replay", "m.dve", "t.json"])
}

#[test]
fn every_kind_of_trace_is_confirmed() {
    let cases: [(&str, &[&str], &str); 7] = [
        (MESSAGES, &["E<> deadlock"], "deadlock: no step is possible"),
        (WHEEL, &["A<> x == 2"], "the cycle starts here"),
        (OVERFLOW, &["A[] true"], "out of range"),
        (ASSERTING, &[], "assertion failed"),
        (COUNTER, &["E<> x == 0"], "0 steps"),
        (&watched(WHEEL), &[], "Never: q -> q"),
        (&watched(COUNTER), &["E<> x == 3"], "3 steps"),
    ];
    for (model, args, expected) in cases {
        replayed(model, args, |_| ()).code(0).stdout(contains("confirmed").and(contains(expected)));
    }
}

#[test]
fn the_trace_of_a_formula_leaves_out_the_property_process_of_a_synchronous_system() {
    let model = watched(COUNTER).replace("async", "sync");
    replayed(&model, &["E<> x == 3"], |_| ()).code(0).stdout(contains("Never").not());
}

#[test]
fn the_first_wrong_step_is_named_after_the_steps_that_are_right() {
    replayed(COUNTER, &["E<> x == 3"], |trace| trace["states"][2]["x"] = json!({ "#bigint": "7" }))
        .code(1)
        .stdout(contains("x = 1\nrejected: step 2 ").and(contains("x is 2, but the trace has 7")));
}

#[test]
fn a_trace_must_start_in_the_initial_state() {
    replayed(COUNTER, &["E<> x == 3"], |trace| {
        _ = trace["states"].as_array_mut().unwrap().remove(0)
    })
    .code(1)
    .stdout(contains("state 0 is not the initial state: x starts as 0, not 1"));
}

#[test]
fn a_cycle_must_close() {
    let edits: [fn(&mut Value); 3] =
        [|t| t["loop"] = json!(0), |t| t["loop"] = json!(3), |t| t["loop"] = json!(99)];
    for edit in edits {
        replayed(WHEEL, &["A<> x == 2"], edit).code(1).stdout(contains("the cycle does not close"));
    }
}

#[test]
fn a_fault_must_happen() {
    replayed(OVERFLOW, &["A[] true"], |trace| _ = trace["states"].as_array_mut().unwrap().pop())
        .code(1)
        .stdout(contains("step 2, `P: s -> s`, is not a fault"));
}

#[test]
fn values_that_the_model_cannot_have_are_rejected() {
    let edits: [fn(&mut Value); 6] = [
        |trace| trace["states"][1]["Sender"] = json!("nowhere"),
        |trace| trace["states"][1]["seen"] = json!([0]),
        |trace| trace["states"][1]["n"] = json!({ "#bigint": "99999999999999999999" }),
        |trace| trace["states"][1]["queue"] = json!(vec![json!({ "#tup": [1, 1] }); 3]),
        |trace| trace["states"][1]["stranger"] = json!(1),
        |trace| _ = trace["states"][1].as_object_mut().unwrap().remove("n"),
    ];
    for edit in edits {
        replayed(MESSAGES, &["E<> deadlock"], edit).code(1).stdout(contains("rejected: step 1 "));
    }
}

#[test]
fn a_malformed_file_is_bad_input() {
    let desk = Desk::with(COUNTER);
    let (cut_short, start) = (r#"{"states": [{"x": 9}"#, r#"{"x": 0, "P": "s"}"#);
    let bad_loop = format!(r#"{{"states": [{start}], "loop": -1}}"#);
    for text in ["", "[]", "{}", r#"{"states": []}"#, r#"{"states": [1]}"#, cut_short, &bad_loop] {
        desk.write("t.json", text);
        let run = desk.run(&["replay", "m.dve", "t.json"]).code(2).stdout("");
        run.stderr(contains("t.json is not in the Informal Trace Format").and(contains("line 1")));
    }
    desk.run(&["replay", "m.dve", "absent.json"]).code(2).stderr(contains("cannot read"));
}

/// This text is frozen: what users have saved must open in every later release.
#[test]
fn a_trace_of_the_first_release_still_replays() {
    let saved = r##"{
      "#meta": {"format":"ITF","source":"m.dve","description":"path to a fault","generator":"dvecheck 0.1.0","fault":"P: s -> s","fault-reason":"value out of range"},
      "vars": ["x","P"],
      "states": [
        {"#meta":{"index":0,"step":"initial state"},"x":{"#bigint":"0"},"P":"s"},
        {"#meta":{"index":1,"step":"P: s -> s","lines":"4"},"x":{"#bigint":"100"},"P":"s"},
        {"#meta":{"index":2,"step":"P: s -> s","lines":"4"},"x":{"#bigint":"200"},"P":"s"}
      ]
    }"##;
    let run = Desk::with(OVERFLOW).command(&["replay", "m.dve", "-"]).write_stdin(saved).assert();
    run.code(0).stdout(contains("confirmed: a run of m.dve, 2 steps"));
}

#[test]
fn a_lasso_is_not_excused_from_the_fault_that_it_claims() {
    replayed(WHEEL, &["A<> x == 2"], |trace| trace["#meta"]["fault"] = json!("P: a -> b"))
        .code(1)
        .stdout(contains("`P: a -> b`, is not a fault"));
}

#[test]
fn a_failed_assertion_must_fail() {
    let claim = |trace: &mut Value| trace["#meta"]["failed-assertion"] = json!("bogus");
    for (model, formula) in [(WHEEL, "A<> x == 2"), (ASSERTING, "E<> x == 1")] {
        replayed(model, &[formula], claim).code(1).stdout(contains("no assertion fails in state"));
    }
}
