//! A comparison with the peers: time and memory, ratios, and the normalised histograms.

use super::{Part, cells, point};
use crate::bench::record::{Status, Verdict};
use crate::report::data::{Case, Measure, Method, Study, distinct};
use crate::report::document::{Block, Cell, Column, Tone};
use crate::report::metrics::{self, Normalised, runs_of};
use crate::report::paper;
use crate::report::plot::{Category, Chart, Panel, Point, Series};
use crate::report::stats::{Spread, counted, geometric_mean, significant, times};

const MEASURES: [(Measure, &str); 2] = [(Measure::Time, "Time"), (Measure::Memory, "Memory")];
const KINDS: [(Verdict, &str); 2] = [(Verdict::Holds, "valid"), (Verdict::Violated, "invalid")];
const FORMULAS_PER_FIGURE: usize = 12;

pub fn add(part: &mut Part) {
    part.add(Block::Subsection("Time and memory".to_owned()));
    for caveat in caveats(part.study) {
        part.announce(Block::Warning(caveat));
    }
    results(part);
    if part.study.setting.scale.is_some() {
        part.table(paper::table(part.name("published")));
    }
    dots(part);
    ratios(part);
    histograms(part);
}

fn caveats(study: &Study) -> Vec<String> {
    let methods = study.methods();
    let missing = study.records().filter(|row| row.status == Status::Missing).map(|row| row.tool);
    let missing =
        distinct(missing).into_iter().filter(|&tool| methods.iter().all(|m| m.tool != tool));
    let mut caveats: Vec<_> = missing
        .map(|tool| {
            let name = Method::tool_name(tool);
            format!("{name} was not installed. To add it, put it on the PATH or pass --{tool} to compare.")
        })
        .collect();
    if methods.iter().any(|method| method.is_reimplementation()) {
        let text = "The algorithms labelled \"our\" are dvecheck's own implementations. Their \
                    figures are not those of DiVinE or LTSmin.";
        caveats.push(text.to_owned());
    }
    let faulty = study.cases.iter().filter(|case| case.finished().any(|row| !row.comparable));
    let faulty: Vec<String> = faulty.map(Case::label).collect();
    if !faulty.is_empty() {
        caveats.push(format!(
            "Not comparable, because the peers' compiled models do not see faults, and so left out \
             of ratios and histograms: {}.",
            faulty.join(", ")
        ));
    }
    caveats
}

fn results(part: &mut Part) {
    let study = part.study;
    let methods = study.methods();
    let mut columns = vec![Column::label("Formula"), Column::label("Verdict")];
    for method in &methods {
        columns.extend(["s", "MiB"].map(|unit| Column::number(unit).under(method.label())));
    }
    let workers = counted(study.setting.workers.unwrap_or_default(), "worker");
    let caption = format!("Time and peak memory with {workers}, as measured here");
    let mut table = part.new_table("results", caption, columns);
    for case in &study.cases {
        let mut row = vec![case.label().into(), cells::verdict(case)];
        for runs in methods.iter().map(|method| runs_of(case, method)) {
            row.extend([cells::time(runs), cells::median(runs, Measure::Memory)]);
        }
        table.rows.push(row);
    }
    if let Some(seconds) = Spread::of(study.records().filter_map(|row| row.peer_compile_seconds)) {
        table.notes.push(format!(
            "Our times include compiling the model. The peers' leave it out: it took them {} to {} s.",
            significant(seconds.low),
            significant(seconds.high)
        ));
    }
    part.announce(cells::with_key(table));
}

fn series(study: &Study, points: impl Fn(&Method) -> Vec<Point>) -> Vec<Series> {
    let series = study.methods().into_iter().map(|method| {
        // A picture travels without the page that says whose the bare names are.
        let is_named = method.is_peer() || method.is_reimplementation();
        let label = format!("{}{}", if is_named { "" } else { "dvecheck " }, method.label());
        Series { label, style: method.style(), points: points(method) }
    });
    series.collect()
}

fn category(study: &Study, label: String) -> Category {
    Category { label, oversubscribed: study.setting.workers > Some(study.setting.cpus) }
}

fn dots(part: &mut Part) {
    let study = part.study;
    for (cases, page) in study.cases.chunks(FORMULAS_PER_FIGURE).zip(1..) {
        let categories = cases.iter().map(|case| {
            category(study, format!("{}\n{} {}", case.model, case.tag, cells::verdict(case).text))
        });
        let panels = MEASURES.map(|(measure, title)| Panel {
            title: format!("{title} (log scale; lower is better)"),
            subtitle: String::new(),
            x_label: "",
            y_label: measure.axis_label(),
            chart: Chart::Dots(categories.clone().collect()),
            series: series(study, |method| {
                let runs =
                    cases.iter().enumerate().filter_map(|(x, c)| Some((x, runs_of(c, method)?)));
                runs.filter_map(|(x, runs)| point(x, runs, runs.spread(measure))).collect()
            }),
        });
        let name = if page == 1 { "formulas".to_owned() } else { format!("formulas-{page}") };
        let caption = "The measured table as a picture.";
        part.figure(&name, "Time and peak memory on each formula", caption, panels.into());
    }
}

fn ratios(part: &mut Part) {
    let study = part.study;
    let (peers, mut ours): (Vec<_>, Vec<_>) =
        study.methods().into_iter().partition(|m| m.is_peer());
    ours.retain(|method| !method.is_reimplementation());
    if peers.is_empty() || ours.is_empty() {
        return;
    }
    let mut columns = vec![Column::label("Formula"), Column::label("Verdict")];
    for (group, best) in [("Times faster", "fastest peer"), ("Times less memory", "leanest peer")] {
        columns.push(Column::label(best).under(group));
        columns.extend(ours.iter().map(|method| Column::number(method.label()).under(group)));
    }
    let advantage = |case: &Case, measure, method: &Method| {
        metrics::advantage(case, measure, Method::is_peer, |other| other == method)
    };
    let mut table = part.new_table("ratios", "The best peer's figure over ours", columns);
    for case in &study.cases {
        let mut row = vec![case.label().into(), cells::verdict(case)];
        for (measure, _) in MEASURES {
            row.push(cells::number(metrics::best(case, measure, Method::is_peer), |b| b.0.label()));
            row.extend(ours.iter().map(|m| cells::number(advantage(case, measure, m), times)));
        }
        table.rows.push(row);
    }
    for (verdict, _) in KINDS {
        let cases = study.cases.iter().filter(|case| case.verdict() == Some(verdict));
        let mut row =
            ["Geometric mean", verdict.name()].map(|text| Tone::Strong.cell(text)).to_vec();
        for (measure, _) in MEASURES {
            row.push(Cell::from(""));
            row.extend(ours.iter().map(|method| {
                let mean =
                    geometric_mean(cases.clone().filter_map(|c| advantage(c, measure, method)));
                mean.map_or_else(Cell::missing, |mean| Tone::Strong.cell(times(mean)))
            }));
        }
        if cases.count() > 0 {
            table.rows.push(row);
        }
    }
    table
        .notes
        .push("Below 1, the peer wins. A mean covers the formulas that have a ratio.".into());
    part.add(Block::Subsection("Against the best peer".to_owned()));
    part.announce(cells::with_key(table));
}

fn histograms(part: &mut Part) {
    let study = part.study;
    let scores =
        MEASURES.map(|(measure, _)| KINDS.map(|kind| Normalised::of(study, measure, kind.0)));
    if scores.iter().flatten().all(|group| group.formulas == 0) {
        return;
    }
    part.add(Block::Subsection("Normalised time and memory".to_owned()));
    part.add(Block::Paragraph(
        "The paper sums up its table with normalised weighted sums, and does not define the \
         weights. Ours give every formula the same weight. On each formula, an algorithm's figure \
         is divided by the largest figure of any algorithm, and its bar is the mean of these \
         shares. So 1 means the worst on every formula. Only the formulas that all the algorithms \
         finished count; an algorithm that finished none has no bar."
            .to_owned(),
    ));

    let mut columns = vec![Column::label("Algorithm")];
    let mut panels = Vec::new();
    for ((_, title), groups) in MEASURES.iter().zip(&scores) {
        let labels = KINDS
            .iter()
            .zip(groups)
            .map(|((_, kind), group)| counted(group.formulas, &format!("{kind} formula")));
        columns.extend(labels.clone().map(|label| Column::number(label).under(*title)));
        panels.push(Panel {
            title: format!("{title} (lower is better)"),
            subtitle: String::new(),
            x_label: "",
            y_label: "Mean share of the largest",
            chart: Chart::Bars(labels.map(|label| category(study, label)).collect()),
            series: series(study, |method| {
                let bars = groups.iter().enumerate().filter_map(|(x, group)| {
                    let y = Some(Spread::exactly(group.score(method)?));
                    Some(Point { x, y, backward: None, high_steal: false })
                });
                bars.collect()
            }),
        });
    }
    let caption = "Valid and invalid formulas apart.";
    part.figure("normalised", "Normalised time and memory", caption, panels);

    let mut table = part.new_table("normalised", "Normalised time and memory", columns);
    table.is_detail = true;
    for method in study.methods() {
        let cells = scores.iter().flatten().map(|g| cells::number(g.score(method), significant));
        table.rows.push([method.label().into()].into_iter().chain(cells).collect());
    }
    part.table(table);
}
