//! The first page: the paper's figures, from the best rows.

use std::path::Path;

use dvecheck::internals::bench::record::{self, Record, Scale, Status, Verdict};
use dvecheck::internals::report::document::Block;
use dvecheck::internals::report::render::markdown;
use dvecheck::internals::report::sections::Report;

use crate::rows::{compact, compared, ended, figure, find_table, lines, on, report, swept};

fn sweep(model: &str, scale: Scale, workers: &[usize]) -> Vec<Record> {
    let runs = ["rg", "rpg"].into_iter().flat_map(|name| workers.iter().map(move |&n| (name, n)));
    runs.map(|(name, n)| on(model, Some(scale), swept(name, n, 8.0 / n as f64))).collect()
}

fn panel_titles<'a>(report: &'a Report, name: &str) -> Vec<&'a str> {
    figure(report, name).unwrap().panels.iter().map(|panel| panel.title.as_str()).collect()
}

fn commands(report: &Report) -> usize {
    report.pages[0].blocks.iter().filter(|block| matches!(block, Block::Command { .. })).count()
}

#[test]
fn that_of_the_reference_run_is_short_and_in_the_papers_order() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("results/reference");
    let first = &report(record::read_folder(&folder).unwrap().records).pages[0];
    let text = markdown::render(first);
    assert!(text.lines().count() <= 300 && first.figures().count() <= 8);
    let headings = text.lines().filter_map(|line| line.strip_prefix("## ")?.split(':').next());
    let expected =
        "Figure 3, Figure 4, Figure 5, Figure 6, Figure 7, The paper's claims, Definitions";
    assert_eq!(headings.collect::<Vec<_>>().join(", "), expected);
}

#[test]
fn what_the_results_cannot_give_has_its_command() {
    let report = report([swept("rg", 1, 1.0)]);
    assert_eq!((commands(&report), report.pages[0].figures().count()), (5, 0));
    let claims = lines(&report, "claims");
    assert!(claims.iter().all(|claim| claim.contains("cannot tell | It needs ")), "{claims:?}");
}

#[test]
fn a_smaller_model_stands_in_until_the_papers_has_a_run_on_one_worker() {
    let with = |workers| {
        let quick = sweep("solitaire-25", Scale::Quick, &[1, 2]);
        report([quick, sweep("solitaire-33", Scale::Paper, workers)].concat())
    };
    let (without_one, with_one) = (with(&[2]), with(&[1, 2]));
    assert_eq!(panel_titles(&without_one, "figure-3a-speedup"), ["solitaire-25 F1, rpg (shared)"]);
    assert_eq!(panel_titles(&without_one, "figure-4-phases"), ["solitaire-33 F1"]);
    assert_eq!(panel_titles(&with_one, "figure-3a-speedup"), ["solitaire-33 F1, rpg (shared)"]);
    assert_eq!(commands(&without_one), commands(&with_one) + 1);
}

#[test]
fn a_formula_is_plotted_once_from_its_latest_text() {
    let text = |digest: &str, time: &str, workers| -> Vec<_> {
        let rows = sweep("solitaire-33", Scale::Paper, workers).into_iter();
        rows.map(|r| Record { model_digest: Some(digest.into()), time: time.into(), ..r }).collect()
    };
    let rows =
        [text("hb", "2026-03-01T00:00:00Z", &[1, 2]), text("ha", "2026-03-02T00:00:00Z", &[1, 4])];
    let report = report(rows.concat());
    assert_eq!(panel_titles(&report, "figure-3b-time"), ["solitaire-33 F1, rpg (shared)"]);
    assert_eq!(figure(&report, "figure-3b-time").unwrap().panels[0].series[0].points[1].x, 4);
}

#[test]
fn a_missing_bar_is_explained() {
    let mut rows = sweep("solitaire-33", Scale::Paper, &[2]);
    rows[0] = ended(Status::OutOfMemory, rows[0].clone());
    let report = report(rows);
    let caption = &figure(&report, "figure-4-phases").unwrap().caption;
    assert!(caption.ends_with("On solitaire-33 F1, rg (shared): out of memory."), "{caption}");
}

#[test]
fn the_table_has_the_papers_columns_with_the_papers_own_beside_it() {
    let runs = [
        ("divine owcty", 9.0, 900),
        ("divine map", 8.0, 800),
        ("ltsmin cndfs", 1.0, 1),
        ("dvecheck rg", 2.0, 200),
        ("dvecheck rpg", 3.0, 300),
        ("dvecheck auto", 1.0, 1),
    ];
    let mut rows = compared(3, Verdict::Holds, &runs);
    rows.push(compact(Record { seconds: Some(4.0), ..rows[4].clone() }));
    let rows = rows.into_iter().map(|row| on("lamport-5", Some(Scale::Paper), row));
    let report = report(Vec::from_iter(rows));

    let groups = find_table(&report, "results").unwrap().groups();
    let columns = ["DiVinE owcty", "DiVinE map", "rg (shared)", "rpg (compact)"];
    assert_eq!(groups[1..], columns.map(|column| (column, 2)));
    assert_eq!(
        lines(&report, "results"),
        ["lamport-5 F3 | holds | 9.00 | 900 | 8.00 | 800 | 2.00 | 200 | 4.00 | 300"]
    );
    assert_eq!(figure(&report, "figure-7-normalised").unwrap().panels[0].series.len(), 4);

    let published = find_table(&report, "published").unwrap();
    assert!(published.caption.contains("not measured here"));
    assert!(published.notes[0].contains("Saad") && published.notes[0].contains("Sun Fire"));
    assert_eq!(
        lines(&report, "published")[4],
        "Lamport F3 | holds | 153.6 | 14.1 | 282.8 | 12.1 | 51.0 | 5.6 | 370.4 | 3.7"
    );
}
