//! Many formulas at once, the peers' settings, and modes.

use dvecheck::Fairness;
use dvecheck::internals::bench::record::Verdict::{Holds, Violated};
use dvecheck::internals::bench::record::{EXPLORATION, PeerSetting, Record, Status};
use dvecheck::internals::report::document::Block;
use dvecheck::internals::report::render::{markdown, terminal};

use crate::rows::{compared, ended, figure, figures, find_table, lines, report, swept};

/// On the nth formula, `rg` takes n seconds, and DiVinE's better algorithm ten times that.
fn formulas(count: usize) -> Vec<Record> {
    let rows = (1..=count).flat_map(|n| {
        let time = n as f64;
        let runs = [
            ("divine owcty", 10.0 * time, 500),
            ("divine map", 999.0, 300),
            ("dvecheck rg", time, 100),
        ];
        compared(n, if n % 2 == 0 { Holds } else { Violated }, &runs)
    });
    rows.collect()
}

#[test]
fn the_cactus_and_the_scatter_plots_have_a_peers_best_and_show_who_did_not_finish() {
    let mut rows = formulas(6);
    for at in [15, 16] {
        rows[at] = ended(Status::OutOfTime, rows[at].clone());
    }
    rows[0].verdict = Some(Holds);
    let report = report(rows);

    let cactus = &figure(&report, "compare-quick-cactus").unwrap().panels[0].series;
    assert_eq!(
        [&cactus[0].label, &cactus[1].label],
        ["DiVinE: 4 of 5", "dvecheck rg (shared): 5 of 5"]
    );
    let steps = [(20.0, 1.0), (30.0, 2.0), (40.0, 3.0), (50.0, 4.0)];
    assert_eq!(cactus[0].pairs, steps.map(|(time, count)| (Some(time), Some(count))));

    let valid = |name| &figure(&report, name).unwrap().panels[0].series[0].pairs;
    let times = [(Some(20.0), Some(2.0)), (Some(40.0), Some(4.0)), (None, Some(6.0))];
    assert_eq!(valid("compare-quick-scatter-time"), &times);
    assert_eq!(valid("compare-quick-scatter-memory")[0], (Some(300.0), Some(100.0)));
    for name in ["compare-quick-cactus", "compare-quick-scatter-time"] {
        assert!(figure(&report, name).unwrap().draw().unwrap().png.starts_with(b"\x89PNG"));
    }
}

#[test]
fn a_wide_comparison_keeps_single_formulas_off_the_terminal_and_out_of_the_figures() {
    let report = report(formulas(30));
    assert!(!terminal::render(&report.summary).contains("ring F7"));
    assert_eq!(figures(&report).count(), 3);
    assert_eq!(lines(&report, "compare-quick-results").len(), 30);
}

#[test]
fn every_disagreement_opens_its_page_with_who_said_what() {
    let mut rows = formulas(4);
    rows[0].verdict = Some(Holds);
    for (row, states) in rows[3..6].iter_mut().zip([7_u64, 8, 7]) {
        (row.formula, row.states) = (EXPLORATION.into(), Some(states.into()));
    }
    (rows[6].verdict, rows[6].comparable) = (Some(Holds), false);
    let report = report(rows);

    let name = "compare-quick-disagreements";
    let first = report.pages[1].blocks.iter().find(|block| matches!(block, Block::Table(_)));
    assert!(matches!(first, Some(Block::Table(table)) if table.name == name));
    assert!(markdown::render(&report.pages[0]).contains("wrong or disputed on 3 formulas"));
    let lines = lines(&report, name);
    assert!(
        lines[0].ends_with("`holds` from divine owcty; `violated` from divine map, dvecheck rg")
    );
    assert!(
        lines[1].ends_with("7 states from divine owcty, dvecheck rg; 8 states from divine map")
    );
    assert!(lines[2].contains("ring F3") && lines[2].contains("has faults"));
    assert_eq!((lines.len(), report.errors.len()), (3, 2));
    assert_eq!(crate::rows::lines(&report, "compare-quick-headline").len(), 1);
}

#[test]
fn each_figure_of_a_peer_comes_from_its_best_setting() {
    let runs = [("divine map", 8.0, 2000), ("divine map", 9.0, 40), ("dvecheck rg", 1.0, 100)];
    let mut rows = compared(1, Violated, &runs);
    for (row, options) in
        rows.iter_mut().zip([(PeerSetting::Roomy, "-i 27"), (PeerSetting::Lean, "-i 16")])
    {
        (row.peer_setting, row.peer_options) = (Some(options.0), Some(options.1.into()));
    }
    let report = report(rows);
    assert_eq!(
        lines(&report, "compare-quick-results"),
        ["ring F1 | violated | 8.00 | 40.0 | 1.00 | 100"]
    );
    assert_eq!(lines(&report, "compare-quick-settings"), ["ring F1 | DiVinE map | -i 27 | -i 16"]);
    assert!(terminal::render(&report.summary).contains("serves it best"));
}

#[test]
fn the_headline_says_whose_each_algorithm_is() {
    let runs = [
        ("ltsmin cndfs", 8.0, 400),
        ("dvecheck rg", 2.0, 800),
        ("dvecheck rpg", 4.0, 400),
        ("dvecheck auto", 1.0, 100),
    ];
    let report = report(compared(1, Holds, &runs));
    let expected = [
        "valid | rg | the paper's | 1 | 4.00× | 0.500×",
        "valid | rpg | the paper's | 1 | 2.00× | 1.00×",
        "valid | auto | not the paper's | 1 | 8.00× | 4.00×",
    ];
    assert_eq!(lines(&report, "compare-quick-headline"), expected);
    let notes = &find_table(&report, "compare-quick-headline").unwrap().notes;
    assert!(notes.iter().any(|note| note.starts_with("auto is not the paper's algorithm")));
}

#[test]
fn modes_have_pages_of_their_own_and_settle_no_claim() {
    let reduced = Record { por: Some(true), ..swept("rg", 2, 4.0) };
    let fair =
        Record { fairness: Some(Fairness::Weak), verdict: Some(Violated), ..swept("rg", 2, 4.0) };
    let report = report([swept("rg", 1, 8.0), reduced, fair]);
    for study in ["sweep-quick", "sweep-quick-por", "sweep-quick-weak"] {
        assert!(!lines(&report, &format!("{study}-results")).concat().contains("2.00×"));
    }
    assert!(report.errors.is_empty());
    assert!(lines(&report, "claims").iter().all(|claim| claim.ends_with(" | –")));
}
