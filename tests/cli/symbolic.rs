//! The symbolic engine and `auto`, on state spaces that no explicit search finishes.

use std::process::Command;

use assert_cmd::assert::OutputAssertExt;
use dvecheck::{Algorithm, Checker, ErrorKind, Model, StoreKind};
use predicates::prelude::*;
use predicates::str::contains;
use serde_json::{Value, json};

use crate::stops::Running;
use crate::support::*;

const SYMBOLIC: &str = "--algorithm=symbolic";

const VOTERS: u32 = 70;

/// Each process votes once. The first has these sections and transitions besides.
fn ballot(sections: &str, transitions: &str) -> String {
    let voter = |(number, (sections, transitions))| {
        format!(
            "process V{number} {{ state idle, yes, no; init idle; {sections}
                trans idle -> yes {{}}, idle -> no {{}} {transitions}; }}\n"
        )
    };
    let extras = [(sections, transitions)].into_iter().chain(std::iter::repeat(("", "")));
    format!("byte x; {} system async;", (0..VOTERS).zip(extras).map(voter).collect::<String>())
}

/// Its first voter goes wrong wherever it is idle, and fails an assertion wherever it says no.
fn spoilt_ballot() -> String {
    ballot("assert no: x == 1;", ", idle -> idle { effect x = 256; }")
}

/// The states, transitions, deadlocks and faults of [`spoilt_ballot`].
fn spoilt_counts() -> [u128; 4] {
    let others = 3u128.pow(VOTERS - 1);
    [3 * others + 1, (2 * u128::from(VOTERS) + 1) * others, (1 << VOTERS) + 1, others]
}

/// Its numbers have no pattern, so neither engine finishes it. The clock is apart from them.
const TANGLED: &str = "const byte M[8] = {251, 241, 239, 233, 229, 227, 223, 211};
byte v[8], ticks;
process P {
    state s; init s;
    trans s -> s { select k : 2 .. 3; effect for (i : 0 .. 7) { v[i] = (v[i] * (k + 4 * i) + 1) % M[i] }; };
}
process Clock { state s; init s; trans s -> s { effect ticks = (ticks + 1) % 200; }; }
system async;";

#[test]
fn counts_past_two_to_the_64_are_exact_in_json_and_in_text() {
    let (desk, [states, transitions, deadlocks, faults]) =
        (Desk::with(&spoilt_ballot()), spoilt_counts());
    let run = desk.run(&["explore", "m.dve", SYMBOLIC, "--json"]).code(0);
    // A parser would round them.
    for (key, count) in [
        ("states", states),
        ("transitions", transitions),
        ("deadlocks", deadlocks),
        ("faults", faults),
        ("states_failing_assertions", faults),
    ] {
        assert!(run.text().contains(&format!("\"{key}\":{count},")), "{key}: {}", run.text());
    }
    let object = run.object();
    assert_eq!([&object["engine"], &object["workers"]], [&json!("symbolic"), &json!([])]);
    let [nodes, peak] = ["final", "peak"].map(|key| object["nodes"][key].as_u64().unwrap());
    assert!(nodes == u64::from(VOTERS) + 1 && peak >= nodes, "{object}");

    let run = desk.run(&["explore", "m.dve", SYMBOLIC]).code(0);
    let text = (run.text() + &String::from_utf8_lossy(&run.get_output().stderr)).replace(',', "");
    for words in [
        format!("{states} states {transitions} transitions {deadlocks} deadlocks"),
        format!("{faults} faults"),
        format!("fails in {faults} states"),
    ] {
        assert!(text.contains(&words), "{words}: {text}");
    }
}

#[test]
fn the_librarys_counts_saturate_and_have_exact_twins() {
    let checker = Checker::new().algorithm(Algorithm::Symbolic).traces(false);
    let found = checker.explore(&Model::parse(&spoilt_ballot()).unwrap()).unwrap();
    let rounded = [found.states(), found.transitions(), found.deadlocks(), found.faults()];
    assert_eq!(rounded, [u64::MAX; 4]);
    let exact = [
        found.exact_states(),
        found.exact_transitions(),
        found.exact_deadlocks(),
        found.exact_faults(),
    ];
    assert_eq!(exact.each_ref().map(|it| it.to_u128().unwrap()), spoilt_counts());
    assert_eq!(exact[0].to_string(), spoilt_counts()[0].to_string());
    assert!(found.is_symbolic() && found.final_nodes() <= found.peak_nodes());

    let small = Checker::new().interpret(true).explore(&Model::parse(COUNTER).unwrap()).unwrap();
    assert_eq!((small.exact_states(), small.final_nodes()), (4.into(), None));
}

#[test]
fn a_symbolic_answer_has_every_key_of_an_explicit_one() {
    let desk = Desk::with(WHEEL);
    for command in [&["explore", "m.dve", "--json"][..], &["check", "m.dve", "A<> P.b", "--json"]] {
        let [symbolic, explicit] = [SYMBOLIC, EXPLICIT]
            .map(|flag| desk.run(&[command, &[flag]].concat()).code(0).object());
        assert!(symbolic.as_object().unwrap().keys().eq(explicit.as_object().unwrap().keys()));
        assert_eq!([&explicit["engine"], &explicit["nodes"]], [&json!("explicit"), &Value::Null]);
    }
}

#[test]
fn with_no_flag_the_diagrams_answer_what_takes_the_explicit_search_too_long() {
    let args = ["verify", "m.dve", "A<> deadlock", "A[] E<> not V9.idle", "--allow-deadlock"];
    let lines =
        Desk::with(&ballot("", "")).run(&[&args[..], &["--json"]].concat()).code(0).objects();
    assert_eq!(lines.len(), 4);
    for line in lines {
        assert_eq!([&line["verdict"], &line["engine"]], ["holds", "symbolic"]);
        assert_eq!([&line["algorithm"], &line["decided_by"]], ["auto", "symbolic"]);
    }
}

#[test]
fn a_short_search_is_explicit() {
    let object = Desk::with(COUNTER).run(&["explore", "m.dve", "--json"]).code(0).object();
    // On a very busy machine no search is short.
    assert!(object["engine"] == "explicit" || object["seconds"].as_f64() >= Some(3.0), "{object}");
}

#[test]
fn the_diagrams_take_over_when_memory_runs_out_unless_a_flag_keeps_the_search_explicit() {
    let desk = Desk::with(&ballot("", ""));
    let explore =
        |flag| desk.run(&["explore", "m.dve", "--max-memory=32M", "--cores=2", "--json", flag]);
    let run = explore("--algorithm=auto").code(0).stderr(contains("memory").not());
    assert_eq!(run.object()["engine"], "symbolic");
    run.stdout(contains(format!("\"states\":{},", 3u128.pow(VOTERS))));
    for flag in [EXPLICIT, "--store=shared", "--por", "--interpret"] {
        let object = explore(flag).code(3).object();
        assert_eq!([&object["engine"], &object["stopped"]], ["explicit", "memory"], "{flag}");
    }
}

#[test]
fn when_both_engines_run_out_of_memory_the_explicit_one_says_how_far_it_got() {
    let args = ["explore", "m.dve", "--max-memory=32M", "--cores=1", "--json"];
    let run = Desk::with(TANGLED).run(&args).code(3).stderr(contains("not yet visited"));
    assert_eq!([&run.object()["engine"], &run.object()["stopped"]], ["explicit", "memory"]);
}

#[test]
fn what_only_the_explicit_engine_has_is_refused_with_symbolic() {
    let desk = Desk::with(COUNTER);
    for command in ["explore", "check", "verify"] {
        for (flag, what) in [(EXPLICIT, "a store"), ("--por", "partial-order reduction")] {
            let run = desk.run(&[command, "m.dve", SYMBOLIC, flag]).code(2).stdout("");
            run.stderr(contains(format!("`symbolic` does not go with {what}")).count(1));
        }
    }
    let checker = Checker::new().algorithm(Algorithm::Symbolic);
    for checker in [checker.clone().store(StoreKind::Shared), checker.reduction(true)] {
        let refusal = checker.explore(&Model::parse(COUNTER).unwrap()).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::Unsupported);
    }
}

#[test]
fn a_bound_stops_the_diagrams_with_no_verdict() {
    let desk = Desk::with(TANGLED);
    for (limit, bound, reason) in [
        ("", "--max-time=0.3", "time"),
        ("", "--max-memory=40M", "memory"),
        ("ulimit -v 330000;", "", "memory"),
    ] {
        let check = format!("{limit} dvecheck check m.dve 'A[] v[0] < 251' {SYMBOLIC} {bound}");
        let run = desk.shell(&format!("{check} --cores=2 --json")).code(3);
        let object = run.stderr(contains(format!("out of {reason}"))).object();
        assert_eq!([&object["verdict"], &object["stopped"]], ["unknown", reason]);
        assert_eq!(object["engine"], "symbolic");
        assert!(!bound.contains("memory") || object["peak_bytes"].as_u64() < Some(60 << 20));
    }
}

#[test]
fn the_diagrams_log_their_progress_and_heed_an_interrupt() {
    let desk = Desk::with(TANGLED);
    let mut command = Command::new(PROGRAM);
    command.args(["explore", SYMBOLIC, "--progress", "--json", "--cores=1", "--max-time=30s"]);
    let mut running = Running::start(command.arg(desk.path("m.dve")));
    let has_states =
        |line: &String| line.starts_with("progress: forward") && !line.contains(" 0 states");
    running.log().find(has_states);
    running.send(libc::SIGINT);
    let object = running.finish().assert().code(130).object();
    assert_eq!([&object["verdict"], &object["stopped"]], ["unknown", "interrupt"]);
    assert!(object["states"].as_u64() > Some(0));
}

#[test]
fn a_bug_near_the_start_is_found_though_the_diagrams_never_finish() {
    let desk = Desk::with(TANGLED);
    for formula in ["A[] (ticks < 3 or v[7] == 0)", "G (ticks < 2 or X (ticks < 3 or v[7] == 0))"] {
        let args =
            ["check", "m.dve", formula, SYMBOLIC, "--max-memory=1G", "--json", "--trace=t.json"];
        assert_eq!(desk.run(&args).code(1).object()["trace"]["steps"], 4, "{formula}");
        desk.run(&["replay", "m.dve", "t.json"]).code(0);
    }
    let args = ["verify", "m.dve", "A[] ticks < 3", SYMBOLIC, "--max-memory=60M", "--json"];
    let mut verdicts = desk.run(&args).code(1).verdicts();
    verdicts.retain(|verdict| verdict != "unknown");
    assert_eq!(verdicts, ["violated"]);
}

#[test]
fn a_diagram_of_twenty_thousand_levels_overflows_no_stack() {
    let model = "const int N = 20000; byte v[N] = {1};
        process P { state s; init s; assert s: sum (i : 0 .. N - 1) { v[i] } == 1; trans
            s -> s { select i : 1 .. N - 1; guard v[i - 1] == 1; effect v[i - 1] = 0, v[i] = 1; }; }
        system async;";
    let formulas = ["A[] E<> v[N - 1] == 1", "A[] v[2] == 0"];
    let flags = [SYMBOLIC, "--allow-deadlock", "--cores=1", "--max-memory=1G", "--json"];
    let run = Desk::with(model).run(&[&["verify", "m.dve"][..], &formulas, &flags].concat());
    let mut lines = run.code(1).objects();
    lines.sort_by_key(|line| line["index"].as_u64());
    assert!(lines[..3].iter().all(|line| line["verdict"] == "holds" && line["states"] == 20_000));
    assert_eq!(lines[3]["trace"]["steps"], 2);
}

#[test]
fn steps_on_thousands_of_variables_keep_to_the_bound_on_memory() {
    for step in [
        "effect for (i : 0 .. 9999) { v[i] = 1 };",
        "select i : 0 .. 3999; guard x == 0; effect v[i] = 1, x = 1;",
    ] {
        let process = format!("process P {{ state s; init s; trans s -> s {{ {step} }}; }}");
        let desk = Desk::with(&format!("byte x, v[10000]; {process} system async;"));
        let args = ["explore", "m.dve", SYMBOLIC, "--cores=1", "--max-memory=60M", "--json"];
        let object = desk.run(&args).object();
        assert!(object["peak_bytes"].as_u64().unwrap() < 120 << 20, "{step}: {object}");
    }
}

#[test]
fn a_fair_lasso_may_lie_beyond_every_step_of_a_strongly_fair_action() {
    let model = "process P { state a, b; init a; fair weak leave; fair strong stay;
            trans leave: a -> b {}, stay: a -> a {}, b -> b {}; }
        system async;";
    let run = Desk::with(model).run(&["check", "m.dve", "A<> false", SYMBOLIC, "--json"]);
    assert_eq!(run.code(1).object()["trace"], json!({ "steps": 2, "loop": 1 }));
}

#[test]
fn a_synchronous_transition_that_assigns_a_global_twice_has_no_conflict_with_itself() {
    let model = COUNTER.replace("effect", "effect x = x + 0,").replace("async", "sync");
    Desk::with(&model).run(&["check", "m.dve", "A[] x < 3", SYMBOLIC]).code(1);
}
