//! A comparison on many formulas, seen whole: the cactus plot and the scatter plots.

use super::{StudyPage, cells};
use crate::bench::record::Tool;
use crate::report::data::{Case, CaseKind, Curve, Measure, Method, Study, group_by};
use crate::report::document::{Cell, Content};
use crate::report::metrics::{self, Ratio};
use crate::report::plot::{Chart, Pair, Panel, Series, Style};
use crate::report::stats::{Spread, counted, significant};

/// With fewer formulas, these figures say no more than the table.
const FEWEST_FORMULAS: usize = 5;

/// One of our algorithms, or a peer with whichever of its own is best on each formula.
struct MethodGroup<'a> {
    methods: Vec<&'a Method>,
    label: String,
}

impl<'a> MethodGroup<'a> {
    fn all(study: &'a Study) -> Vec<Self> {
        let methods = study.methods();
        let groups = methods.chunk_by(|a, b| a.is_peer() && a.tool == b.tool).map(|methods| {
            let label = match methods[0].tool {
                Tool::Dvecheck => methods[0].full_label(),
                peer => Method::tool_name(peer).to_owned(),
            };
            Self { methods: methods.to_vec(), label }
        });
        groups.collect()
    }

    fn best(&self, case: &Case, measure: Measure) -> Option<f64> {
        Some(metrics::best(case, measure, |method| self.methods.contains(&method))?.1)
    }

    fn curves<'c>(&self, case: &'c Case) -> impl Iterator<Item = &'c Curve> {
        case.curves.iter().filter(|curve| self.methods.contains(&&curve.method))
    }

    fn tried(&self, case: &Case) -> bool {
        self.curves(case).any(Curve::was_tried)
    }

    /// The most time that a run was allowed.
    fn bound(&self, case: &Case) -> Option<f64> {
        self.curves(case).flat_map(Curve::rows).filter_map(|row| row.max_seconds).reduce(f64::max)
    }
}

pub fn add(page: &mut StudyPage) {
    let study = page.study;
    // Where the tools differ, we cannot tell who did the job.
    let is_sound = |case: &&Case| case.is_comparable() || case.finished().next().is_none();
    let cases: Vec<_> = study.cases.iter().filter(is_sound).collect();
    if cases.len() < FEWEST_FORMULAS {
        return;
    }
    let groups = MethodGroup::all(study);
    page.section("All formulas at once");
    finished(page, &groups, &cases);
    cactus(page, &groups, &cases);
    scatter(page, &groups, &cases, Measure::Time);
    scatter(page, &groups, &cases, Measure::Memory);
}

fn finished(page: &mut StudyPage, groups: &[MethodGroup], cases: &[&Case]) {
    let caption = format!("What was finished, of {}", counted(cases.len(), "formula"));
    let mut table = page.new_table("finished", caption);
    table.labels(&["Tool"]).numbers(&["Bound (s)", "Tried", "Finished", "Median time (s)"]);
    let either = ["formulas", "by one only", "times faster"];
    table.under("Where it or a peer finished", Content::Number, &either);
    for group in groups {
        let tried = cases.iter().copied().filter(|case| group.tried(case));
        for (bound, cases) in group_by(tried, |case| group.bound(case).map(significant)) {
            let (times, method) = (times(group, &cases), group.methods[0]);
            let mut row = vec![
                (&group.label).into(),
                bound.map_or_else(Cell::missing, Cell::from),
                cases.len().to_string().into(),
                times.len().to_string().into(),
                cells::number(Spread::of(times), |times| significant(times.median)),
            ];
            row.extend(against_the_peers(method, &cases));
            table.rows.push(row);
        }
    }
    table.note("A peer counts with its best algorithm on each formula. Times faster is the geometric mean of the best peer's time over ours.");
    if let left_out @ 1.. = page.study.cases.len() - cases.len() {
        table.note(format!("Left out, for a disagreement or for faults: {left_out}."));
    }
    page.add_and_print(cells::with_key(table));
}

fn against_the_peers(method: &Method, cases: &[&Case]) -> [Cell; 3] {
    let ratios = cases.iter().filter_map(|case| Ratio::where_either_finished(case, method));
    let ratios: Vec<_> = ratios.filter(|_| method.is_original()).collect();
    let unfinished = ratios.iter().filter(|ratio| ratio.rests_on_unfinished).count();
    let mean = Ratio::mean(&ratios);
    let count = |count: usize| cells::number(mean, |_| count.to_string());
    [count(ratios.len()), count(unfinished), cells::marked_ratio(mean, "¶")]
}

/// The shortest first.
fn times(group: &MethodGroup, cases: &[&Case]) -> Vec<f64> {
    let mut times: Vec<_> =
        cases.iter().filter_map(|case| group.best(case, Measure::Time)).collect();
    times.sort_by(f64::total_cmp);
    times
}

fn cactus(page: &mut StudyPage, groups: &[MethodGroup], cases: &[&Case]) {
    let methods: Vec<_> = groups.iter().map(|group| group.methods[0]).collect();
    let series = groups.iter().map(|group| {
        let times = times(group, cases);
        let tried = cases.iter().filter(|case| group.tried(case)).count();
        let label = format!("{}: {} of {tried}", group.label, times.len());
        let steps = times.into_iter().zip(1..).map(|(time, n)| (Some(time), Some(f64::from(n))));
        Series::of_pairs(label, group.methods[0].style_among(&methods), steps.collect())
    });
    let panel = Panel {
        title: format!("{} (higher is better)", counted(cases.len(), "formula")),
        subtitle: "our times include compiling the model, and the peers' do not".to_owned(),
        x_label: "Seconds for each",
        y_label: "Formulas finished",
        chart: Chart::Cactus,
        series: series.collect(),
    };
    let caption = "How many formulas each tool finishes if it is given this long for each. The \
                   legend has the number finished, and the number that it tried.";
    page.figure("cactus", "Formulas finished against time", caption, vec![panel]);
}

fn scatter(page: &mut StudyPage, groups: &[MethodGroup], cases: &[&Case], measure: Measure) {
    let (name, title, x_label, y_label) = match measure {
        Measure::Memory => ("memory", "Peak memory", "The peer's MiB", "Our MiB"),
        _ => ("time", "Time", "The peer's seconds", "Our seconds"),
    };
    let among = |test: fn(&Method) -> bool| groups.iter().filter(move |it| test(it.methods[0]));
    let pairings = among(Method::is_peer)
        .flat_map(|peer| among(Method::is_original).map(move |own| (peer, own)));
    let panels = pairings.map(|(peer, own)| {
        let series = CaseKind::ALL.into_iter().zip(0..).map(|(kind, index)| {
            let met =
                cases.iter().filter(|c| c.kind() == Some(kind) && peer.tried(c) && own.tried(c));
            let pairs = met.map(|case| (peer.best(case, measure), own.best(case, measure)));
            let pairs: Vec<Pair> = pairs.filter(|(x, y)| x.or(*y).is_some()).collect();
            Series::of_pairs(kind.name().to_owned(), Style::nth(index), pairs)
        });
        Panel {
            title: format!("{} against {}", own.label, peer.label),
            subtitle: "below the dashed line, ours is better".to_owned(),
            x_label,
            y_label,
            chart: Chart::Scatter,
            series: series.collect(),
        }
    });
    let caption = "One point for each formula, with the peer's best algorithm and setting. The \
                   faint diagonals are powers of ten. A cross on an edge says that only the other \
                   side finished.";
    let title = format!("{title} on each formula, against the peers");
    page.figure(&format!("scatter-{name}"), &title, caption, panels.collect());
}
