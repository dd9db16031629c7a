//! A comparison with the peers: the order of its parts, time and memory, and the histograms.

use super::{Section, cactus_and_scatter, cells, peer_settings, point, ratios};
use crate::bench::peers::NO_FAIRNESS;
use crate::bench::record::{Mode, Status};
use crate::report::data::{Case, CaseKind, Measure, Method, Study, distinct};
use crate::report::document::{Block, Content};
use crate::report::metrics::{Normalised, runs_of};
use crate::report::paper;
use crate::report::plot::{Category, Chart, Panel, Point, Series};
use crate::report::stats::{Spread, counted, significant};

const MEASURES: [(Measure, &str); 2] = [(Measure::Time, "Time"), (Measure::Memory, "Memory")];
const KINDS: [CaseKind; 2] = [CaseKind::Valid, CaseKind::Invalid];
const FORMULAS_PER_FIGURE: usize = 12;

pub fn add(section: &mut Section) {
    let study = section.study;
    for caveat in caveats(study) {
        section.add_and_print(Block::Warning(caveat));
    }
    ratios::add(section);
    cactus_and_scatter::add(section);
    section.add(Block::Subsection("Time and memory".to_owned()));
    results(section);
    if study.setting.scale.is_some() && study.setting.mode == Mode::PLAIN {
        section.table(paper::table(section.name("published")));
    }
    if !study.is_wide() {
        dots(section);
        histograms(section);
    }
    peer_settings::add(section);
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
    if study.setting.mode.fairness().is_some() {
        caveats.push(format!("The peers are left out, since {NO_FAIRNESS}."));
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

fn results(section: &mut Section) {
    let study = section.study;
    let methods = study.methods();
    let workers = counted(study.setting.workers.unwrap_or_default(), "worker");
    let caption = format!("Time and peak memory with {workers}, as measured here");
    let mut table = section.new_table("results", caption);
    table.labels(&["Formula", "Verdict"]);
    for method in &methods {
        table.under(&method.label(), Content::Number, &["s", "MiB"]);
    }
    for case in &study.cases {
        let mut row = vec![case.label().into(), cells::verdict(case)];
        for runs in methods.iter().map(|method| runs_of(case, method)) {
            row.extend([cells::time(runs), cells::median(runs, Measure::Memory)]);
        }
        table.rows.push(row);
    }
    if let Some(seconds) = Spread::of(study.records().filter_map(|row| row.peer_compile_seconds)) {
        table.note(format!(
            "Our times include compiling the model. The peers' leave it out: it took them {} to {} s.",
            significant(seconds.low),
            significant(seconds.high)
        ));
    }
    section.add_and_print_unless_wide(table);
}

fn series(study: &Study, points: impl Fn(&Method) -> Vec<Point>) -> Vec<Series> {
    let methods = study.methods().into_iter();
    let series =
        methods.map(|method| Series::new(method.full_label(), method.style(), points(method)));
    series.collect()
}

fn category(study: &Study, label: String) -> Category {
    Category { label, oversubscribed: study.setting.workers > Some(study.setting.cpus) }
}

fn dots(section: &mut Section) {
    let study = section.study;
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
        section.figure(&name, "Time and peak memory on each formula", caption, panels.into());
    }
}

fn histograms(section: &mut Section) {
    let study = section.study;
    let scores =
        MEASURES.map(|(measure, _)| KINDS.map(|kind| Normalised::of(study, measure, kind)));
    if scores.iter().flatten().all(|group| group.formulas == 0) {
        return;
    }
    section.add(Block::Subsection("Normalised time and memory".to_owned()));
    section.add(Block::Paragraph(
        "The paper sums up its table with normalised weighted sums, and does not define the \
         weights. Ours give every formula the same weight. On each formula, an algorithm's figure \
         is divided by the largest figure of any algorithm, and its bar is the mean of these \
         shares. So 1 means the worst on every formula. Only the formulas that all the algorithms \
         finished count; an algorithm that finished none, or does not apply to most, has no bar."
            .to_owned(),
    ));

    let mut table = section.new_table("normalised", "Normalised time and memory");
    table.labels(&["Algorithm"]);
    table.is_detail = true;
    let mut panels = Vec::new();
    for ((_, title), groups) in MEASURES.iter().zip(&scores) {
        let label = |at: usize| counted(groups[at].formulas, &format!("{} formula", KINDS[at]));
        let labels = [0, 1].map(label);
        table.under(title, Content::Number, &labels);
        panels.push(Panel {
            title: format!("{title} (lower is better)"),
            subtitle: String::new(),
            x_label: "",
            y_label: "Mean share of the largest",
            chart: Chart::Bars(labels.map(|label| category(study, label)).into()),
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
    section.figure("normalised", "Normalised time and memory", caption, panels);

    for method in study.methods() {
        let cells = scores.iter().flatten().map(|g| cells::number(g.score(method), significant));
        table.rows.push([method.label().into()].into_iter().chain(cells).collect());
    }
    section.table(table);
}
