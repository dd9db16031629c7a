//! The charts whose points lie at measured values: the cactus plot and the scatter plot.

use super::canvas::{Drawn, Position};
use super::panel::{LINE_WIDTH, Plot};
use super::style::{FAINT_INK, GRID};
use super::{Chart, Series};

const RADIUS: f64 = 4.6;

impl Plot<'_, '_> {
    /// Steps up by one at the time of each point, and then runs level to the end of the axis.
    pub(super) fn staircase(&self, series: &Series) -> Drawn {
        let mut positions: Vec<Position> = Vec::new();
        for (time, count) in series.pairs.iter().filter_map(|pair| pair.0.zip(pair.1)) {
            let (x, y) = (self.across(time), self.up(count));
            positions.extend([
                (x, positions.last().map_or(self.area.bottom, |position| position.1)),
                (x, y),
            ]);
        }
        let Some(&last) = positions.last() else { return Ok(()) };
        positions.push((self.area.right, last.1));
        self.canvas.line(&positions, series.style.colour, LINE_WIDTH)?;
        // A few markers tell the lines apart in grey.
        let corners = positions.iter().skip(1).step_by(2).rev();
        corners.step_by(series.pairs.len().div_ceil(8)).try_for_each(|&at| {
            self.canvas.marker(series.style.marker, at, 6.0, series.style.colour)
        })
    }

    /// The line of equal figures, and one at each power of ten from it.
    pub(super) fn diagonals(&self) -> Drawn {
        if !matches!(self.panel.chart, Chart::Scatter) {
            return Ok(());
        }
        let ticks: Vec<f64> = self.x.ticks.iter().map(|tick| tick.0).collect();
        let (low, high) = (ticks[0], ticks[ticks.len() - 1]);
        let position = |x, y| (self.across(x), self.up(y));
        for (&start, &end) in ticks.iter().zip(ticks.iter().rev()).skip(1) {
            self.canvas.line(&[position(start, low), position(high, end)], GRID, 1.0)?;
            self.canvas.line(&[position(low, start), position(end, high)], GRID, 1.0)?;
        }
        self.canvas.dashes(&[position(low, low), position(high, high)], FAINT_INK)
    }

    /// A side that did not finish puts the point, as a cross, at the far end of its axis.
    pub(super) fn scatter(&self, series: &Series) -> Drawn {
        series.pairs.iter().try_for_each(|&(x, y)| {
            let at = (self.across(x.unwrap_or(f64::MAX)), self.up(y.unwrap_or(f64::MAX)));
            match x.and(y) {
                Some(_) => self.canvas.marker(series.style.marker, at, RADIUS, series.style.colour),
                None => self.canvas.cross(at, series.style.colour),
            }
        })
    }
}
