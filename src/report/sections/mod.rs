//! What the report says, one file for each of its parts: a first page, and one for each study.

mod bars;
mod bytes_per_state;
mod cactus_and_scatter;
mod cells;
mod compare;
mod disagreements;
mod first_page;
mod paper_figures;
mod peer_settings;
mod ratios;
mod scaling;
mod scaling_limits;
mod setup;
mod stores;
mod sweep;

use super::data::{Case, Curve, Runs, Study};
use super::document::{Block, Page, Table};
use super::plot::{Chart, Figure, Panel, Point, Series};
use super::stats::Spread;
use crate::bench::record::Experiment;

/// The name of every figure. It follows that of its study, and a number may follow it.
const FIGURES: [&str; 19] = [
    "speedup",
    "speedup-forward",
    "speedup-backward",
    "efficiency",
    "time",
    "time-forward",
    "time-backward",
    "phases",
    "phases-no-graph",
    "memory",
    "stores-time",
    "stores-speedup",
    "stores-memory",
    "bytes-per-state",
    "formulas",
    "normalised",
    "cactus",
    "scatter-time",
    "scatter-memory",
];

/// Whether a figure could have this file, whatever is measured.
pub fn may_draw(studies: &[Study], file: &str) -> bool {
    let Some(name) = file.strip_suffix(".png") else { return false };
    let mut figures = studies.iter().filter_map(|s| name.strip_prefix(&s.name)?.strip_prefix('-'));
    paper_figures::NAMES.contains(&name) || figures.any(is_figure)
}

fn is_figure(name: &str) -> bool {
    let paged = name.rsplit_once('-').filter(|(_, page)| page.parse::<u8>().is_ok());
    FIGURES.contains(&paged.map_or(name, |(name, _)| name))
}

/// A report, and the few blocks of it that a terminal shows.
#[derive(Debug, Default)]
pub struct Report {
    /// The first page, and then one for each study.
    pub pages: Vec<Page>,
    pub summary: Vec<Block>,
    /// Wrong and disputed answers.
    pub errors: Vec<String>,
}

/// `omissions` say what could not be read from the results files.
pub fn compose(studies: &[Study], omissions: &[String]) -> Report {
    let mut report = Report::default();
    for study in studies {
        let mut page = StudyPage { study, blocks: Vec::new(), report: &mut report };
        setup::describe(&mut page);
        disagreements::add(&mut page);
        setup::list_formulas(&mut page);
        match study.setting.experiment {
            Experiment::Sweep => sweep::add(&mut page),
            Experiment::Compare => compare::add(&mut page),
        }
        setup::list_failures(&mut page);
        let (name, blocks) = (Some(study.name.clone()), page.blocks);
        report.pages.push(Page { name, title: study.title.clone(), blocks });
    }
    first_page::add(&mut report, studies, omissions);
    report
}

/// The page of one study, while it is written.
struct StudyPage<'a> {
    study: &'a Study,
    blocks: Vec<Block>,
    report: &'a mut Report,
}

impl StudyPage<'_> {
    fn add(&mut self, block: Block) {
        self.blocks.push(block);
    }

    fn section(&mut self, title: &str) {
        self.add(Block::Section(title.to_owned()));
    }

    /// Adds a section with some paragraphs and a table, unless that has no rows.
    fn section_with_table<const N: usize>(&mut self, title: &str, texts: [&str; N], table: Table) {
        if !table.rows.is_empty() {
            self.section(title);
            self.blocks.extend(texts.map(|text| Block::Paragraph(text.to_owned())));
            self.table(table);
        }
    }

    /// Adds a block to the terminal's summary too.
    fn add_and_print(&mut self, block: Block) {
        self.report.summary.push(block.clone());
        self.add(block);
    }

    /// A table with a row for each formula. A long one is folded, and stays off the terminal.
    fn add_and_print_unless_wide(&mut self, table: Table) {
        if self.study.is_wide() {
            self.table(Table { is_detail: true, ..table });
        } else {
            self.add_and_print(cells::with_key(table));
        }
    }

    fn name(&self, name: &str) -> String {
        format!("{}-{name}", self.study.name)
    }

    fn new_table(&self, name: &str, caption: impl Into<String>) -> Table {
        Table::new(self.name(name), caption)
    }

    /// Adds a table, unless it has no rows.
    fn table(&mut self, table: Table) {
        if !table.rows.is_empty() {
            self.add(cells::with_key(table));
        }
    }

    fn figure(&mut self, name: &str, title: &str, caption: &str, panels: Vec<Panel>) {
        debug_assert!(is_figure(name), "{name} is missing from FIGURES");
        let subtitle = origin(self.study, self.study.runs());
        let mut parts = figure(&self.name(name), title, subtitle, caption, panels);
        // The built-in formulas once fitted one figure, and users link to its file.
        let is_built_in = self.study.cases.iter().all(|case| case.family.is_some());
        if is_built_in && let Some(Block::Figure(first)) = parts.first_mut() {
            first.name = self.name(name);
        }
        self.blocks.extend(parts);
    }
}

/// One line that says where the numbers of some runs come from.
fn origin<'a>(study: &Study, runs: impl IntoIterator<Item = &'a Runs>) -> String {
    format!("{}; {}, {}", study.title, study.setting.machine(), study.program(runs))
}

/// A figure in as many parts as it needs: none, if no panel has a value to show.
fn figure(
    name: &str,
    title: &str,
    subtitle: String,
    caption: &str,
    mut panels: Vec<Panel>,
) -> Vec<Block> {
    for panel in &mut panels {
        panel.series.retain(|series| !series.points.is_empty() || !series.pairs.is_empty());
    }
    panels.retain(|panel| !panel.series.is_empty());
    if !panels.iter().any(Panel::has_a_value) {
        return Vec::new();
    }
    let [name, title, caption] = [name, title, caption].map(str::to_owned);
    let parts = Figure { name, title, subtitle, caption, panels }.paged();
    parts.into_iter().map(Block::Figure).collect()
}

/// A curve, and the series without points under which it appears.
type Labelled<'a> = (&'a Curve, Series);

fn by_method(curve: &Curve) -> Labelled<'_> {
    (curve, Series::new(curve.method.label_with_store(), curve.method.style(), Vec::new()))
}

/// A panel about one case, against the number of workers.
fn case_panel(case: &Case, y_label: &'static str, chart: Chart, series: Vec<Series>) -> Panel {
    let verdict = case.verdict().map(|verdict| format!("{verdict}: "));
    let subtitle = verdict.unwrap_or_default() + &case.formula;
    Panel { title: case.label(), subtitle, x_label: "Workers", y_label, chart, series }
}

/// A value to plot, or the mark of a failure. There is no point where there is neither.
fn point(x: usize, runs: &Runs, y: Option<Spread>) -> Option<Point> {
    let point = Point { high_steal: runs.has_high_steal(), ..Point::new(x, y) };
    (y.is_some() || runs.is_unfinished()).then_some(point)
}
