//! The files of release 0.1.0.

use std::fs;
use std::path::PathBuf;

use assert_cmd::assert::Assert;
use dvecheck::internals::bench::record::{self, Status};
use predicates::str::contains;
use tempfile::TempDir;

use crate::{assert_replays, assert_reports_the_stored_tables, json_lines, run_in};

const RESULTS: &str = "sweep-quick-20261224T163233180Z.csv";

/// The command that wrote [`RESULTS`], but for its cores.
const SWEEP: &str = "sweep --models token-ring-3.dve --algorithm rg,peel";

fn stored(name: &str) -> PathBuf {
    crate::folder("0.1.0").join(name)
}

fn run(arguments: &str, out: Option<&TempDir>) -> Assert {
    run_in("0.1.0", arguments.split_whitespace(), out)
}

/// A folder whose `results/` has a copy of the stored sweep.
fn experiment() -> TempDir {
    let out = TempDir::new().unwrap();
    fs::create_dir(out.path().join("results")).unwrap();
    fs::copy(stored(RESULTS), out.path().join("results").join(RESULTS)).unwrap();
    out
}

#[test]
fn every_kind_of_trace_replays_to_its_end() {
    let cases = [
        ("dial", "lasso", "back in state 4"),
        ("dial", "finite", "angle = 2, seen[1] = 1"),
        ("dial", "nested", "Dial: off -> on"),
        ("overflow", "fault", "256 does not fit the byte `x`"),
        ("assertion", "assertion", "assertion failed: `x < 2`"),
        ("mailbox", "mailbox", "box = [{1, -300}, {2, -300}]"),
        ("mailbox", "mailbox", "Never: accepting -> accepting"),
    ];
    for (model, trace, expected) in cases {
        assert_replays("0.1.0", &format!("{model}.dve"), trace, expected);
    }
}

#[test]
fn a_property_file_has_its_formulas_and_their_verdicts() {
    let checked = run("check token-ring-3.dve --json", None).code(1);
    let reports = json_lines(&checked.get_output().stdout);
    let answers: Vec<_> = reports
        .iter()
        .map(|r| ["formula", "verdict"].map(|key| r[key].as_str().unwrap()))
        .collect();
    assert_eq!(answers, [["wait_0 ==> cs_0", "holds"], ["A[]<>(cs_0)", "violated"]]);
}

#[test]
fn results_give_the_tables_that_they_gave() {
    let out = experiment();
    assert_reports_the_stored_tables("0.1.0", &out);
}

#[test]
fn a_sweep_is_found_though_the_default_store_of_all_its_runs_has_changed() {
    let out = experiment();
    run("sweep --models token-ring-3.dve --algorithm peel --cores 1,2 --resume", Some(&out))
        .success()
        .stderr(contains("4 of 4 runs are done"));
}

#[test]
fn a_sweep_resumes_on_the_store_that_it_began_with() {
    let out = experiment();
    run(&format!("{SWEEP} --cores 1..3 --resume"), Some(&out))
        .success()
        .stderr(contains("8 of 12 runs are done"))
        .stderr(contains("peel stays on the shared store"));

    let results = out.path().join("results");
    assert!(
        fs::read(results.join(RESULTS)).unwrap().starts_with(&fs::read(stored(RESULTS)).unwrap())
    );
    let rows = record::read_folder(&results).unwrap().records;
    // The stored rows are from another host, so their formulas are measured again on this one.
    assert_eq!(rows.len(), 8 + 12);
    assert!(rows.iter().all(|row| row.status == Status::Ok && !row.is_compact()));
}

#[test]
fn a_store_that_is_asked_for_is_added_to_a_resumed_sweep() {
    let out = experiment();
    run(&format!("{SWEEP} --cores 1 --store shared,compact --resume"), Some(&out))
        .success()
        .stderr(contains("4 of 6 runs are done"));
    let rows = record::read_folder(&out.path().join("results")).unwrap().records;
    assert_eq!((rows.len(), rows.iter().filter(|row| row.is_compact()).count()), (8 + 6, 2));
}
