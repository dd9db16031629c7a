//! A sweep: the table of results, and the order of the parts that follow it.

use super::{StudyPage, bars, bytes_per_state, cells, scaling, scaling_limits, stores};
use crate::report::data::Measure;
use crate::report::document::{Block, Content};
use crate::report::stats::percent;

pub fn add(page: &mut StudyPage) {
    results(page);
    if page.study.cases.iter().any(|case| case.worker_counts().len() > 1) {
        scaling::add(page);
    }
    bars::add(page);
    stores::add(page);
    bytes_per_state::add(page);
    scaling_limits::add(page);
}

fn results(page: &mut StudyPage) {
    let mut table = page.new_table("results", "Results with the most workers that fit the CPUs");
    table.labels(&["Formula", "Verdict", "Algorithm"]).numbers(&["Workers"]);
    table.under("Time (s)", Content::Number, &["whole", "forward", "backward"]);
    table.numbers(&["Speedup", "Efficiency", "Peak MiB"]);
    for (case, curve) in page.study.curves() {
        let workers = case.most_fitting_workers();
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
    if page.study.curves().any(|(_, curve)| curve.speedup(Measure::Time, 1).is_none()) {
        table.note("A speedup needs a finished run with one worker on the same host.");
    }
    if table.rows.is_empty() {
        page.add_and_print(Block::Warning("Every run was skipped.".to_owned()));
    } else {
        page.add_and_print(cells::with_key(table));
    }
}
