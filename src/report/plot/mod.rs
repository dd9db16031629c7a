//! Figures: what they show, and their drawing with plotters.
//!
//! A figure is a grid of panels under one title and one legend. The legend has a band of its
//! own, so it covers nothing, and it is derived from what the panels hold.
//!
//! plotters draws the shapes, but not the axes. Its charts take as much code to set up as `axis`
//! and `panel` have for them, cannot break a tick's label, and set text unevenly and off centre.

mod axis;
mod cactus_and_scatter;
mod canvas;
mod encode;
mod layout;
mod legend;
mod panel;
mod style;

pub use style::Style;

use super::stats::Spread;

/// More panels than this would be too small to read.
const PANELS_PER_FIGURE: usize = 15;

#[derive(Clone, Debug)]
pub struct Figure {
    /// The stem of its file's name.
    pub name: String,
    pub title: String,
    /// Where the numbers come from, so that the picture can travel without the page.
    pub subtitle: String,
    /// Shown beside the picture, not in it.
    pub caption: String,
    pub panels: Vec<Panel>,
}

impl Figure {
    pub fn file_name(&self) -> String {
        format!("{}.png", self.name)
    }

    /// As many figures as it takes to show all the panels, which may be none.
    pub fn paged(mut self) -> Vec<Self> {
        let panels = std::mem::take(&mut self.panels);
        let count = panels.len().div_ceil(PANELS_PER_FIGURE);
        let pages = panels.chunks(panels.len().div_ceil(count.max(1)).max(1)).zip(1..);
        let pages = pages.map(|(panels, number)| {
            let mut page = Self { panels: panels.to_vec(), ..self.clone() };
            if count > 1 {
                page.name += &format!("-{number}");
                page.title += &format!(" ({number} of {count})");
            }
            page
        });
        pages.collect()
    }
}

#[derive(Clone, Debug)]
pub struct Panel {
    pub title: String,
    pub subtitle: String,
    pub x_label: &'static str,
    pub y_label: &'static str,
    pub chart: Chart,
    pub series: Vec<Series>,
}

impl Panel {
    pub fn points(&self) -> impl Iterator<Item = &Point> {
        self.series.iter().flat_map(|series| &series.points)
    }

    fn pairs(&self) -> impl Iterator<Item = Pair> {
        self.series.iter().flat_map(|series| series.pairs.iter().copied())
    }

    pub fn has_a_value(&self) -> bool {
        self.points().any(|point| point.y.is_some()) || self.pairs().next().is_some()
    }

    fn most_workers(&self) -> usize {
        self.points().map(|point| point.x).fold(1, usize::max)
    }

    fn is_oversubscribed(&self, point: &Point) -> bool {
        match &self.chart {
            Chart::Lines { cpus, .. } => point.x > *cpus,
            Chart::Bars(categories) | Chart::Dots(categories) => categories[point.x].oversubscribed,
            Chart::Cactus | Chart::Scatter => false,
        }
    }

    fn ideal(&self) -> Option<Ideal> {
        if let Chart::Lines { ideal, .. } = self.chart { ideal } else { None }
    }

    fn ideal_line(&self) -> Vec<(f64, f64)> {
        let Chart::Lines { cpus, ideal: Some(ideal) } = self.chart else { return Vec::new() };
        let points = (1..=self.most_workers()).map(|workers| {
            let (speedup, workers) = (workers.min(cpus) as f64, workers as f64);
            (workers, if ideal == Ideal::Speedup { speedup } else { 100.0 * speedup / workers })
        });
        points.collect()
    }
}

#[derive(Clone, Debug)]
pub enum Chart {
    /// Lines against the number of workers.
    Lines { cpus: usize, ideal: Option<Ideal> },
    /// A group of bars for each category, rising from zero.
    Bars(Vec<Category>),
    /// A group of markers for each category, on a logarithmic scale.
    Dots(Vec<Category>),
    /// A staircase for each series, of pairs of a time and a count.
    Cactus,
    /// Pairs of like figures, on two equal logarithmic scales.
    Scatter,
}

/// What perfect scaling would look like. Workers beyond the CPUs add nothing to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ideal {
    Speedup,
    Efficiency,
}

#[derive(Clone, Debug)]
pub struct Category {
    /// One line or several.
    pub label: String,
    pub oversubscribed: bool,
}

#[derive(Clone, Debug)]
pub struct Series {
    pub label: String,
    pub style: Style,
    pub points: Vec<Point>,
    /// In place of points, in a cactus or scatter plot.
    pub pairs: Vec<Pair>,
}

impl Series {
    pub fn new(label: String, style: Style, points: Vec<Point>) -> Self {
        Self { label, style, points, pairs: Vec::new() }
    }

    pub fn of_pairs(label: String, style: Style, pairs: Vec<Pair>) -> Self {
        Self { label, style, points: Vec::new(), pairs }
    }
}

/// Across and up. `None` where no run finished.
pub type Pair = (Option<f64>, Option<f64>);

#[derive(Clone, Copy, Debug)]
pub struct Point {
    /// The number of workers, or the index of a category.
    pub x: usize,
    /// `None` where every run failed.
    pub y: Option<Spread>,
    /// The part of a stacked bar that is the backward phase; the rest is the forward phase.
    pub backward: Option<f64>,
    pub high_steal: bool,
}

impl Point {
    pub fn new(x: usize, y: impl Into<Option<Spread>>) -> Self {
        Self { x, y: y.into(), backward: None, high_steal: false }
    }
}

/// An encoded picture.
pub struct Image {
    pub png: Vec<u8>,
    pub width: u32,
}

/// Why a figure could not be drawn: an error of plotters or of the PNG encoder.
pub type DrawError = Box<dyn std::error::Error + Send + Sync>;
