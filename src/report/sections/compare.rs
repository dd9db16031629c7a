//! A comparison with the peers: the order of its parts, time and memory, and the histograms.

use super::{StudyPage, cactus_and_scatter, cells, peer_settings, point, ratios};
use crate::bench::peers::NO_FAIRNESS;
use crate::bench::record::Status;
use crate::report::data::{Case, CaseKind, Measure, Method, Runs, Study, distinct};
use crate::report::document::{Block, Content, Table, Tone};
use crate::report::metrics::{Normalised, Ratio, runs_of};
use crate::report::plot::{Category, Chart, Panel, Point, Series};
use crate::report::stats::{Spread, counted, significant};

const MEASURES: [(Measure, &str); 2] = [(Measure::Time, "Time"), (Measure::Memory, "Memory")];
const KINDS: [CaseKind; 2] = [CaseKind::Valid, CaseKind::Invalid];
const FORMULAS_PER_FIGURE: usize = 12;

pub const WEIGHTS: &str = "The paper sums up its table with normalised weighted sums, and does not \
    define the weights. Ours give every formula the same weight. On each formula, an algorithm's \
    figure is divided by the largest figure of any algorithm, and its bar is the mean of these \
    shares. So 1 means the worst on every formula. Only the formulas that all the algorithms \
    finished count; an algorithm that finished none, or does not apply to most, has no bar.";

/// Some formulas and methods of a comparison.
pub struct Comparison<'a> {
    pub study: &'a Study,
    pub cases: Vec<&'a Case>,
    pub methods: Vec<&'a Method>,
}

pub fn add(page: &mut StudyPage) {
    let study = page.study;
    for caveat in caveats(study) {
        page.add_and_print(Block::Warning(caveat));
    }
    ratios::add(page);
    cactus_and_scatter::add(page);
    page.section("Time and memory");
    let all = Comparison { study, cases: study.cases.iter().collect(), methods: study.methods() };
    page.add_and_print_unless_wide(all.table(page.name("results"), Method::label));
    if !study.is_wide() {
        dots(page, &all);
        histograms(page, &all);
    }
    peer_settings::add(page);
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

impl<'a> Comparison<'a> {
    /// The time and the memory of each method on each formula.
    pub fn table(&self, name: String, label: fn(&Method) -> String) -> Table {
        let workers = counted(self.study.setting.workers.unwrap_or_default(), "worker");
        let mut table =
            Table::new(name, format!("Time and peak memory with {workers}, as measured here"));
        table.labels(&["Formula", "Verdict"]);
        for method in &self.methods {
            table.under(&label(method), Content::Number, &["s", "MiB"]);
        }
        for case in &self.cases {
            let mut row = vec![case.label().into(), cells::verdict(case)];
            for method in &self.methods {
                let runs = runs_of(case, method);
                let mut figures = [cells::time(runs), cells::median(runs, Measure::Memory)];
                for (cell, (measure, _)) in figures.iter_mut().zip(MEASURES) {
                    if self.is_loss(case, measure, method) {
                        cell.tone = Tone::Strong;
                    }
                }
                row.extend(figures);
            }
            table.rows.push(row);
        }
        if self.methods.iter().any(|method| method.is_peer()) {
            table.note("Our losses to the best peer in this table are in bold.");
        }
        let compiling = self.runs().flat_map(Runs::all).filter_map(|row| row.peer_compile_seconds);
        if let Some(seconds) = Spread::of(compiling) {
            table.note(format!(
                "Our times include compiling the model. The peers' leave it out: it took them {} to {} s.",
                significant(seconds.low),
                significant(seconds.high)
            ));
        }
        table
    }

    /// Bars of the normalised time and memory.
    pub fn histograms(&self) -> Vec<Panel> {
        let panels = MEASURES.map(|(measure, title)| {
            let groups = self.normalised(measure);
            let chart = Chart::Bars(groups.iter().map(|g| self.category(g.0.clone())).collect());
            let title = format!("{title} (lower is better)");
            self.panel(title, "Mean share of the largest", chart, |method| {
                let scores = groups.iter().map(|(_, group)| group.scores.get(method)).enumerate();
                scores.filter_map(|(x, y)| Some(Point::new(x, Spread::exactly(*y?)))).collect()
            })
        });
        panels.into()
    }

    pub fn runs(&self) -> impl Iterator<Item = &'a Runs> {
        self.cases.iter().flat_map(|case| self.methods.iter().filter_map(|m| runs_of(case, m)))
    }

    fn is_loss(&self, case: &Case, measure: Measure, method: &Method) -> bool {
        let peers = |other: &Method| other.is_peer() && self.methods.contains(&other);
        !method.is_peer() && Ratio::of(case, measure, peers, method).is_some_and(|r| r.value < 1.0)
    }

    /// Of the valid and of the invalid formulas, each with its label.
    fn normalised(&self, measure: Measure) -> [(String, Normalised<'a>); 2] {
        KINDS.map(|kind| {
            let group = Normalised::of(&self.cases, &self.methods, measure, kind);
            (counted(group.formulas, &format!("{kind} formula")), group)
        })
    }

    /// With a series for each method.
    fn panel(
        &self,
        title: String,
        y_label: &'static str,
        chart: Chart,
        points: impl Fn(&Method) -> Vec<Point>,
    ) -> Panel {
        let series = self.methods.iter().map(|method| {
            Series::new(method.full_label(), method.style_among(&self.methods), points(method))
        });
        Panel {
            title,
            subtitle: String::new(),
            x_label: "",
            y_label,
            chart,
            series: series.collect(),
        }
    }

    fn category(&self, label: String) -> Category {
        let setting = &self.study.setting;
        Category { label, oversubscribed: setting.workers > Some(setting.cpus) }
    }
}

fn dots(page: &mut StudyPage, all: &Comparison) {
    for (cases, part) in all.cases.chunks(FORMULAS_PER_FIGURE).zip(1..) {
        let categories = cases.iter().map(|case| {
            let Case { model, tag, qualifier, .. } = case;
            all.category(format!("{model}\n{tag}{qualifier} {}", cells::verdict(case).text))
        });
        let panels = MEASURES.map(|(measure, title)| {
            let title = format!("{title} (log scale; lower is better)");
            let chart = Chart::Dots(categories.clone().collect());
            all.panel(title, measure.axis_label(), chart, |method| {
                let runs = cases.iter().map(|case| runs_of(case, method)).enumerate();
                runs.filter_map(|(x, runs)| point(x, runs?, runs?.spread(measure))).collect()
            })
        });
        let name = if part == 1 { "formulas".to_owned() } else { format!("formulas-{part}") };
        let caption = "The measured table as a picture.";
        page.figure(&name, "Time and peak memory on each formula", caption, panels.into());
    }
}

fn histograms(page: &mut StudyPage, all: &Comparison) {
    let (title, panels) = ("Normalised time and memory", all.histograms());
    if !panels.iter().any(Panel::has_a_value) {
        return;
    }
    page.section(title);
    page.figure("normalised", title, WEIGHTS, panels);

    let mut table = page.new_table("normalised", title);
    table.labels(&["Algorithm"]);
    table.is_detail = true;
    table.rows.extend(all.methods.iter().map(|method| vec![method.label().into()]));
    for (measure, title) in MEASURES {
        for (label, group) in all.normalised(measure) {
            table.under(title, Content::Number, &[label]);
            for (row, method) in table.rows.iter_mut().zip(&all.methods) {
                row.push(cells::number(group.scores.get(*method).copied(), significant));
            }
        }
    }
    table.note(WEIGHTS);
    page.table(table);
}
