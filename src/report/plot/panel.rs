//! One panel: its titles, axes and data.

use plotters::style::{RGBColor, WHITE};

use super::axis::{Axis, Scale};
use super::canvas::{Anchor, Area, Canvas, Drawn, Font, Position};
use super::style::{FAINT_INK, GRID, INK, SHADE, Style};
use super::{Chart, Panel, Point, Series};
use crate::report::stats::{self, Spread};

pub const LINE_WIDTH: f64 = 2.3;

const TITLE: Font = Font { bold: true, ..Font::plain(20.0) };
const SUBTITLE: Font = Font { colour: FAINT_INK, ..Font::plain(17.0) };
const LABEL: Font = Font::plain(20.0);
const TICK: Font = Font::plain(18.0);
const VALUE: Font = Font::plain(16.0);
const TICK_LINE_HEIGHT: f64 = 20.0;

/// In a lower plot, a value written upright would stick out above the highest bar.
const ROOM_FOR_UPRIGHT_VALUES: f64 = 270.0;

/// The share of a category's width that its group of bars or dots takes.
const GROUP_WIDTH: f64 = 0.8;

/// Draws one of `panels`, in line with the others.
pub fn draw(
    canvas: &Canvas,
    panels: &[Panel],
    index: usize,
    cell: Area,
    with_y_label: bool,
) -> Drawn {
    let panel = &panels[index];
    let (x, y) = (Axis::horizontal(panel, panels), Axis::vertical(panel, panels));
    let tick_lines = x.ticks.iter().map(|(_, label)| label.lines().count()).max().unwrap_or(1);
    let y_ticks = panels.iter().flat_map(|other| Axis::vertical(other, panels).ticks);
    let tick_width = y_ticks.map(|(_, label)| TICK.width(&label)).fold(32.0, f64::max);
    let x_label_height = if panel.x_label.is_empty() { 0.0 } else { 26.0 };
    // The last tick of a scale of decades stands at its very end.
    let overhang = if matches!(panel.chart, Chart::Cactus | Chart::Scatter) { 32.0 } else { 4.0 };
    let area = Area {
        left: (cell.left + 32.0 + tick_width).round(),
        top: cell.top + if panel.subtitle.is_empty() { 40.0 } else { 56.0 },
        right: (cell.right - overhang).round(),
        bottom: cell.bottom - 20.0 - x_label_height - tick_lines as f64 * TICK_LINE_HEIGHT,
    };

    let (middle, level) = area.centre();
    for (text, y, font) in [(&panel.title, 18.0, TITLE), (&panel.subtitle, 41.0, SUBTITLE)] {
        // A long title may reach to the left, over the labels of the ticks.
        let text = font.fit(text, cell.width() - 20.0);
        let x = middle.min(area.right - font.width(&text) / 2.0);
        canvas.text(&text, (x, cell.top + y), Anchor::Middle, font)?;
    }
    if with_y_label {
        canvas.text(panel.y_label, (cell.left + 9.0, level), Anchor::Upright, LABEL)?;
    }
    let scale = if x.scale == Scale::Logarithmic { " (log scale)" } else { "" };
    let x_label = format!("{}{scale}", panel.x_label);
    canvas.text(&x_label, (middle, cell.bottom - 24.0), Anchor::Middle, LABEL)?;

    let plot = Plot { canvas, panel, area, x, y };
    plot.shade()?;
    plot.grid()?;
    if let Chart::Lines { .. } = panel.chart {
        plot.name_bands()?;
    }
    plot.diagonals()?;
    plot.data()?;
    plot.axes()
}

pub fn whisker(canvas: &Canvas, x: f64, top: f64, bottom: f64, colour: RGBColor) -> Drawn {
    canvas.line(&[(x, top), (x, bottom)], colour, 1.2)?;
    [top, bottom].iter().try_for_each(|&y| canvas.line(&[(x - 3.0, y), (x + 3.0, y)], colour, 1.2))
}

pub fn steal_mark(canvas: &Canvas, at: Position, colour: RGBColor) -> Drawn {
    canvas.text("‡", at, Anchor::Middle, Font { colour, ..TITLE })
}

/// The rectangle between a panel's axes.
pub(super) struct Plot<'a, 'bitmap> {
    pub canvas: &'a Canvas<'bitmap>,
    pub panel: &'a Panel,
    pub area: Area,
    pub x: Axis,
    y: Axis,
}

impl Plot<'_, '_> {
    pub fn across(&self, value: f64) -> f64 {
        self.x.place(value, self.area.left, self.area.right)
    }

    pub fn up(&self, value: f64) -> f64 {
        self.y.place(value, self.area.bottom, self.area.top)
    }

    fn shade(&self) -> Drawn {
        let band = |from, to| Area { left: self.across(from), right: self.across(to), ..self.area };
        match &self.panel.chart {
            Chart::Lines { .. } => self.canvas.fill(self.bands()[1], SHADE),
            Chart::Cactus | Chart::Scatter => Ok(()),
            Chart::Bars(categories) | Chart::Dots(categories) => {
                let places = categories.iter().zip(0..).filter(|(c, _)| c.oversubscribed);
                let mut places = places.map(|(_, index)| f64::from(index));
                places.try_for_each(|x| self.canvas.fill(band(x - 0.5, x + 0.5), SHADE))
            }
        }
    }

    /// Where the workers had a CPU each, and where they had not. That may have no width.
    fn bands(&self) -> [Area; 2] {
        let border = match self.panel.chart {
            Chart::Lines { cpus, .. } if self.panel.most_workers() > cpus => {
                self.across(cpus as f64 + 0.4)
            }
            _ => self.area.right,
        };
        [Area { right: border, ..self.area }, Area { left: border, ..self.area }]
    }

    /// Names each band that has room for it.
    fn name_bands(&self) -> Drawn {
        let names = [("a CPU each", WHITE), ("too few CPUs", SHADE)];
        for (band, (name, background)) in self.bands().into_iter().zip(names) {
            let (x, half) = (band.centre().0, VALUE.width(name) / 2.0);
            if 2.0 * half <= band.width() {
                let area =
                    Area { left: x - half, right: x + half, bottom: band.top + 22.0, ..band };
                self.canvas.fill(area, background)?;
                let font = Font { colour: FAINT_INK, ..VALUE };
                self.canvas.text(name, area.centre(), Anchor::Middle, font)?;
            }
        }
        Ok(())
    }

    fn grid(&self) -> Drawn {
        let Area { left, top, right, bottom } = self.area;
        for (value, label) in &self.y.ticks {
            let y = self.up(*value).floor() + 0.5;
            self.canvas.line(&[(left, y), (right, y)], GRID, 1.0)?;
            self.canvas.text(label, (left - 7.0, y), Anchor::End, TICK)?;
        }
        if let Chart::Dots(_) = self.panel.chart {
            for (value, _) in &self.x.ticks {
                let x = self.across(value + 0.5).floor() + 0.5;
                self.canvas.line(&[(x, top), (x, bottom)], GRID, 1.0)?;
            }
        }
        Ok(())
    }

    fn axes(&self) -> Drawn {
        let Area { left, top, right, bottom } = self.area;
        let room = (self.area.width() / self.x.ticks.len() as f64 - 4.0).max(48.0);
        for (value, label) in &self.x.ticks {
            let x = self.across(*value);
            self.canvas.line(&[(x, bottom), (x, bottom + 5.0)], INK, 1.0)?;
            for (line, number) in label.lines().zip(0..) {
                let y = bottom + 17.0 + f64::from(number) * TICK_LINE_HEIGHT;
                self.canvas.text(&TICK.fit(line, room), (x, y), Anchor::Middle, TICK)?;
            }
        }
        self.canvas.line(&[(left, top), (left, bottom), (right, bottom)], INK, 1.3)
    }

    fn data(&self) -> Drawn {
        let ideal: Vec<Position> =
            self.panel.ideal_line().iter().map(|&(x, y)| (self.across(x), self.up(y))).collect();
        if ideal.len() > 1 {
            self.canvas.dashes(&ideal, FAINT_INK)?;
        }
        let count = self.panel.series.len() as f64;
        let slot = (GROUP_WIDTH / count).min(0.3);
        for (series, index) in self.panel.series.iter().zip(0..) {
            let offset = (f64::from(index) - (count - 1.0) / 2.0) * slot;
            match self.panel.chart {
                Chart::Lines { .. } => self.connect(series)?,
                Chart::Cactus => self.staircase(series)?,
                Chart::Scatter => self.scatter(series)?,
                Chart::Bars(_) | Chart::Dots(_) => {}
            }
            for point in &series.points {
                let x = point.x as f64;
                let radius = if self.area.width() < 320.0 { 4.2 } else { 5.5 };
                match self.panel.chart {
                    Chart::Dots(_) => self.dot(series.style, point, x + offset, 7.0),
                    Chart::Bars(_) => self.bar(series.style, point, x + offset, slot),
                    _ => self.dot(series.style, point, x, radius),
                }?;
            }
        }
        Ok(())
    }

    /// Joins the points of a series. A failed run leaves a gap.
    fn connect(&self, series: &Series) -> Drawn {
        let position =
            |point: &Point| Some((self.across(point.x as f64), self.up(point.y?.median)));
        for pair in series.points.windows(2) {
            if let (Some(from), Some(to)) = (position(&pair[0]), position(&pair[1])) {
                let (style, width) = if self.panel.is_oversubscribed(&pair[1]) {
                    (series.style.pale(), 1.3)
                } else {
                    (series.style, LINE_WIDTH)
                };
                self.canvas.line(&[from, to], style.colour, width)?;
            }
        }
        Ok(())
    }

    fn dot(&self, style: Style, point: &Point, x: f64, radius: f64) -> Drawn {
        let Some(y) = point.y else { return self.failure(style, x) };
        self.range(x, y, style.colour)?;
        let at = (self.across(x), self.up(y.median));
        if point.high_steal {
            steal_mark(self.canvas, (at.0, self.up(y.high) - radius - 12.0), style.colour)?;
        }
        if self.panel.is_oversubscribed(point) {
            self.canvas.hollow_marker(style.marker, at, radius * 0.8, style.pale().colour)
        } else {
            self.canvas.marker(style.marker, at, radius * 1.15, style.colour)
        }
    }

    fn bar(&self, style: Style, point: &Point, x: f64, slot: f64) -> Drawn {
        let Some(y) = point.y else { return self.failure(style, x) };
        let (left, right) = (self.across(x - slot / 2.0) + 1.0, self.across(x + slot / 2.0) - 1.0);
        let (top, joint) = (self.up(y.median), self.up(y.median - point.backward.unwrap_or(0.0)));
        self.canvas.fill(Area { left, right, top: joint, ..self.area }, style.colour)?;
        if joint > top {
            self.canvas.hatch(Area { left, right, top, bottom: joint }, style.colour)?;
        }
        self.range(x, y, INK)?;

        let above = (self.across(x), self.up(y.high) - 11.0);
        let value = stats::significant(y.median) + if point.high_steal { "‡" } else { "" };
        // The widest value decides, so that all the values of a panel are written alike.
        if VALUE.width("0.0000") <= right - left + 4.0 {
            self.canvas.text(&value, above, Anchor::Middle, VALUE)
        } else if self.area.bottom - self.area.top >= ROOM_FOR_UPRIGHT_VALUES {
            let middle = above.1 + 5.0 - VALUE.width(&value) / 2.0;
            self.canvas.text(&value, (above.0, middle), Anchor::Upright, VALUE)
        } else if point.high_steal {
            steal_mark(self.canvas, above, style.colour)
        } else {
            Ok(())
        }
    }

    fn range(&self, x: f64, y: Spread, colour: RGBColor) -> Drawn {
        if y.low == y.high {
            return Ok(());
        }
        whisker(self.canvas, self.across(x), self.up(y.high), self.up(y.low), colour)
    }

    /// A cross at the bad end of the scale, so that a failure cannot pass for the best result.
    fn failure(&self, style: Style, x: f64) -> Drawn {
        let Area { top, bottom, .. } = self.area;
        let y = if self.panel.ideal().is_some() { bottom - 10.0 } else { top + 8.0 };
        self.canvas.cross((self.across(x), y), style.colour)
    }
}
