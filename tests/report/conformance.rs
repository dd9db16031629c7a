//! `scripts/conformance.sh`, on a small folder of its own.

use std::fs;

use assert_cmd::Command;
use assert_cmd::assert::Assert;
use predicates::str::{contains, ends_with};

const HEADER: &str = "file,states,transitions,deadlocks,verdict,source\n";
const LAMP: &str = "process Lamp { state off, on; init off; trans off -> on {}, on -> off {}; }\n";
const WATCHER: &str = "process Watcher { state q; init q; accept q; trans q -> q {}; }\n";

/// Runs the script with one probe, whose row ends as given, and a model with a property and a goal.
fn run(probe: &str, options: &[&str]) -> Assert {
    let folder = tempfile::tempdir().unwrap();
    let model = format!("{LAMP}system async;\n");
    let files = [
        ("probes/lamp.dve", model.clone()),
        ("probes/expected.csv", format!("{HEADER}lamp.dve,{probe},,definition\n")),
        ("beem/lamp.1.dve", model),
        ("beem/lamp.1.prop2.dve", format!("{LAMP}{WATCHER}system async property Watcher;\n")),
        ("beem/expected.csv", format!("{HEADER}lamp.1.dve,2,,,,\nlamp.1.prop2.dve,,,,violated,\n")),
        ("beem/goals.csv", "file,goal,reachable\nlamp.1.dve,Lamp.on,true\n".to_owned()),
    ];
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    Command::new("bash")
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/conformance.sh"))
        .env("DVECHECK_CONFORMANCE", folder.path())
        .args(options)
        .arg(env!("CARGO_BIN_EXE_dvecheck"))
        .assert()
}

#[test]
fn every_engine_and_algorithm_is_one_check() {
    run("2,2,0", &[]).success().stdout("conformance: 8 passed, 0 failed\n");
}

#[test]
fn a_store_goes_to_every_run_and_leaves_out_the_algorithms_that_cannot_use_it() {
    for (store, checks) in [("localized", 8), ("compact", 6)] {
        run("2,2,0", &["--store", store, "--verbose"])
            .success()
            .stdout(contains(format!("'--store' '{store}'")).count(checks))
            .stdout(ends_with(format!("conformance: {checks} passed, 0 failed\n")));
    }
    run("2,2,0", &["--store", "tiny"]).code(2).stderr(contains("not 'tiny'"));
}

#[test]
fn a_wrong_count_is_printed_and_fails_the_run() {
    run("2,3,0", &[])
        .code(1)
        .stdout(contains("transitions: expected 3, got 2"))
        .stdout(ends_with("conformance: 6 passed, 2 failed\n"));
}

#[test]
fn a_property_or_a_goal_has_the_size_of_its_model() {
    run("2,2,0", &["--min-states", "2", "--max-states", "2"]).stdout(contains(" 6 passed"));
    run("2,2,0", &["--max-states", "1"]).stdout(contains(" 2 passed"));
}

#[test]
fn running_nothing_is_a_failure() {
    run("2,2,0", &["--min-states", "3"]).code(1).stdout("conformance: 0 passed, 0 failed\n");
}
