//! `compare`, with a script that replays the recorded peers.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::symlink;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use assert_cmd::assert::OutputAssertExt;
use dvecheck::internals::bench::record::{Appender, Record, Status, Tool, Verdict};
use predicates::str::contains;

use crate::support::{COUNTER, Lab, NO_REPORT, in_checkout, wait_until};

/// With its table given, each algorithm of a peer runs once.
const DIVINE_ALONE: &str = "--divine peers/divine --ltsmin nowhere --peer-table 19";
const LTSMIN_ALONE: &str = "--divine nowhere --ltsmin peers/dve2lts-mc";

/// A script for one run of each algorithm.
pub const ALL_HOLD: [&str; 4] =
    ["divine-owcty-holds 0", "divine-map-holds 0", "divine-nested-dfs-holds 0", "ltsmin-holds 0"];

/// A model whose one formula holds, and peers that answer as the lines of `script` say.
pub fn lab(model: &str, script: &[&str]) -> Lab {
    let lab = Lab::with_model("m", model, &["A[]<> n == 0"]);
    lab.write("script", script.join("\n") + "\n");
    fs::create_dir(lab.path("peers")).unwrap();
    for program in ["peers/divine", "peers/dve2lts-mc"] {
        symlink(in_checkout("tests/experiments/recorded/replay.sh"), lab.path(program)).unwrap();
    }
    lab
}

pub fn compare(lab: &Lab, flags: &str) -> Command {
    lab.command(&format!("compare --models m.dve --cores 2 {NO_REPORT} {flags}"))
}

pub fn rows_of(lab: &Lab, tool: Tool) -> Vec<Record> {
    lab.rows().into_iter().filter(|row| row.tool == tool).collect()
}

#[test]
fn peers_on_the_path_are_compiled_once_and_measured() {
    let lab = lab(COUNTER, &ALL_HOLD);
    let path = format!("{}:{}", lab.path("peers").display(), std::env::var("PATH").unwrap());
    compare(&lab, "--peer-table 19").env("PATH", path).assert().success();

    let rows = lab.rows();
    let algorithms: Vec<_> = rows.iter().map(|row| &row.algorithm).collect();
    assert_eq!(
        algorithms,
        ["rg", "rpg", "auto", "owcty", "map", "nested-dfs", "cndfs", "dfsfifo", "ufscc"]
    );
    let stores: Vec<_> = rows.iter().filter_map(|row| row.store.as_deref()).collect();
    assert_eq!(stores, ["shared", "compact", "compact"]);
    for row in &rows {
        assert_eq!((row.status, row.verdict), (Status::Ok, Some(Verdict::Holds)));
        assert!(row.seconds.is_some() && row.peak_bytes > Some(0) && row.comparable);
        assert_eq!(row.peer_compile_seconds.is_some(), row.tool != Tool::Dvecheck);
    }
    assert_eq!(rows[3].tool_version.as_deref(), Some("v2.5.2"));
    let calls = fs::read_to_string(lab.path("script.calls")).unwrap().replace("--version\n", "");
    let expected = [
        "compile model.dve",
        "owcty -n -r -w 2 -i 19 ./model.dve.so",
        "map -n -r -w 2 -i 19 ./model.dve.so",
        "nested-dfs -n -r -w 1 -i 19 ./model.dve.so",
        "compile -l model.dve",
        "--strategy=cndfs --threads=2 -s19 --ratio=2 model.dve2C",
        "compile -l model.dve",
        "--strategy=dfsfifo --ltl=([] (<> (n == 0))) --threads=2 -s19 --ratio=2 model.dve2C",
        "--strategy=ufscc --threads=2 -s19 --ratio=2 model.dve2C",
    ];
    assert_eq!(calls.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn without_divine_our_own_algorithms_stand_in_under_our_name() {
    let lab = Lab::new();
    let mut command = lab.command("compare --models anderson-3");
    command.env("PATH", "").assert().success().stderr(contains("--divine"));

    let ours = rows_of(&lab, Tool::Dvecheck);
    let algorithms: Vec<_> = ours.iter().map(|row| &row.algorithm).take(5).collect();
    assert_eq!(algorithms, ["rg", "rpg", "auto", "owcty", "map"]);
    assert!(ours.iter().all(|row| row.status == Status::Ok));
    let peers = [rows_of(&lab, Tool::Divine), rows_of(&lab, Tool::Ltsmin)].concat();
    assert_eq!(peers.iter().map(|row| row.status).collect::<Vec<_>>(), [Status::Missing; 12]);
    assert!(lab.path("report").is_dir());
}

#[test]
fn resuming_measures_a_peer_that_was_installed_since() {
    let lab = lab(COUNTER, &["divine-owcty-holds 0"]);
    compare(&lab, "--divine nowhere --ltsmin nowhere").assert().success();
    compare(&lab, DIVINE_ALONE).arg("--resume").assert().success();
    let statuses: Vec<_> = rows_of(&lab, Tool::Divine).iter().map(|row| row.status).collect();
    assert_eq!(statuses, [[Status::Missing; 3], [Status::Ok; 3]].concat());
    assert_eq!(rows_of(&lab, Tool::Ltsmin).len(), 3);
}

#[test]
fn resuming_at_another_commit_repeats_our_runs_and_not_those_of_a_peer() {
    let lab = lab(COUNTER, &["divine-owcty-holds 0"]);
    compare(&lab, DIVINE_ALONE).assert().success();
    let (path, mut rows) = (lab.files().remove(0), lab.rows());
    rows.retain(|row| row.algorithm != "map");
    fs::remove_file(&path).unwrap();
    let mut file = Appender::create(&path).unwrap();
    for row in &rows {
        file.append(&Record { commit: Some("earlier".to_owned()), ..row.clone() }).unwrap();
    }
    drop(file);

    compare(&lab, DIVINE_ALONE).arg("--resume").assert().success();
    let added: Vec<_> = lab.rows().into_iter().skip(rows.len()).map(|row| row.algorithm).collect();
    assert_eq!(added, ["rg", "rpg", "auto", "map"]);
}

#[test]
fn verdicts_that_disagree_are_a_loud_error() {
    let lab = lab(COUNTER, &["divine-owcty-violated 0", "divine-map-holds 0"]);
    (compare(&lab, DIVINE_ALONE).assert().code(1))
        .stderr(contains("m F1: the verdicts disagree"))
        .stderr(contains("`violated` from divine owcty"));
}

#[test]
fn a_verdict_other_than_the_known_one_is_a_wrong_row() {
    let lab = lab(COUNTER, &["divine-owcty-holds 0"]);
    let command = format!("compare --models anderson-3 {NO_REPORT} {DIVINE_ALONE}");
    lab.run(&command).code(1).stderr(contains("the known one `violated`"));
    assert_eq!(rows_of(&lab, Tool::Divine)[0].status, Status::Wrong);
}

#[test]
fn a_model_with_faults_is_not_comparable_and_peers_may_differ_on_it() {
    let faulty = COUNTER.replace("trans", "trans a -> a { effect n = n - 1 - n; },");
    let lab = lab(&faulty, &["divine-owcty-violated 0"]);
    compare(&lab, DIVINE_ALONE).assert().success().stderr(contains("not comparable"));
    assert!(lab.rows().iter().all(|row| !row.comparable));
}

#[test]
fn a_full_table_grows_unless_its_size_was_given() {
    let full = "ltsmin-table-full 255";
    let script = [full, full, full, "ltsmin-holds 0", full];
    let lab = lab(COUNTER, &script);
    // LTSmin cannot be given this formula itself, so `cndfs` runs first.
    lab.write("m.ctl", "#property A[]<> n + 1 == 1");
    for flags in ["", "", "--peer-table 12"] {
        compare(&lab, &format!("{LTSMIN_ALONE} {flags}")).assert().success();
    }
    let rows: Vec<_> = lab.rows().into_iter().filter(|row| row.algorithm == "cndfs").collect();
    let endings: Vec<_> =
        rows.iter().map(|row| (row.status, row.peer_table_log2.unwrap())).collect();
    assert_eq!(endings, [(Status::Ok, 20), (Status::Failed, 29), (Status::Failed, 12)]);
    assert_eq!(
        (rows[2].verdict, rows[2].reason.as_deref()),
        (None, Some("table full at 2^12 entries"))
    );
}

#[test]
fn a_compiler_that_fails_gives_failed_rows() {
    let lab = lab(COUNTER, &[]);
    compare(&lab, "--divine false --ltsmin nowhere").assert().success();
    let row = &rows_of(&lab, Tool::Divine)[1];
    assert_eq!(
        (row.status, row.reason.as_deref()),
        (Status::Failed, Some("its compiler exited with code 1"))
    );
}

#[test]
fn a_peer_past_a_bound_is_killed_and_the_rest_go_on() {
    let lab = lab(COUNTER, &["hang"]);
    compare(&lab, DIVINE_ALONE).args(["--max-time", "0.3"]).assert().success();
    wait_for_the_end_of_the_hung_peer(&lab);
    compare(&lab, DIVINE_ALONE).args(["--max-memory", "1K"]).assert().success();
    let statuses: Vec<_> = rows_of(&lab, Tool::Divine).iter().map(|row| row.status).collect();
    assert_eq!(statuses, [[Status::OutOfTime; 3], [Status::OutOfMemory; 3]].concat());
}

#[test]
fn no_child_or_grandchild_outlives_a_killed_harness() {
    let (lab, mut harness) = start_a_hung_peer();
    harness.kill().unwrap();
    harness.wait().unwrap();
    wait_for_the_end_of_the_hung_peer(&lab);
}

#[test]
fn a_signal_keeps_the_finished_rows_and_leaves_nothing_else_behind() {
    for (name, code) in [("INT", Some(130)), ("TERM", Some(130)), ("HUP", None)] {
        let (lab, harness) = start_a_hung_peer();
        signal(name, &harness.id().to_string());
        let output = harness.wait_with_output().unwrap();
        assert_eq!(output.status.code(), code);
        assert_eq!(output.status.signal(), code.is_none().then_some(libc::SIGHUP));
        output.assert().stderr(contains("--resume"));
        wait_for_the_end_of_the_hung_peer(&lab);
        assert_eq!(lab.rows().iter().map(|row| row.tool).collect::<Vec<_>>(), [Tool::Dvecheck; 3]);
        let mut names = fs::read_dir(lab.path("")).unwrap().map(|file| file.unwrap().file_name());
        assert!(!names.any(|name| name.to_string_lossy().starts_with("dvecheck-")));
    }
}

#[test]
fn a_run_during_which_the_harness_was_suspended_is_measured_again() {
    let (lab, harness) = start_a_hung_peer();
    signal("STOP", &harness.id().to_string());
    lab.write("script", "divine-owcty-holds 0\n");
    signal("CONT", &harness.id().to_string());
    let pids = fs::read_to_string(lab.path("script.pids")).unwrap();
    signal("KILL", pids.split(' ').next().unwrap());
    harness.wait_with_output().unwrap().assert().success();
    assert_eq!(rows_of(&lab, Tool::Divine)[0].status, Status::Ok);
}

#[test]
fn progress_is_logged_in_the_middle_of_a_run() {
    let lab = lab(COUNTER, &["hang"]);
    let mut command = compare(&lab, DIVINE_ALONE);
    let mut harness = command.arg("--progress").stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(harness.stderr.take().unwrap()).lines().map(Result::unwrap);
    let line = lines.find(|line| line.starts_with("progress: run 4 of 9")).unwrap();
    harness.kill().unwrap();
    harness.wait().unwrap();
    assert!(line.contains("m F1, divine owcty") && line.contains(" left"), "{line}");
    assert!(!line.contains(char::is_control));
}

fn signal(name: &str, pid: &str) {
    Command::new("sh").args(["-c", &format!("kill -s {name} {pid}")]).assert().success();
}

fn start_a_hung_peer() -> (Lab, Child) {
    let lab = lab(COUNTER, &["hang"]);
    let harness =
        compare(&lab, DIVINE_ALONE).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    wait_until("the peer runs", || lab.path("script.pids").exists());
    (lab, harness)
}

fn wait_for_the_end_of_the_hung_peer(lab: &Lab) {
    for pid in fs::read_to_string(lab.path("script.pids")).unwrap().split_whitespace() {
        // In a container, nobody may reap an orphan.
        let is_zombie = |stat: String| stat.contains(") Z ");
        let stat = || fs::read_to_string(format!("/proc/{pid}/stat"));
        wait_until("the peer is gone", || stat().map_or(true, is_zombie));
    }
}

#[test]
fn ltsmin_without_its_compiler_is_told_from_no_ltsmin() {
    let lab = lab(COUNTER, &[]);
    let run = compare(&lab, &format!("{LTSMIN_ALONE} --ltsmin-compiler nowhere")).assert();
    run.stderr(contains("LTSmin's compiler is missing")).stderr(contains("--ltsmin-compiler"));
}
