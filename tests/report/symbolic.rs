//! Rows of the symbolic engines, ours and LTSmin's.

use dvecheck::internals::bench::record::Verdict::Holds;
use dvecheck::internals::bench::record::{Engine, Record, Status};
use dvecheck::internals::report::render::terminal;

use crate::rows::{compared, ended, figure, lines, report, swept};

fn symbolic(row: Record) -> Record {
    Record { engine: Some(Engine::Symbolic), store: None, ..row }
}

/// On each formula, LTSmin's seconds or how it ended, and then ours, under a bound of 64 s.
fn comparison(formulas: &[[Result<f64, Status>; 2]]) -> Vec<Record> {
    let rows = formulas.iter().zip(1..).flat_map(|(ends, property)| {
        let runs = [("ltsmin symbolic", 1.0, 100), ("dvecheck symbolic", 1.0, 100)];
        compared(property, Holds, &runs).into_iter().zip(*ends).map(|(row, end)| match end {
            Ok(seconds) => Record { seconds: Some(seconds), ..row },
            Err(status) => ended(status, row),
        })
    });
    rows.map(|row| Record { max_seconds: Some(64.0), ..symbolic(row) }).collect()
}

#[test]
fn a_side_that_met_a_bound_counts_with_its_bound_on_time_and_the_mean_says_so() {
    let (late, full) = (Err(Status::OutOfTime), Err(Status::OutOfMemory));
    let report = report(comparison(&[
        [Ok(4.0), Ok(1.0)],
        [late, Ok(2.0)],
        [full, Ok(16.0)],
        [Ok(32.0), late],
        [late, late],
        [Err(Status::Failed), Ok(3.0)],
    ]));
    // The mean of 4, 32, 4 and a half. Neither of the last two formulas has a ratio.
    assert_eq!(
        lines(&report, "compare-quick-finished"),
        [
            "LTSmin | 64.0 | 6 | 2 | 18.0 | – | – | –",
            "dvecheck symbolic | 64.0 | 6 | 4 | 2.50 | 4 | 3 | 4.00×¶"
        ]
    );
    assert!(terminal::render(&report.summary).contains("¶ Where only one side finished"));
}

#[test]
fn runs_under_another_bound_are_counted_apart() {
    let mut rows = comparison(&[[Ok(4.0), Ok(2.0)]; 5]);
    rows[1].max_seconds = Some(900.0);
    assert_eq!(
        lines(&report(rows), "compare-quick-finished")[1..],
        [
            "dvecheck symbolic | 64.0 | 4 | 4 | 2.00 | 4 | 0 | 2.00×",
            "dvecheck symbolic | 900 | 1 | 1 | 2.00 | 1 | 0 | 2.00×"
        ]
    );
}

#[test]
fn a_page_says_how_often_auto_answered_with_diagrams() {
    let mut rows = compared(1, Holds, &[("dvecheck rg", 2.0, 9), ("dvecheck auto", 1.0, 9)]);
    rows[1].engine = Some(Engine::Symbolic);
    let summary = terminal::render(&report(rows).summary);
    assert!(summary.contains("1 of 2 runs are of auto and were answered by its symbolic engine"));
}

#[test]
fn diagrams_have_no_bytes_for_each_state() {
    let row =
        Record { states: Some(10.into()), whole_space: Some(true), ..swept("symbolic", 1, 1.0) };
    assert!(figure(&report([symbolic(row)]), "sweep-quick-bytes-per-state").is_none());
}
