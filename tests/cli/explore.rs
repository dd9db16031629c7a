//! `explore`, and the ways in which a model reaches the program.

use predicates::prelude::*;
use predicates::str::contains;
use serde_json::{Value, json};

use crate::support::*;

fn counts(object: &Value) -> Value {
    json!([object["states"], object["transitions"], object["deadlocks"], object["faults"]])
}

#[test]
fn every_store_and_the_interpreter_give_the_same_counts() {
    let desk = Desk::with(COUNTER);
    for flag in [
        "--store=compact",
        "--store=localized",
        "--store=partitioned",
        "--store=shared",
        "--interpret",
    ] {
        let object = desk.run(&["explore", "m.dve", "--json", "--cores=3", flag]).code(0).object();
        assert_eq!(counts(&object), json!([4, 3, 1, 0]), "{flag}");
        assert_eq!(object["cores"], 3);
        assert_eq!(object["workers"].as_array().unwrap().len(), 3);
    }
}

#[test]
fn the_store_is_the_compact_one_by_default() {
    let desk = Desk::with(COUNTER);
    assert_eq!(desk.run(&["explore", "m.dve", "--json"]).code(0).object()["store"], "compact");
    desk.run(&["explore", "m.dve"]).code(0).stdout(contains("compact store"));
}

#[test]
fn a_search_of_ten_states_adds_under_two_mebibytes() {
    let desk = Desk::with(&COUNTER.replace("x < 3", "x < 9"));
    for command in [&["explore", "m.dve"][..], &["check", "m.dve", "A<> deadlock"]] {
        let object =
            desk.run(&[command, &["--json", "--cores=2", EXPLICIT]].concat()).code(0).object();
        assert_eq!(object["states"], 10);
        let compile = &object["phases"][1];
        assert_eq!(compile["name"], "compile");
        let [before, peak] = [compile, &object].map(|it| it["peak_bytes"].as_u64().unwrap());
        assert!(peak - before < 2 << 20, "{object}");
    }
}

#[test]
fn the_phases_lie_within_the_whole_run() {
    let object = Desk::with(COUNTER).run(&["explore", "m.dve", "--json"]).code(0).object();
    let phases = object["phases"].as_array().unwrap();
    let names: Vec<_> = phases.iter().map(|phase| &phase["name"]).collect();
    assert_eq!(names, ["parse", "compile", "forward"]);
    let seconds: f64 = phases.iter().map(|phase| phase["seconds"].as_f64().unwrap()).sum();
    assert!(seconds <= object["seconds"].as_f64().unwrap());
    let peak = phases.iter().map(|phase| phase["peak_bytes"].as_u64().unwrap()).max();
    assert!(peak > Some(0) && peak <= object["peak_bytes"].as_u64());
    assert_eq!(object["stopped"], Value::Null);
}

#[test]
fn text_off_a_terminal_has_no_colours_and_no_progress() {
    let plain = || contains("\x1b").or(contains("\r")).not();
    let run = Desk::with(COUNTER).run(&["explore", "m.dve"]).code(0);
    run.stdout(contains("4 states, 3 transitions, 1 deadlock\n").and(plain())).stderr(plain());
}

#[test]
fn a_fault_is_a_warning_with_its_kind_transition_and_line() {
    let run = Desk::with(OVERFLOW).run(&["explore", "m.dve", "--json"]).code(0);
    assert_eq!(counts(&run.object()), json!([4, 3, 1, 1]));
    run.stderr(contains("out of range").and(contains("`P: s -> s` on line 4 of m.dve")));
}

#[test]
fn a_failed_assertion_is_a_warning_with_a_path() {
    Desk::with(ASSERTING)
        .run(&["explore", "m.dve"])
        .code(0)
        .stdout(contains("Path to a failed assertion"))
        .stderr(contains("fails in 2 states").and(contains("line 4 of m.dve")));
}

#[test]
fn a_property_process_makes_it_count_the_product() {
    let object = Desk::with(&watched(COUNTER)).run(&["explore", "m.dve", "--json"]).object();
    assert_eq!(counts(&object), json!([3, 2, 1, 0]));
}

#[test]
fn a_value_that_grows_late_is_counted_all_the_same() {
    let late = "int x, y, late;
        process P { state s; init s; trans
            s -> s { guard x < 300; effect x = x + 1; },
            s -> s { guard x == 300 and y < 500; effect x = 0, y = y + 1; },
            s -> s { guard x == 300 and y == 500 and late == 0; effect late = x * -100; }; }
        system async;";
    let object = Desk::with(late).run(&["explore", "m.dve", "--json", EXPLICIT]).code(0).object();
    assert_eq!(object["states"], 301 * 501 + 1);
    assert_eq!(object["phases"].as_array().unwrap().len(), 3);
}

#[test]
fn a_dash_reads_standard_input() {
    let run = Desk::with("").command(&["explore", "-", "--json"]).write_stdin(COUNTER).assert();
    assert_eq!(run.code(0).object()["states"], 4);
}

#[test]
fn bad_input_is_placed_and_exits_with_2() {
    let desk = Desk::with(&COUNTER.replace("guard x", "guard y"));
    desk.run(&["explore", "m.dve"]).code(2).stdout("").stderr(contains("m.dve:4:26"));
    desk.run(&["explore", "absent.dve"]).code(2).stderr(contains("absent.dve"));
    desk.run(&["explore", "m.dve", "--cores", "0"]).code(2).stderr(contains("from 1 to"));
}

#[test]
fn the_help_of_each_command_has_an_example() {
    for command in ["explore", "check", "replay", "draw", "topology", "completions"] {
        let run = Desk::with("").run(&[command, "--help"]).code(0);
        run.stdout(contains("Example").and(contains(format!("  dvecheck {command} "))));
    }
}

#[test]
#[cfg(not(feature = "mpi"))]
fn without_its_feature_mpi_is_refused_with_what_to_install() {
    let run = Desk::with(COUNTER).run(&["explore", "m.dve", "--mpi"]).code(2).stdout("");
    run.stderr(contains("libopenmpi-dev")).stderr(contains("--path . --features mpi"));
}
