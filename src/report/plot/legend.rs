//! The legend: every series and every special mark that a figure's panels use.

use super::canvas::{Anchor, Area, Canvas, Drawn, Font, Position};
use super::panel::{self, LINE_WIDTH};
use super::style::{FAINT_INK, Marker, SHADE, Style};
use super::{Chart, Ideal, Panel, Point};

const FONT: Font = Font::plain(21.0);
const LINE_HEIGHT: f64 = 32.0;
const SYMBOL_WIDTH: f64 = 38.0;
const RADIUS: f64 = 6.0;

#[derive(Clone, Copy, PartialEq)]
enum Symbol {
    Line(Style),
    Dot(Style),
    Bar(Style),
    Forward,
    Backward,
    Ideal,
    Shade { with_marker: bool },
    Range,
    HighSteal,
    Failure,
}

/// Symbols with their labels, each at its offset.
pub struct Legend<'a>(Vec<(Position, Symbol, &'a str)>);

impl<'a> Legend<'a> {
    /// Sets the entries in lines no wider than `room`.
    pub fn of(panels: &'a [Panel], room: f64) -> Self {
        let mut placed = Vec::new();
        let (mut x, mut y) = (0.0, LINE_HEIGHT / 2.0);
        for (symbol, label) in panels.iter().flat_map(series).chain(marks(panels)) {
            if placed.iter().any(|&(_, _, known)| known == label) {
                continue;
            }
            let width = SYMBOL_WIDTH + 8.0 + FONT.width(label);
            if x > 0.0 && x + width > room {
                (x, y) = (0.0, y + LINE_HEIGHT);
            }
            placed.push(((x, y), symbol, label));
            x += width + 28.0;
        }
        Self(placed)
    }

    pub fn height(&self) -> f64 {
        self.0.last().map_or(0.0, |((_, y), ..)| y + LINE_HEIGHT / 2.0)
    }

    pub fn draw(&self, canvas: &Canvas, (left, top): Position) -> Drawn {
        self.0.iter().try_for_each(|&((x, y), symbol, label)| {
            let (left, y) = (left + x, top + y);
            let area = Area { left, top: y - 10.0, right: left + SYMBOL_WIDTH, bottom: y + 10.0 };
            symbol.draw(canvas, area)?;
            canvas.text(label, (area.right + 8.0, y), Anchor::Start, FONT)
        })
    }
}

fn series(panel: &Panel) -> impl Iterator<Item = (Symbol, &str)> {
    let symbol = match panel.chart {
        Chart::Lines { .. } | Chart::Cactus => Symbol::Line,
        Chart::Bars(_) => Symbol::Bar,
        Chart::Dots(_) | Chart::Scatter => Symbol::Dot,
    };
    panel.series.iter().map(move |series| (symbol(series.style), series.label.as_str()))
}

fn marks<'a>(panels: &[Panel]) -> impl Iterator<Item = (Symbol, &'a str)> {
    let any_point = |test: fn(&Point) -> bool| panels.iter().flat_map(Panel::points).any(test);
    let any_ideal = |wanted| panels.iter().any(|panel| panel.ideal() == Some(wanted));
    let stacked = any_point(|point| point.backward.is_some());
    let shaded = panels.iter().any(|p| p.points().any(|point| p.is_oversubscribed(point)));
    let with_marker = panels.iter().any(|panel| !matches!(panel.chart, Chart::Bars(_)));
    let one_sided = panels.iter().flat_map(Panel::pairs).any(|(x, y)| x.and(y).is_none());
    let ranged = any_point(|point| point.y.is_some_and(|y| y.low < y.high));
    [
        (stacked, Symbol::Forward, "forward phase"),
        (stacked, Symbol::Backward, "backward phase"),
        (any_ideal(Ideal::Speedup), Symbol::Ideal, "ideal: linear up to the CPUs"),
        (any_ideal(Ideal::Efficiency), Symbol::Ideal, "ideal: every CPU fully used"),
        (shaded, Symbol::Shade { with_marker }, "more workers than CPUs"),
        (ranged, Symbol::Range, "range of the repeats"),
        (any_point(|point| point.high_steal), Symbol::HighSteal, "high steal time"),
        (any_point(|point| point.y.is_none()), Symbol::Failure, "failed run"),
        (one_sided, Symbol::Failure, "only the other side finished"),
    ]
    .into_iter()
    .filter_map(|(used, symbol, label)| used.then_some((symbol, label)))
}

impl Symbol {
    fn draw(self, canvas: &Canvas, area: Area) -> Drawn {
        let centre @ (x, y) = area.centre();
        let across = [(area.left, y), (area.right, y)];
        match self {
            Self::Line(style) => {
                canvas.line(&across, style.colour, LINE_WIDTH)?;
                canvas.marker(style.marker, centre, RADIUS, style.colour)
            }
            Self::Dot(style) => canvas.marker(style.marker, centre, RADIUS + 1.0, style.colour),
            Self::Bar(style) => canvas.fill(area, style.colour),
            Self::Forward => canvas.fill(area, FAINT_INK),
            Self::Backward => canvas.hatch(area, FAINT_INK),
            Self::Ideal => canvas.dashes(&across, FAINT_INK),
            Self::Shade { with_marker: false } => canvas.fill(area, SHADE),
            Self::Shade { with_marker: true } => {
                canvas.fill(area, SHADE)?;
                canvas.hollow_marker(Marker::CIRCLE, centre, RADIUS, FAINT_INK)
            }
            Self::Range => panel::whisker(canvas, x, area.top, area.bottom, FAINT_INK),
            Self::HighSteal => panel::steal_mark(canvas, centre, FAINT_INK),
            Self::Failure => canvas.cross(centre, FAINT_INK),
        }
    }
}
