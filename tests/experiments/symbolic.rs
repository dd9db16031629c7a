//! The symbolic engines in an experiment: ours, and LTSmin's.

use std::fs;
use std::os::unix::fs::symlink;

use assert_cmd::assert::OutputAssertExt;
use dvecheck::internals::bench::peers::{Driver, LtsminSymbolic, PeerResult, TableSize};
use dvecheck::internals::bench::record::{Appender, Engine, Record, Status, Tool, Verdict};
use predicates::prelude::PredicateBooleanExt;
use predicates::str::contains;

use crate::compare::{compare, lab, rows_of};
use crate::peers::{assert_row, exit, recorded};
use crate::settings::searches;
use crate::support::{COUNTER, Lab, NO_REPORT, in_checkout};

/// 2^70, which the recording `symbolic-large` counts.
const LARGE: &str = "1180591620717411303424";

const PEERS: &str = "--divine false --ltsmin peers/dve2lts-mc";

/// A model that asks nothing, and `dve2lts-sym` beside the other peers.
fn exploration(model: &str, script: &[&str]) -> Lab {
    let lab = lab(model, script);
    fs::remove_file(lab.path("m.ctl")).unwrap();
    let replay = in_checkout("tests/experiments/recorded/replay.sh");
    symlink(replay, lab.path("peers/dve2lts-sym")).unwrap();
    lab
}

/// With 2^`count` states.
fn switches(count: usize) -> String {
    let switch =
        |n| format!("process P{n} {{ state a, b; init a; trans a -> b {{}}, b -> a {{}}; }}\n");
    (0..count).map(switch).collect::<String>() + "system async;"
}

#[test]
fn the_logs_of_ltsmins_symbolic_checker_give_their_verdict_and_count() {
    let read = |name, code| LtsminSymbolic.read(&recorded(&format!("symbolic-{name}"), exit(code)));
    let cases = [
        ("explored", 0, Verdict::Holds, Some("29242")),
        ("large", 0, Verdict::Holds, Some(LARGE)),
        ("deadlock", 0, Verdict::Violated, Some("1871")),
        ("invariant-holds", 0, Verdict::Holds, Some("29242")),
        ("invariant-violated", 1, Verdict::Violated, None),
    ];
    for (name, code, expected, count) in cases {
        let Ok(PeerResult::Answer { verdict, states, .. }) = read(name, code) else {
            panic!("{name}")
        };
        assert_eq!((verdict, states.map(|it| it.to_string()).as_deref()), (expected, count));
    }
    assert_row(read("table-full", 1), Status::OutOfMemory, "table of nodes");
    assert_row(read("explored", 255), Status::Failed, "code 255");
}

#[test]
fn it_is_found_beside_ltsmin_and_gets_invariants_but_no_liveness_and_no_reduction() {
    let lab = exploration(COUNTER, &["symbolic-invariant-holds 0"]);
    lab.write("m.ctl", "#property A[] n != 4\n#property true\n#property A[]<> n == 0");
    compare(&lab, PEERS).args(["--algorithm", "ltsmin-symbolic"]).assert().success();
    compare(&lab, PEERS).args(["--algorithm", "ltsmin-symbolic", "--por"]).assert().success();
    let (searches, rows) = (searches(&lab), lab.rows());
    assert_eq!((searches.len(), rows.len()), (1, 1));
    let options = rows[0].peer_options.as_ref().unwrap();
    assert_eq!(searches[0], format!("--invariant=!(! (n != 4)) --precise {options} model.dve2C"));
    assert!(options.contains("--saturation=sat") && options.contains("--lace-workers=2"));
    assert_eq!((rows[0].verdict, rows[0].engine), (Some(Verdict::Holds), Some(Engine::Symbolic)));
}

#[test]
fn its_absence_is_a_note_and_resuming_measures_it_once_it_is_there() {
    let lab = exploration(COUNTER, &["ltsmin-explored 0", "symbolic-explored 0"]);
    let flags = format!("{PEERS} --algorithm ltsmin-bfs,ltsmin-symbolic --peer-table 12 --resume");
    (compare(&lab, &flags).args(["--ltsmin-symbolic", "nowhere"]).assert().success())
        .stderr(contains("note: LTSmin's symbolic checker is missing"))
        .stderr(contains("DiVinE").not());
    compare(&lab, &flags).assert().success();
    let statuses: Vec<_> = lab.rows().iter().map(|row| row.status).collect();
    assert_eq!(statuses, [Status::Ok, Status::Missing, Status::Ok]);
}

#[test]
fn a_file_of_the_second_release_is_not_given_it_unless_it_is_named() {
    let lab = exploration(COUNTER, &["symbolic-explored 0"]);
    let flags = "--divine false --ltsmin nowhere --ltsmin-symbolic false --resume";
    compare(&lab, flags).assert().success();
    let (path, rows) = (lab.files().remove(0), lab.rows());
    fs::remove_file(&path).unwrap();
    let mut file = Appender::create(&path).unwrap();
    for row in rows.into_iter().filter(|row| row.algorithm != "symbolic") {
        file.append(&Record { commit: None, engine: None, ..row }).unwrap();
    }
    drop(file);
    compare(&lab, flags).assert().success().stderr(contains("3 of 3 runs are done"));
    (compare(&lab, flags).args(["--algorithm", "auto,ltsmin-symbolic"]).assert().success())
        .stderr(contains("1 of 2 runs are done"));
}

#[test]
fn counts_of_any_size_are_kept_compared_and_reported() {
    let lab = exploration(&switches(130), &["symbolic-large 0"]);
    let states = "1361129467683753853853498429727072845824";
    lab.run(&format!("compare --models m.dve {PEERS} --algorithm symbolic,ltsmin-symbolic"))
        .code(1)
        .stderr(contains(format!("{states} states from dvecheck symbolic")))
        .stderr(contains(format!("{LARGE} states from ltsmin symbolic")));
    assert!(fs::read_to_string(&lab.files()[0]).unwrap().contains(&format!(",{states},")));
    let page = fs::read_to_string(lab.path("report/compare-own.md")).unwrap();
    assert!(page.contains("| 1,361,129,467,683,753,853,853,498,429,727,072,845,824 |"));
    assert_eq!(TableSize::roomy(u64::MAX), TableSize::of(40));
}

#[test]
fn auto_may_answer_with_diagrams_in_a_comparison_and_never_in_a_sweep() {
    let lab = Lab::with_model("m", &switches(50), &["A[] P0.a or P0.b"]);
    let flags = format!("--models m.dve --algorithm auto --cores 1 --repeat 1 {NO_REPORT}");
    for command in ["compare --max-time 10m", "sweep"] {
        lab.run(&format!("{command} {flags} --max-memory 100M")).success();
    }
    let ends: Vec<_> = lab.rows().iter().map(|row| (row.status, row.engine.unwrap())).collect();
    assert_eq!(ends, [(Status::Ok, Engine::Symbolic), (Status::OutOfMemory, Engine::Explicit)]);
}

#[test]
fn a_sweep_of_the_symbolic_engine_has_the_known_results_and_no_store() {
    let lab = Lab::new();
    let sweep =
        "sweep --models token-ring-6,solitaire-16 --algorithm symbolic --cores 1 --repeat 1";
    for shard in ["1/2", "2/2"] {
        lab.run(&format!("{sweep} --shard {shard}")).success();
    }
    let rows = rows_of(&lab, Tool::Dvecheck);
    assert!(rows.len() > 2);
    for row in rows {
        assert_eq!((row.status, row.engine), (Status::Ok, Some(Engine::Symbolic)));
        assert_eq!((row.store, row.lookups), (None, None));
    }
}

#[test]
fn algorithms_that_apply_to_nothing_are_refused() {
    let lab = exploration(COUNTER, &[]);
    lab.run("compare --models m.dve --algorithm rg").code(2).stderr(contains("applies"));
}
