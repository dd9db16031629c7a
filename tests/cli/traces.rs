//! Traces on the terminal and in files.

use predicates::prelude::*;
use predicates::str::{contains, ends_with};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::support::*;

#[test]
fn a_step_shows_its_transitions_its_lines_its_message_and_only_what_changed() {
    let expected = "Witness: 3 steps
  0  initially n = -1, seen = [0, 0], queue = [], Sender = idle, Receiver = idle,
               Receiver->j = 0
  1  Sender: idle -> ready, Receiver: idle -> ready  lines 5, 11  go!
  2  Sender: ready -> done                           line 6       queue!{1, -7}; queue = [{1, -7}]
  3  Receiver: ready -> done                         line 12      queue?{1, -7}; n = -7, seen[1] = 5, queue = [], Receiver->j = 1
     -- deadlock: no step is possible
";
    Desk::with(MESSAGES).run(&["check", "m.dve", "E<> deadlock"]).stdout(ends_with(expected));
}

#[test]
fn the_start_of_a_cycle_is_marked() {
    let expected = "Counterexample: 1 step, then a cycle of 2 steps
  0  initially x = 0, P = start
  1  P: start -> a  line 4
     -- the cycle starts here
  2  P: a -> b      line 5  x = 1
  3  P: b -> a      line 6  x = 0
     -- back in state 1: the cycle repeats for ever
";
    Desk::with(WHEEL).run(&["check", "m.dve", "A<> x == 2"]).code(1).stdout(ends_with(expected));
}

#[test]
fn the_trace_of_a_nested_formula_says_what_fails_where() {
    let run = Desk::with(WHEEL).run(&["check", "m.dve", "A[] E<> P.start"]).code(1);
    run.stdout(contains("line 4\n     -- `E<> P.start` fails here"));
}

#[test]
fn a_very_long_trace_is_cut_on_the_terminal_but_not_in_its_file() {
    let desk = Desk::with(&COUNTER.replace("byte", "int").replace("x < 3", "x < 12000"));
    let run = desk.run(&["check", "m.dve", "A[] not deadlock", "--trace=t.json"]).code(1);
    run.stdout(contains("11899 steps left out").and(contains("x = 12000")));
    let replayed = desk.run(&["replay", "m.dve", "t.json"]).code(0).text();
    assert_eq!(replayed.matches("P: s -> s").count(), 12000);
}

#[test]
fn the_itf_crate_reads_every_kind_of_value() {
    #[derive(Debug, Deserialize, PartialEq)]
    struct State {
        n: i64,
        seen: Vec<i64>,
        queue: Vec<(i64, i64)>,
        #[serde(rename = "Sender")]
        sender: String,
        #[serde(rename = "Receiver->j")]
        j: i64,
    }
    let desk = Desk::with(MESSAGES);
    desk.run(&["check", "m.dve", "E<> deadlock", "--trace=t.json"]).code(0);
    let trace = itf::trace_from_str::<State>(&desk.read("t.json")).unwrap();
    assert_eq!(trace.vars, ["n", "seen", "queue", "Sender", "Receiver", "Receiver->j"]);
    assert_eq!((trace.states.len(), trace.loop_index), (4, None));
    let sent = State { n: -1, seen: vec![0, 0], queue: vec![(1, -7)], sender: "done".into(), j: 0 };
    assert_eq!(trace.states[2].value, sent);
    assert_eq!(trace.states[2].meta.index, Some(2));
    assert_eq!(trace.states[2].meta.other["step"], "Sender: ready -> done");
    let messages: Vec<_> = trace.states[1..].iter().map(|s| &s.meta.other["message"]).collect();
    assert_eq!(messages, ["go!", "queue!{1, -7}", "queue?{1, -7}"]);
}

#[test]
fn every_variable_of_a_trace_has_its_type() {
    let desk = Desk::with(&MESSAGES.replace("channel go;", "channel go; channel {int} ones[1];"));
    desk.run(&["check", "m.dve", "E<> deadlock", "--trace=t.json"]).code(0);
    let expected = json!({
        "n": "Int", "seen": "Seq(Int)", "ones": "Seq(Int)", "queue": "Seq(<<Int, Int>>)",
        "Sender": "Str", "Receiver": "Str", "Receiver->j": "Int",
    });
    let trace = itf::trace_from_str::<itf::Value>(&desk.read("t.json")).unwrap();
    assert_eq!(json!(trace.meta.var_types), expected);
}

/// A rendezvous stores each value before it computes the next, and runs the effects last. A send to
/// a buffer runs the effect first.
#[test]
fn a_message_has_the_values_that_travel_after_casts_and_in_the_order_of_evaluation() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..100 {
        let [a, b, c] = [(); 3].map(|()| random.i32(-900..900));
        let capacity = random.usize(..3);
        let model = dvecheck::Model::parse(&format!(
            "int x = {a}, y; channel {{byte, int}} c[{capacity}];
             process S {{ state s, t; init s; trans
                 s -> t {{ sync c!{{x + ({b}), x * 200}}; effect x = {c}; }}; }}
             process R {{ state s, t; init s; trans s -> t {{ sync c?{{x, y}}; }}; }}
             system async;"
        ));
        let mut run = model.unwrap().simulate();
        let steps = run.walk(2).unwrap();
        let messages: Vec<_> = (0..=3).filter_map(|at| run.trace().message(at)).collect();
        let pair = |first: i32, x: i32| format!("{{{}, {}}}", first as u8, (x * 200) as i16);
        let expected = match capacity {
            0 => vec![format!("c!{}", pair(a + b, (a + b).rem_euclid(256)))],
            _ => ["c!", "c?"].map(|end| format!("{end}{}", pair(c + b, c))).to_vec(),
        };
        assert_eq!((steps, messages), (expected.len(), expected));
    }
}

#[test]
fn a_value_that_does_not_fit_its_receiver_is_shown_with_the_fault() {
    let model = "channel c; byte x;
        process S { state s; init s; trans s -> s { sync c!300; }; }
        process R { state s; init s; trans s -> s { sync c?x; }; } system async;";
    Desk::with(model).run(&["explore", "m.dve"]).stdout(contains(
        "lines 2, 3  c!300; fault
",
    ));
    let unknown = Desk::with(&model.replace("300", "1 / x")).run(&["explore", "m.dve"]);
    unknown.stdout(contains(
        "lines 2, 3  fault
",
    ));
}

#[test]
fn a_saved_lasso_ends_in_the_state_that_its_loop_names() {
    let desk = Desk::with(WHEEL);
    desk.run(&["check", "m.dve", "E[] x < 2", "--trace=t.json"]).code(0);
    let trace = itf::trace_from_str::<itf::Value>(&desk.read("t.json")).unwrap();
    assert_eq!(trace.loop_index, Some(1));
    assert_eq!(trace.states[1].value, trace.states.last().unwrap().value);
}

#[test]
fn a_trace_to_a_fault_ends_in_the_last_sound_state_and_names_the_step() {
    let desk = Desk::with(OVERFLOW);
    desk.run(&["explore", "m.dve", "--trace=t.json", "--json"]).code(0);
    let trace = itf::trace_from_str::<itf::Value>(&desk.read("t.json")).unwrap();
    assert_eq!((trace.states.len(), &*trace.meta.other["fault"]), (3, "P: s -> s"));
    assert_eq!(desk.read_json("t.json")["states"][2]["x"], json!({ "#bigint": "200" }));
}

#[test]
fn several_properties_get_a_numbered_file_each() {
    let desk = Desk::with(COUNTER);
    desk.write("m.ctl", "#property E<> x == 1\n#property A[] x < 9\n#property A[] x < 3\n");
    let objects = desk.run(&["check", "m.dve", "--trace=t.itf.json", "--json"]).code(1).objects();
    let files: Vec<Value> = objects.iter().map(|object| object["trace_file"].clone()).collect();
    assert_eq!(json!(files), json!(["t.1.itf.json", null, "t.3.itf.json"]));
    assert_eq!(desk.read_json("t.3.itf.json")["states"].as_array().unwrap().len(), 4);
    assert!(!desk.path("t.2.itf.json").exists());
}

#[test]
fn no_trace_leaves_the_trace_and_its_phase_out() {
    let run = Desk::with(COUNTER).run(&["check", "m.dve", "A[] x < 3", "--no-trace"]).code(1);
    run.stdout(contains("Counterexample").or(contains("trace")).not());
}

#[test]
fn a_trace_file_that_cannot_be_made_is_refused_before_the_search() {
    let desk = Desk::with(ENDLESS);
    for path in ["absent/t.json", ".", "./m.dve"] {
        let run = desk.run(&["check", "m.dve", "A[] a < 256", "--max-time=20s", "--trace", path]);
        run.code(2).stdout("").stderr(contains("cannot write the trace"));
    }
    assert_eq!(desk.read("m.dve"), ENDLESS);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_does_not_lose_the_verdict() {
    let run = Desk::with(COUNTER).run(&["check", "m.dve", "A[] x < 3", "--trace=/dev/full"]);
    run.code(1).stdout(contains("Counterexample")).stderr(contains("cannot write the trace"));
}

#[test]
fn a_run_with_no_trace_leaves_an_older_file_alone() {
    let desk = Desk::with(COUNTER);
    desk.write("t.json", "older");
    desk.run(&["check", "m.dve", "A[] x < 9", "--trace=t.json"]).stderr(contains("no trace"));
    assert_eq!(desk.read("t.json"), "older");
}

/// Four counters that go up to `top`, one step at a time.
fn grid(top: u32) -> String {
    let count = |name| format!("s -> s {{ guard {name} < {top}; effect {name} = {name} + 1; }}");
    let steps = ["a", "b", "c", "d"].map(count).join(", ");
    format!("byte a, b, c, d; process P {{ state s; init s; trans {steps}; }} system async;")
}

#[test]
fn a_search_that_stops_early_gives_a_shortest_path_on_many_workers() {
    let desk = Desk::with(&grid(60));
    for store in ["compact", "shared", "localized", "partitioned"] {
        let formula = "A[] d < 30 and a < 45";
        let run = desk.run(&["check", "m.dve", formula, "--cores=16", "--json", "--store", store]);
        assert_eq!(run.code(1).object()["trace"]["steps"], 30, "{store}");
    }
}

#[test]
fn a_violation_that_is_found_within_the_memory_bound_gets_its_trace_within_it() {
    let desk = Desk::with(&grid(39));
    let args = ["check", "m.dve", "A[] not deadlock", "--cores=2", "--json", EXPLICIT];
    let untraced = desk.run(&[&args[..], &["--no-trace"]].concat()).code(1).object();
    // That leaves under 3 bytes for each of the 2.56 million states.
    let bound = untraced["peak_bytes"].as_u64().unwrap() + (7 << 20);
    let run = desk.run(&[&args[..], &[&format!("--max-memory={bound}")]].concat());
    let traced = run.code(1).object();
    assert_eq!(traced["trace"]["steps"], 4 * 39);
    assert!(traced["peak_bytes"].as_u64().unwrap() <= bound);
}

#[test]
fn a_missing_temporary_folder_costs_only_a_trace_that_needs_it() {
    let desk = Desk::with(&grid(20));
    let check = |formula| {
        let mut command =
            desk.command(&["check", "m.dve", formula, "--shortest", "--json", EXPLICIT]);
        command.env("TMPDIR", desk.path("absent")).assert().code(1)
    };
    assert_eq!(check("A[] a < 3").object()["trace"]["steps"], 3);
    let run = check("A[] not deadlock").stderr(contains("result stands").and(contains("TMPDIR")));
    assert!(run.object()["trace"].is_null());
}

#[test]
fn a_path_that_a_walk_finds_too_deep_for_a_search_is_kept_with_a_note() {
    let model = grid(250).replace("guard", "guard a < 250 and");
    let run = Desk::with(&model).run(&["check", "m.dve", "A<> false", "--json", EXPLICIT]).code(1);
    let trace = &run.object()["trace"];
    assert!(trace["loop"].is_null() && trace["steps"].as_u64() >= Some(250));
    run.stderr(contains("may not be a shortest one"));
}
