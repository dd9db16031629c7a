//! Bars of the time in each phase, and of peak memory.

use super::{Labelled, StudyPage, by_method, case_panel, point};
use crate::report::data::{Case, Curve, Measure, Runs, distinct};
use crate::report::plot::{Category, Chart, Panel, Point, Series};
use crate::report::stats::Spread;

pub fn add(page: &mut StudyPage) {
    let cases = &page.study.cases;
    page.section("Phases and memory");

    let caption = "The forward phase explores the states, and the backward phase clears them.";
    let phases = |case: &Case| phase_panel(case, case.main_curves());
    let panels = cases.iter().map(phases).collect();
    page.figure("phases", "Time in the forward and backward phases", caption, panels);

    let is_no_graph = |curve: &Curve| curve.method.is_ours("no-graph") && curve.was_tried();
    let focus = cases.iter().filter(|case| case.curves.iter().any(is_no_graph));
    if focus.clone().count() < cases.len() {
        let caption = "Where the transitions can be undone, no-graph recomputes the predecessors \
                       that rg stores. Their stores add a difference of their own.";
        let title = "Time in each phase: stored against recomputed predecessors";
        page.figure("phases-no-graph", title, caption, focus.map(phases).collect());
    }

    let panels = cases.iter().map(|case| memory_panel(case, case.main_curves().map(by_method)));
    let caption = "The peak of the resident memory of the whole process.";
    page.figure("memory", "Peak memory", caption, panels.collect());
}

pub fn memory_panel<'a>(case: &Case, curves: impl Iterator<Item = Labelled<'a>>) -> Panel {
    // Steal time casts no doubt on memory.
    let bar = |x, runs: &Runs| {
        Some(Point { high_steal: false, ..point(x, runs, runs.spread(Measure::Memory))? })
    };
    panel(case, Measure::Memory, curves, bar)
}

pub fn phase_panel<'a>(case: &Case, curves: impl Iterator<Item = &'a Curve>) -> Panel {
    panel(case, Measure::Time, curves.map(by_method), |x, runs| {
        let backward = runs.median(Measure::Backward).unwrap_or(0.0);
        let both = runs.median(Measure::Forward).map(|forward| Spread::exactly(forward + backward));
        Some(Point { backward: Some(backward), ..point(x, runs, both)? })
    })
}

fn panel<'a>(
    case: &Case,
    measure: Measure,
    curves: impl Iterator<Item = Labelled<'a>>,
    bar: impl Fn(usize, &Runs) -> Option<Point>,
) -> Panel {
    let counts = shown_worker_counts(case);
    let series = curves.map(|(curve, series)| {
        let bars = counts.iter().enumerate().filter_map(|(x, n)| bar(x, curve.points.get(n)?));
        Series { points: bars.collect(), ..series }
    });
    let categories = counts.iter().map(|&workers| Category {
        label: workers.to_string(),
        oversubscribed: workers > case.cpus,
    });
    case_panel(case, measure.axis_label(), Chart::Bars(categories.collect()), series.collect())
}

/// Bars for every number of workers would be too thin. These are the fewest, the most, the most
/// that fit the CPUs, and one midway to that.
fn shown_worker_counts(case: &Case) -> Vec<usize> {
    let (counts, most_fitting_workers) = (case.worker_counts(), case.most_fitting_workers());
    let midway = counts.iter().rfind(|&&workers| workers * workers <= most_fitting_workers);
    let shown = [counts.first(), midway, Some(&most_fitting_workers), counts.last()];
    distinct(shown.into_iter().flatten().copied())
}
