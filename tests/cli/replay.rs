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

#[test]
fn steps_of_one_name_between_the_same_states_keep_their_messages_lines_and_faults() {
    let desk = Desk::with(
        "channel a, b; byte x;
        process S { state s; init s; trans s -> s { sync a!; }, s -> s { sync b!; },
            s -> s {},
            s -> s {}, s -> s { effect x = 256; }, s -> s { effect x = 257; }; }
        process R { state s; init s; trans s -> s { sync a?; }, s -> s { sync b?; }; }
        system async;",
    );
    let mut command = desk.command(&["simulate", "m.dve", "--trace=t.json"]);
    command.write_stdin("2\n4\n6\n").assert().code(0);
    let run = desk.run(&["replay", "m.dve", "t.json"]).code(0);
    run.stdout(contains("b!").and(contains("line 3").not()).and(contains("257 does not fit")));
}

/// Counts to `TOP` in steps of `BY`.
const LADDER: &str = "default(TOP, 2) const byte BY = 1; byte x;
process P { state s; init s; trans s -> s { guard x < TOP; effect x = x + BY; }; }
system async;";

/// `t.json` is a run of `m.mdve` to 6, in steps of 3.
fn climbed() -> Desk {
    let desk = Desk::with(COUNTER);
    desk.write("m.mdve", LADDER);
    desk.run(&["check", "m.mdve", "E<> deadlock", "-D", "TOP=2 * 3", "-DBY=3", "--trace=t.json"])
        .code(0);
    desk
}

#[test]
fn a_trace_brings_its_parameters_wherever_its_meta_stands() {
    let desk = climbed();
    let mut trace = desk.read_json("t.json");
    let meta = trace.as_object_mut().unwrap().shift_remove("#meta").unwrap();
    assert_eq!([&meta["parameter:TOP"], &meta["parameter:BY"]], ["2 * 3", "3"]);
    (trace["padding"], trace["#meta"]) = (json!(" ".repeat(100_000)), meta);
    desk.write("late.json", &format!("\u{feff}{trace}"));
    for file in ["t.json", "late.json"] {
        for line in ["dvecheck replay m.mdve FILE", "cat FILE | dvecheck replay m.mdve -"] {
            desk.shell(&line.replace("FILE", file))
                .code(0)
                .stdout(contains("confirmed: a run of m.mdve with BY=3 TOP=2 * 3, 2 steps"));
        }
    }
}

#[test]
fn a_parameter_that_is_given_wins_over_the_recorded_one() {
    climbed()
        .run(&["replay", "m.mdve", "t.json", "-D", "TOP=3"])
        .code(1)
        .stdout(contains("rejected: step 2 ").and(contains("not enabled")));
}

#[test]
fn a_simulation_goes_on_with_the_parameters_of_its_trace_and_records_them() {
    let desk = climbed();
    desk.shell("cat t.json | dvecheck simulate m.mdve --from - --steps 9 -DTOP=10 --trace u.json")
        .code(0)
        .stdout(contains("x = 12"));
    desk.run(&["replay", "m.mdve", "u.json"]).code(0).stdout(contains("BY=3 TOP=10, 4 steps"));
    desk.run(&["simulate", "m.mdve", "--steps=9", "-DBY=5"]).code(0).stdout(contains("x = 5"));
}

#[test]
fn a_trace_replays_on_the_expanded_model() {
    let desk = climbed();
    desk.shell("dvecheck combine m.mdve -D TOP=6 | dvecheck replay - t.json")
        .code(0)
        .stderr(contains("the trace sets `TOP`, which <stdin> does not use"));
}

#[test]
fn a_bad_recorded_parameter_is_refused_with_its_cause() {
    let desk = climbed();
    for (key, value, cause) in [
        ("parameter:TOP", json!(6), "`TOP` is no string"),
        ("parameter:TOP", json!("incr(TOP)"), "expanding without end"),
        ("parameter:TOP", json!("syscmd(true)"), "syscmd"),
        ("parameter:BY", json!("300"), "The trace sets "),
    ] {
        let mut trace = desk.read_json("t.json");
        trace["#meta"][key] = value;
        desk.write("bad.json", &trace.to_string());
        desk.run(&["replay", "m.mdve", "bad.json"]).code(2).stdout("").stderr(contains(cause));
    }
}
