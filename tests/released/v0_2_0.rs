//! The files of release 0.2.0.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use assert_cmd::assert::Assert;
use dvecheck::internals::bench::record;
use predicates::str::contains;
use serde_json::Value;
use tempfile::TempDir;

use crate::{assert_replays, assert_reports_the_stored_tables, json_lines, run_in};

fn stored(name: &str) -> PathBuf {
    crate::folder("0.2.0").join(name)
}

fn run(arguments: &str, out: Option<&TempDir>) -> Assert {
    run_in("0.2.0", arguments.split_whitespace(), out)
}

/// A folder with a copy of the stored results and report.
fn experiment() -> TempDir {
    let out = TempDir::new().unwrap();
    for folder in ["results", "report"] {
        let copy = out.path().join(folder);
        fs::create_dir(&copy).unwrap();
        for file in fs::read_dir(stored(folder)).unwrap().map(Result::unwrap) {
            fs::write(copy.join(file.file_name()), fs::read(file.path()).unwrap()).unwrap();
        }
    }
    out
}

/// Each key under `value`, as `.phases[].name`, and again with its type unless it is null.
fn keys_and_types(path: &str, value: &Value) -> BTreeSet<String> {
    let mut found = BTreeSet::from([path.to_owned()]);
    let kind = match value {
        Value::Null => return found,
        Value::Bool(_) => "flag",
        Value::Number(number) if number.is_f64() => "fraction",
        Value::Number(_) => "whole number",
        Value::String(_) => "text",
        Value::Array(items) => {
            found.extend(items.iter().flat_map(|item| keys_and_types(&format!("{path}[]"), item)));
            "list"
        }
        Value::Object(members) => {
            for (key, member) in members {
                found.extend(keys_and_types(&format!("{path}.{key}"), member));
            }
            "object"
        }
    };
    found.insert(format!("{path}: {kind}"));
    found
}

#[test]
fn every_trace_replays_with_its_parameters() {
    let cases = [
        ("lock.mdve", "lasso", "lock.mdve with N=3, 1 step, then a cycle of 3 steps"),
        ("lock.mdve", "fair-lasso", "lock.mdve with N=3, 3 steps, then a cycle of 3 steps"),
        ("lock.mdve", "ltl", "lock.mdve with N=3, 2 steps"),
        ("lock.mdve", "simulated", "User_3: waiting -> cs"),
        ("tank.dve", "fault", "360 does not fit the byte `level`"),
    ];
    for (model, trace, expected) in cases {
        assert_replays("0.2.0", model, trace, expected);
    }
}

/// `verify.json` has a line for each property of the `.ctl`, `.ltl` and `.mltl` files.
#[test]
fn json_keeps_its_answers_and_every_key_with_its_type() {
    let cases: [(_, _, &[_], _); _] = [
        ("explore", "explore tank.dve --coverage", &[], 0),
        ("explore-stopped", "explore lock.mdve -D N=40 --max-time 0.3 --store compact", &[], 3),
        ("check", "check lock.mdve -D N=3 --fair weak --por", &[], 1),
        ("verify", "verify lock.mdve -D N=3", &[], 1),
        ("verify-faulty", "verify tank.dve", &["A[] level < 100", "A[] 1 / level > 0"], 1),
    ];
    let answers = |lines: &[Value]| -> Vec<_> {
        let keys = ["model", "formula", "name", "verdict", "stopped"];
        lines.iter().map(|line| keys.map(|key| line[key].clone())).collect()
    };
    let keys = |lines: &[Value]| -> BTreeSet<_> {
        lines.iter().flat_map(|line| keys_and_types("", line)).collect()
    };
    for (file, command, formulas, code) in cases {
        let arguments = command.split(' ').chain(formulas.iter().copied());
        let printed = run_in("0.2.0", arguments.chain(["--cores", "1", "--json"]), None).code(code);
        let now = json_lines(&printed.get_output().stdout);
        let then = json_lines(&fs::read(stored(&format!("{file}.json"))).unwrap());
        assert_eq!(answers(&now), answers(&then), "{command}");

        let mut lost = &keys(&then) - &keys(&now);
        // On a busy machine the time may be up before a worker has begun, and its lists are empty.
        lost.retain(|key| code != 3 || !key.contains("[]"));
        assert!(lost.is_empty(), "{command} has lost {lost:?}");
    }
}

#[test]
fn results_of_both_formats_give_their_tables_in_place_of_the_sealed_report() {
    let out = experiment();
    assert_eq!(record::read_folder(&out.path().join("results")).unwrap().records.len(), 20 + 16);
    assert_reports_the_stored_tables("0.2.0", &out);
}

#[test]
fn both_experiments_are_found_by_the_digest_of_their_model() {
    let out = experiment();
    let sweep = "sweep --algorithm rg,auto --cores 1,2 --repeat 1 --por --fair weak";
    let compare = "compare --properties lock.ltl --cores 1 --divine nowhere --ltsmin nowhere";
    for (command, done) in [(sweep, "16 of 16 runs are done"), (compare, "20 of 20 runs are done")]
    {
        run(&format!("{command} --models lock.mdve -D N=3 --resume"), Some(&out))
            .success()
            .stderr(contains(done));
    }
}
