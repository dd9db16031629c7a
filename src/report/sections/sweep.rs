//! A sweep: the table of results, and the order of the parts that follow it.

use super::{Part, bars, cells, footprint, scaling, stores, teamwork};
use crate::report::data::Measure;
use crate::report::document::{Block, Column};
use crate::report::stats::percent;

pub fn add(part: &mut Part) {
    results(part);
    if part.study.cases.iter().any(|case| case.worker_counts().len() > 1) {
        scaling::add(part);
    }
    bars::add(part);
    stores::add(part);
    footprint::add(part);
    teamwork::add(part);
}

fn results(part: &mut Part) {
    let mut columns = ["Formula", "Verdict", "Algorithm"].map(Column::label).to_vec();
    columns.push(Column::number("Workers"));
    columns.extend(["whole", "forward", "backward"].map(|t| Column::number(t).under("Time (s)")));
    columns.extend(["Speedup", "Efficiency", "Peak MiB"].map(Column::number));
    let mut table =
        part.new_table("results", "Results with the most workers that fit the CPUs", columns);
    for (case, curve) in part.study.curves() {
        let workers = case.fullest();
        let runs = curve.points.get(&workers);
        let efficiency = curve.efficiency(Measure::Time, workers);
        table.rows.push(vec![
            case.label().into(),
            cells::verdict(case),
            curve.method.label().into(),
            cells::workers(workers, case.cpus).into(),
            cells::time(runs),
            cells::median(runs, Measure::Forward),
            cells::median(runs, Measure::Backward),
            cells::speedup(curve, workers),
            cells::number(efficiency.map(|spread| spread.median), percent),
            cells::median(runs, Measure::Memory),
        ]);
    }
    if part.study.curves().any(|(_, curve)| curve.speedup(Measure::Time, 1).is_none()) {
        table.notes.push("A speedup needs a finished run with one worker on the same host.".into());
    }
    if table.rows.is_empty() {
        part.announce(Block::Warning("Every run was skipped.".to_owned()));
    } else {
        part.announce(cells::with_key(table));
    }
}
