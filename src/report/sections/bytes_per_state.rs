//! Bytes for each state: the peak memory of the runs that visit a whole model, over its size.

use super::{StudyPage, case_panel, cells, stores};
use crate::bench::families::KNOWN;
use crate::bench::record::Record;
use crate::report::data::{Case, Curve, Measure, Method, Runs, distinct, group_by};
use crate::report::plot::{Category, Chart, Panel, Point, Series};
use crate::report::stats::{Spread, counted, grouped, ratio, significant};

/// What one algorithm on one store needed for a model.
struct Footprint<'a> {
    curve: &'a Curve,
    runs: &'a Runs,
    states: u64,
    bytes: Spread,
}

type Measured<'a> = (&'a Case, Vec<Footprint<'a>>);

pub fn add(page: &mut StudyPage) {
    let cases = page.study.cases.iter().map(|case| (case, footprints(case)));
    let cases: Vec<Measured> = cases.filter(|(_, footprints)| !footprints.is_empty()).collect();
    if cases.is_empty() {
        return;
    }
    page.section("Bytes for each state");
    // The memory depends on the formula, so the bars of a model share one.
    let models = cases.chunk_by(|a, b| a.0.model == b.0.model);
    let shown = models.filter_map(|cases| cases.iter().rev().max_by_key(|case| case.1.len()));
    let title = "Bytes for each state (small models mostly show the size of the process)";
    let caption = "The peak resident memory over the number of states, for the runs that are known \
                   to have visited them all. It counts the store, what the algorithm keeps beside \
                   it, and the program itself, whose fixed size is most of a small model's figure. \
                   Each model is shown on the formula with the most bars, and at its own scale.";
    page.figure("bytes-per-state", title, caption, shown.map(panel).collect());

    // Results from before the compact store keep the very tables that they were published with.
    if page.study.records().any(Record::is_compact) {
        table(page, &cases);
    }
}

/// With the most workers that fit the CPUs.
fn footprints(case: &Case) -> Vec<Footprint<'_>> {
    let plain = case
        .curves
        .iter()
        .filter(|curve| curve.method.is_original() && curve.method.store.is_some());
    let footprints = plain.filter_map(|curve| {
        let runs = curve.points.get(&case.most_fitting_workers())?;
        let states = runs.finished().find_map(whole_size)?;
        let bytes = runs.spread_of(|row| ratio(row.peak_bytes? as f64, whole_size(row)? as f64))?;
        Some(Footprint { curve, runs, states, bytes })
    });
    footprints.collect()
}

/// The states that a run visited, if its row or the known size of its model says that they are all.
fn whole_size(row: &Record) -> Option<u64> {
    let known =
        KNOWN.iter().find(|known| row.family.is_some() && known.instance.to_string() == row.model);
    row.size().filter(|&states| {
        row.whole_space == Some(true) || known.is_some_and(|known| known.states == states)
    })
}

fn panel((case, footprints): &Measured) -> Panel {
    let mut algorithms = distinct(footprints.iter().map(|each| &each.curve.method));
    algorithms.dedup_by_key(|method| method.algorithm.clone());
    let by_store = group_by(footprints, |each| stores::order(each.curve));
    let series = by_store.into_values().map(|footprints| {
        let bars = footprints.iter().filter_map(|each| {
            let x = algorithms.iter().position(|a| a.is_ours(&each.curve.method.algorithm))?;
            Some(Point::new(x, each.bytes))
        });
        Series { points: bars.collect(), ..stores::series(footprints[0].curve) }
    });
    // Too many workers for the CPUs cast no doubt on memory.
    let category = |it: &&Method| Category { label: it.algorithm.clone(), oversubscribed: false };
    let chart = Chart::Bars(algorithms.iter().map(category).collect());
    let (states, workers) =
        (grouped(footprints[0].states), counted(case.most_fitting_workers(), "worker"));
    Panel {
        subtitle: format!("{states} states, {workers}"),
        x_label: "",
        ..case_panel(case, "Bytes for each state", chart, series.collect())
    }
}

fn table(page: &mut StudyPage, cases: &[Measured]) {
    let mut table = page.new_table("bytes-per-state", "Bytes for each state");
    table.labels(&["Formula", "Algorithm", "Store"]);
    table.numbers(&["Workers", "States", "Peak MiB", "Bytes a state"]);
    table.is_detail = true;
    table.note("A small model mostly shows the fixed size of the process.");
    for (case, footprints) in cases {
        table.rows.extend(footprints.iter().map(|&Footprint { curve, runs, states, bytes }| {
            vec![
                case.label().into(),
                (&curve.method.algorithm).into(),
                curve.store().into(),
                cells::workers(runs.workers(), case.cpus).into(),
                grouped(states).into(),
                cells::median(Some(runs), Measure::Memory),
                significant(bytes.median).into(),
            ]
        }));
    }
    page.table(table);
}
