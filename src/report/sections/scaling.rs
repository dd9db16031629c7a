//! Speedup, efficiency and execution time against the number of workers.

use super::{Labelled, StudyPage, by_method, case_panel, cells, point};
use crate::report::data::{Case, Curve, Measure, Runs, distinct};
use crate::report::document::Content;
use crate::report::metrics;
use crate::report::plot::{Chart, Ideal, Panel, Point, Series};
use crate::report::stats::{Spread, mean, percent};

/// The measures of time, with what each adds to a file's name and to a title.
pub const SCOPES: [(Measure, &str, &str); 3] = [
    (Measure::Time, "", "the whole run"),
    (Measure::Forward, "-forward", "the forward phase"),
    (Measure::Backward, "-backward", "the backward phase"),
];

/// More columns than this do not fit a page, and only half as many if they show a spread.
const WORKER_COUNTS_PER_TABLE: usize = 16;

/// What is plotted against the workers.
#[derive(Clone, Copy)]
pub enum Quantity {
    Plain(Measure),
    Speedup(Measure),
    Efficiency,
}

impl Quantity {
    fn at(self, curve: &Curve, workers: usize) -> Option<Spread> {
        match self {
            Self::Plain(measure) => curve.points.get(&workers)?.spread(measure),
            Self::Speedup(measure) => curve.speedup(measure, workers),
            Self::Efficiency => Some(curve.efficiency(Measure::Time, workers)?.map(|x| 100.0 * x)),
        }
    }

    pub fn points(self, curve: &Curve) -> Vec<Point> {
        let points = curve.points.iter();
        points
            .filter_map(|(&workers, runs)| point(workers, runs, self.at(curve, workers)))
            .collect()
    }

    /// A line for each curve, under its series.
    pub fn lines<'a>(self, case: &Case, curves: impl Iterator<Item = Labelled<'a>>) -> Panel {
        self.panel(case, curves.map(|(c, it)| Series { points: self.points(c), ..it }).collect())
    }

    pub fn panel(self, case: &Case, series: Vec<Series>) -> Panel {
        let (y_label, ideal) = match self {
            Self::Plain(measure) => (measure.axis_label(), None),
            Self::Speedup(_) => ("Speedup", Some(Ideal::Speedup)),
            Self::Efficiency => ("Efficiency (%)", Some(Ideal::Efficiency)),
        };
        case_panel(case, y_label, Chart::Lines { cpus: case.cpus, ideal }, series)
    }
}

pub fn add(page: &mut StudyPage) {
    if page.study.curves().any(|(_, curve)| curve.speedup(Measure::Time, 1).is_some()) {
        page.section("Speedup and efficiency");
        for (measure, suffix, scope) in SCOPES {
            let caption =
                format!("The time of {scope} with one worker, over its time with several.");
            let (name, title) = (format!("speedup{suffix}"), format!("Speedup of {scope}"));
            show(page, Quantity::Speedup(measure), &name, &title, &caption);
        }
        let caption = "The speedup of the whole run, over the number of workers.";
        show(page, Quantity::Efficiency, "efficiency", "Parallel efficiency (%)", caption);
        average_efficiency(page);
    }
    page.section("Execution time");
    for (measure, suffix, scope) in SCOPES {
        let caption = format!("The wall-clock time of {scope}. Each panel has its own scale.");
        let (name, title) = (format!("time{suffix}"), format!("Execution time of {scope} (s)"));
        show(page, Quantity::Plain(measure), &name, &title, &caption);
    }
}

/// A figure, and the same numbers as a table.
fn show(page: &mut StudyPage, quantity: Quantity, name: &str, title: &str, caption: &str) {
    let study = page.study;
    let panels =
        study.cases.iter().map(|case| quantity.lines(case, case.main_curves().map(by_method)));
    page.figure(name, title, caption, panels.collect());

    let counts = distinct(study.cases.iter().flat_map(Case::worker_counts));
    let has_repeats = study.runs().any(Runs::is_repeated);
    for counts in counts.chunks(WORKER_COUNTS_PER_TABLE / if has_repeats { 2 } else { 1 }) {
        let name = format!("{name}-from-{}", counts[0]);
        let mut table = page.new_table(&name, format!("{title}, by number of workers"));
        let titles: Vec<_> =
            counts.iter().map(|&n| cells::workers(n, study.setting.cpus)).collect();
        table.labels(&["Formula", "Algorithm"]).under("", Content::Number, &titles);
        table.is_detail = true;
        for (case, curve) in study.curves().filter(|(_, curve)| !quantity.points(curve).is_empty())
        {
            let mut row = vec![case.label().into(), curve.method.label().into()];
            row.extend(counts.iter().map(|&workers| {
                cells::measured(curve.points.get(&workers), quantity.at(curve, workers))
            }));
            table.rows.push(row);
        }
        page.table(table);
    }
}

fn average_efficiency(page: &mut StudyPage) {
    let study = page.study;
    let caption = "Average efficiency, where several workers had a CPU each";
    let mut table = page.new_table("average-efficiency", caption);
    table.labels(&["Algorithm"]).numbers(&["Points", "Whole run", "Forward", "Backward"]);
    for method in study.methods() {
        let curves = || study.curves().map(|(_, curve)| curve).filter(|c| c.method == *method);
        let points = SCOPES.map(|(measure, ..)| metrics::efficiencies(curves(), measure));
        if !points[0].is_empty() {
            let mut row = vec![method.label().into(), points[0].len().to_string().into()];
            row.extend(
                points.map(|points| cells::number(mean(points.iter().map(|p| p.1)), percent)),
            );
            table.rows.push(row);
        }
    }
    page.table(table);
}
