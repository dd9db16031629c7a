//! Ratios to the peers, the normalised weights, and whose figures are whose.

use dvecheck::internals::bench::record::Verdict::{Holds, Violated};
use dvecheck::internals::bench::record::{Record, Status};
use dvecheck::internals::report::document::Tone;
use dvecheck::internals::report::render::terminal;

use crate::rows::{compared, ended, find_table, lines, report};

fn three_formulas() -> Vec<Record> {
    let formula = |property, verdict, [owcty, cndfs, rg]: [(f64, u64); 3]| {
        let runs = [("divine owcty", owcty), ("ltsmin cndfs", cndfs), ("dvecheck rg", rg)];
        compared(property, verdict, &runs.map(|(name, (time, memory))| (name, time, memory)))
    };
    [
        formula(1, Holds, [(100.0, 400), (40.0, 800), (10.0, 200)]),
        formula(2, Holds, [(16.0, 800), (20.0, 800), (1.0, 100)]),
        formula(3, Violated, [(1.0, 50), (2.0, 100), (4.0, 200)]),
    ]
    .concat()
}

#[test]
fn ratios_are_to_the_best_peer_on_each_formula() {
    assert_eq!(
        lines(&report(three_formulas()), "compare-quick-ratios"),
        [
            "ring F1 | holds | LTSmin cndfs | 4.00× | DiVinE owcty | 2.00×",
            "ring F2 | holds | DiVinE owcty | 16.0× | DiVinE owcty | 8.00×",
            "ring F3 | violated | DiVinE owcty | 0.250× | DiVinE owcty | 0.250×",
        ]
    );
    assert_eq!(
        lines(&report(three_formulas()), "compare-quick-headline"),
        [
            "valid | rg | the paper's | 2 | 8.00× | 4.00×",
            "invalid | rg | the paper's | 1 | 0.250× | 0.250×"
        ]
    );
}

#[test]
fn every_formula_weighs_the_same_in_the_histograms() {
    // For the time of valid formulas: (1 + 0.8) / 2, (0.4 + 1) / 2 and (0.1 + 0.05) / 2.
    assert_eq!(
        lines(&report(three_formulas()), "compare-quick-normalised"),
        [
            "DiVinE owcty | 0.900 | 0.250 | 0.750 | 0.250",
            "LTSmin cndfs | 0.700 | 0.500 | 1.00 | 0.500",
            "rg | 0.0750 | 1.00 | 0.188 | 1.00",
        ]
    );
}

#[test]
fn a_formula_that_one_tool_failed_counts_for_none_in_the_histograms() {
    let mut rows = three_formulas();
    rows[1] = ended(Status::Failed, rows[1].clone());
    let report = report(rows);
    assert!(lines(&report, "compare-quick-normalised")[0].starts_with("DiVinE owcty | 0.800 |"));
    assert_eq!(
        lines(&report, "compare-quick-results")[0],
        "ring F1 | holds | 100 | 400 | failed | – | 10.0 | 200"
    );
    assert!(lines(&report, "compare-quick-ratios")[0].contains("DiVinE owcty | 10.0×"));
}

#[test]
fn faulty_and_disputed_formulas_have_no_ratio() {
    let mut rows = three_formulas();
    rows[2].comparable = false;
    rows[3].verdict = Some(Violated);
    let report = report(rows);
    let ratios = lines(&report, "compare-quick-ratios");
    assert!(!ratios[0].contains('×') && !ratios[1].contains('×'), "{ratios:?}");
    assert!(ratios[1].starts_with("ring F2 | disputed"));
    assert_eq!(report.errors.len(), 1);
}

#[test]
fn no_ratio_crosses_hosts_or_numbers_of_workers() {
    let changes: [fn(&mut Record); 2] = [|row| row.host = "south".into(), |row| row.cores = 2];
    for change in changes {
        let mut rows = compared(1, Holds, &[("divine owcty", 9.0, 900), ("dvecheck rg", 1.0, 100)]);
        assert!(terminal::render(&report(rows.clone()).summary).contains("9.00×"));
        change(&mut rows[0]);
        assert!(!terminal::render(&report(rows).summary).contains('×'));
    }
}

#[test]
fn our_owcty_is_labelled_as_ours_and_is_no_peer() {
    let mut rows = compared(
        1,
        Holds,
        &[("divine owcty", 0.0, 0), ("dvecheck owcty", 9.0, 900), ("dvecheck rg", 1.0, 100)],
    );
    rows[0] = ended(Status::Missing, rows[0].clone());
    let report = report(rows);
    let groups = find_table(&report, "compare-quick-results").unwrap().groups();
    assert_eq!(groups, [("", 2), ("our owcty", 2), ("rg", 2)]);
    assert!(find_table(&report, "compare-quick-ratios").is_none());
    assert!(terminal::render(&report.summary).contains("DiVinE was not installed"));
}

#[test]
fn our_losses_are_bold() {
    let report = report(three_formulas());
    let bold = |name| -> Vec<_> {
        let cells = find_table(&report, name).unwrap().rows.iter().flatten();
        cells.filter(|cell| cell.tone != Tone::Plain).map(|cell| &cell.text).collect()
    };
    assert_eq!(bold("compare-quick-results"), ["4.00", "200"]);
    assert_eq!(bold("compare-quick-ratios"), ["0.250×", "0.250×"]);
    assert_eq!(bold("compare-quick-headline"), ["0.250×", "0.250×"]);
}

#[test]
fn a_ratio_says_if_a_peer_did_not_finish() {
    let mut rows = three_formulas();
    rows[1] = ended(Status::OutOfTime, rows[1].clone());
    let report = report(rows);
    let marks = |name| -> Vec<_> {
        lines(&report, name).iter().map(|line| line.matches("×§").count()).collect()
    };
    assert_eq!(marks("compare-quick-ratios"), [2, 0, 0]);
    assert_eq!(marks("compare-quick-headline"), [2, 0]);
    assert!(terminal::render(&report.summary).contains("§ A run of a peer's did not finish"));
}
