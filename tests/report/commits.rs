//! Rows of several commits in one experiment.

use dvecheck::internals::bench::record::{Record, Verdict};
use dvecheck::internals::report::render::terminal;

use crate::rows::{compared, lines, report, swept};

fn at(commit: &str, day: u32, row: Record) -> Record {
    Record { commit: Some(commit.into()), time: format!("2026-03-0{day}T00:00:00Z"), ..row }
}

#[test]
fn a_later_commit_replaces_the_runs_that_it_made_again() {
    let report = report([
        at("zzz", 1, swept("rg", 1, 8.0)),
        at("zzz", 1, swept("rpg", 1, 9.0)),
        at("aaa", 2, swept("rpg", 1, 3.0)),
        at("aaa", 2, swept("rpg", 2, 2.0)),
    ]);
    assert_eq!(
        lines(&report, "sweep-quick-time-from-1"),
        ["ring F1 | rg | 8.00 | –", "ring F1 | rpg | 3.00 | 2.00"]
    );
    assert_eq!(
        lines(&report, "sweep-quick-commits"),
        ["aaa | rpg (shared) | ring | 1–2", "zzz | rg (shared) | ring | 1"]
    );
    assert!(terminal::render(&report.summary).contains("made the same runs: 1 row."));
}

#[test]
fn a_peers_rows_serve_every_commit_and_a_claim_names_that_of_ours() {
    let runs = [("divine map", 8.0, 800), ("dvecheck rg", 2.0, 400), ("dvecheck rpg", 4.0, 100)];
    let rows = compared(1, Verdict::Holds, &runs).into_iter().zip(["old", "old", "new"]);
    let claims = lines(&report(Vec::from_iter(rows.map(|(row, id)| at(id, 1, row)))), "claims");
    assert!(claims[1].contains("4.00× the time") && claims[1].ends_with("1.0.0 at old"));
    assert!(claims[4].contains("8.00× the memory") && claims[4].ends_with("1.0.0 at new"));
}
