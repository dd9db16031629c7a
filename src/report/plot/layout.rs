//! A figure's title, legend and grid of panels, and the room that each gets.

use super::canvas::{Anchor, Area, Canvas, Font};
use super::legend::Legend;
use super::style::FAINT_INK;
use super::{Chart, DrawError, Figure, Image, Panel, panel};

const MARGIN: f64 = 20.0;
const LEGEND_TOP: f64 = 88.0;
const TITLE: Font = Font { bold: true, ..Font::plain(30.0) };
const SUBTITLE: Font = Font { colour: FAINT_INK, ..Font::plain(20.0) };

/// A panel with more categories than this gets a row to itself.
const MANY_CATEGORIES: usize = 5;

impl Figure {
    pub fn draw(&self) -> Result<Image, DrawError> {
        let (columns, width, row_height) = grid(&self.panels);
        let room = width - 2.0 * MARGIN;
        let legend = Legend::of(&self.panels, room);
        let top = LEGEND_TOP + legend.height() + 8.0;
        let rows = self.panels.len().div_ceil(columns);

        Canvas::picture((width, top + rows as f64 * row_height + 6.0), |canvas| {
            for (text, y, font) in [(&self.title, 32.0, TITLE), (&self.subtitle, 65.0, SUBTITLE)] {
                canvas.text(&font.fit(text, room), (MARGIN, y), Anchor::Start, font)?;
            }
            legend.draw(canvas, (MARGIN, LEGEND_TOP))?;
            let column_width = room / columns as f64;
            self.panels.iter().enumerate().try_for_each(|(index, content)| {
                let left = MARGIN + (index % columns) as f64 * column_width;
                let top = top + (index / columns) as f64 * row_height;
                let area = Area { left, top, right: left + column_width, bottom: top + row_height };
                // Neighbours in a row share the label of a common unit.
                let labelled =
                    index % columns == 0 || self.panels[index - 1].y_label != content.y_label;
                panel::draw(canvas, &self.panels, index, area, labelled)
            })
        })
    }
}

/// The number of columns, the width of the picture and the height of a row.
fn grid(panels: &[Panel]) -> (usize, f64, f64) {
    let is_wide = |panel: &Panel| match &panel.chart {
        Chart::Bars(categories) | Chart::Dots(categories) => categories.len() > MANY_CATEGORIES,
        Chart::Lines { .. } | Chart::Cactus | Chart::Scatter => false,
    };
    match panels.len() {
        _ if panels.iter().any(is_wide) => (1, 1500.0, 440.0),
        3 | 6 if matches!(panels[0].chart, Chart::Scatter) => (3, 1560.0, 540.0),
        0 | 1 => (1, 1100.0, 600.0),
        2 | 4 => (2, 1400.0, 480.0),
        3 | 5 | 6 | 9 => (3, 1500.0, 450.0),
        7 | 8 | 11 | 12 => (4, 1680.0, 360.0),
        _ => (5, 1680.0, 330.0),
    }
}
