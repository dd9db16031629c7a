//! What the report says, one file for each of its parts.

mod bars;
mod bytes_per_state;
mod cactus_and_scatter;
mod cells;
mod compare;
mod disagreements;
mod overview;
mod peer_settings;
mod ratios;
mod scaling;
mod scaling_limits;
mod setup;
mod stores;
mod sweep;

use super::data::{Case, Runs, Study};
use super::document::{Block, Document, Table};
use super::plot::{Chart, Figure, Panel, Point, Series};
use super::stats::Spread;
use crate::bench::record::{Experiment, Verdict};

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

/// Whether a figure of `study` could have this file, whatever is measured.
pub fn may_draw(study: &Study, file: &str) -> bool {
    let figure = file.strip_prefix(&study.name).and_then(|rest| rest.strip_prefix('-'));
    figure.and_then(|figure| figure.strip_suffix(".png")).is_some_and(is_figure)
}

fn is_figure(name: &str) -> bool {
    let paged = name.rsplit_once('-').filter(|(_, page)| page.parse::<u8>().is_ok());
    FIGURES.contains(&paged.map_or(name, |(name, _)| name))
}

/// A report, and the few blocks of it that a terminal shows.
#[derive(Debug)]
pub struct Report {
    pub document: Document,
    pub summary: Vec<Block>,
    /// Wrong and disputed answers.
    pub errors: Vec<String>,
}

/// `omissions` say what could not be read from the results files.
pub fn compose(studies: &[Study], omissions: &[String]) -> Report {
    let mut report = Report {
        document: Document {
            title: "dvecheck: experimental results".to_owned(),
            blocks: Vec::new(),
        },
        summary: Vec::new(),
        errors: Vec::new(),
    };
    overview::introduce(&mut report, studies, omissions);
    for study in studies {
        let mut section = Section { study, report: &mut report };
        setup::describe(&mut section);
        match study.setting.experiment {
            Experiment::Sweep => sweep::add(&mut section),
            Experiment::Compare => compare::add(&mut section),
        }
        setup::list_failures(&mut section);
    }
    overview::conclude(&mut report, studies);
    report
}

/// The section of a report that is about one study, while it is written.
struct Section<'a> {
    study: &'a Study,
    report: &'a mut Report,
}

impl Section<'_> {
    fn add(&mut self, block: Block) {
        self.report.document.blocks.push(block);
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

    /// Adds a figure, unless none of its panels has a value to show.
    fn figure(&mut self, name: &str, title: &str, caption: &str, mut panels: Vec<Panel>) {
        debug_assert!(is_figure(name), "{name} is missing from FIGURES");
        for panel in &mut panels {
            panel.series.retain(|series| !series.is_empty());
        }
        panels.retain(|panel| !panel.series.is_empty());
        if !panels.iter().any(Panel::has_a_value) {
            return;
        }
        let figure = Figure {
            name: self.name(name),
            title: title.to_owned(),
            subtitle: format!("{}; {}", self.study.title, self.study.setting.describe()),
            caption: caption.to_owned(),
            panels,
        };
        self.report.document.blocks.extend(figure.paged().into_iter().map(Block::Figure));
    }
}

/// A panel about one case, against the number of workers.
fn case_panel(case: &Case, y_label: &'static str, chart: Chart, series: Vec<Series>) -> Panel {
    let subtitle = match case.verdict() {
        Some(Verdict::Holds) => format!("holds: {}", case.formula),
        Some(Verdict::Violated) => format!("violated: {}", case.formula),
        None => case.formula.clone(),
    };
    Panel { title: case.label(), subtitle, x_label: "Workers", y_label, chart, series }
}

/// A value to plot, or the mark of a failure. There is no point where there is neither.
fn point(x: usize, runs: &Runs, y: Option<Spread>) -> Option<Point> {
    let has_failed = runs.failure().is_some() && runs.finished().next().is_none();
    let high_steal = runs.has_high_steal();
    (y.is_some() || has_failed).then_some(Point { x, y, backward: None, high_steal })
}
