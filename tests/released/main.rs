//! What users stored with a release opens whole in this program.

mod v0_1_0;
mod v0_2_0;

use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::assert::Assert;
use assert_cmd::cargo::cargo_bin_cmd;
use predicates::str::contains;
use serde_json::Value;
use tempfile::TempDir;

fn folder(release: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(release)
}

/// Runs the program among the stored files of a release.
fn run_in<'a>(
    release: &str,
    arguments: impl IntoIterator<Item = &'a str>,
    out: Option<&TempDir>,
) -> Assert {
    let mut command = cargo_bin_cmd!("dvecheck");
    command.current_dir(folder(release)).args(arguments);
    if let Some(out) = out {
        command.arg("--out").arg(out.path());
    }
    command.assert()
}

fn assert_replays(release: &str, model: &str, trace: &str, expected: &str) {
    run_in(release, ["replay", model, &format!("{trace}.itf.json")], None)
        .success()
        .stdout(contains("confirmed"))
        .stdout(contains(expected));
}

fn assert_reports_the_stored_tables(release: &str, out: &TempDir) {
    run_in(release, ["report"], Some(out)).success().stderr("");
    let [now, then] = [out.path().join("report"), folder(release)].map(|folder| {
        let mut tables = tables(&folder.join("tables.tex"));
        // The claims are judged from the measurements, which follow them.
        assert!(tables.remove(0).contains("{tab:claims}") && !tables.is_empty());
        tables
    });
    assert_eq!(now, then);
}

fn json_lines(text: &[u8]) -> Vec<Value> {
    serde_json::Deserializer::from_slice(text).into_iter().map(Result::unwrap).collect()
}

/// The tables of a LaTeX file, without the prose between them, which is free to change.
fn tables(path: &Path) -> Vec<String> {
    let text = fs::read_to_string(path).unwrap();
    let tables = text.split("\\begin{longtable}").skip(1);
    tables.map(|rest| rest.split_once("\\end{longtable}").unwrap().0.to_owned()).collect()
}
