//! States with a great many successors.

use predicates::str::contains;

use crate::support::*;

/// Any two processes can meet, so the initial state has `count * (count - 1)` steps. Each sets `x`.
fn crowd(count: usize) -> String {
    let process = |n| {
        format!(
            "process P{n} {{ state idle, met; init idle; trans
                idle -> met {{ sync hello!1; }}, idle -> met {{ sync hello?x; }}, met -> idle {{}}; }}\n"
        )
    };
    format!("byte x; channel hello; {} system async;", (0..count).map(process).collect::<String>())
}

#[test]
fn the_successors_of_one_state_keep_to_the_bound_on_memory() {
    let desk = Desk::with(&crowd(1100));
    for engine in ["--interpret", EXPLICIT] {
        let line = format!(
            "ulimit -v 4000000; dvecheck explore m.dve {engine} --cores 1 --max-memory 100M --json"
        );
        let object = desk.shell(&line).code(3).object();
        assert_eq!(object["stopped"], "memory", "{engine}");
        assert!(object["peak_bytes"].as_u64().unwrap() < 125 << 20, "{engine}: {object}");
    }
}

#[test]
fn the_bound_on_time_stops_the_interpreter_within_a_state() {
    // Every step faults, so that none takes memory.
    let desk = Desk::with(&crowd(3000).replace("hello!1", "hello!256"));
    let run = desk.run(&["explore", "m.dve", "--interpret", "--max-time=0.5", "--json"]).code(3);
    let object = run.object();
    assert_eq!(object["stopped"], "time");
    assert_eq!(object["faults"], 0, "no state was finished");
}

#[test]
fn a_simulation_does_not_hold_the_successors() {
    let desk = Desk::with(&crowd(1000));
    let script = "printf '999000\\nundo\\nrandom 1\\nprint x\\n'";
    let run = desk.shell(&format!("ulimit -v 500000; {script} | dvecheck simulate m.dve"));
    run.success()
        .stdout(contains("P999: idle -> met, P998: idle -> met"))
        .stdout(contains("x = 1"));
}

#[test]
fn a_long_list_of_steps_is_numbered_through() {
    let list = Desk::with(&crowd(40)).shell("echo list | dvecheck simulate m.dve").success().text();
    let steps = list.lines().filter_map(|line| line.trim().strip_prefix('[')?.split_once(']'));
    assert!(steps.map(|(number, _)| number.parse::<usize>().unwrap()).eq(1..=40 * 39), "{list}");
}

#[test]
fn a_violation_after_one_step_ends_the_search_of_every_worker_and_has_its_trace() {
    let (desk, count) = (Desk::with(&crowd(200)), 200);
    let check = ["check", "m.dve", "A[] x == 0", "--cores=2", "--trace=t.json", "--json", EXPLICIT];
    let object = desk.run(&check).code(1).object();
    assert!(object["transitions"].as_u64().unwrap() < 20 * count * count, "{object}");
    assert_eq!(desk.read_json("t.json")["states"].as_array().unwrap().len(), 2);
}
