//! Colours and markers.
//!
//! The colours are from the palettes of Okabe and Ito and of Paul Tol, which are safe for the
//! colour-blind. Each comes with a marker of its own, for print in grey.

use std::f64::consts::TAU;

use plotters::style::RGBColor;

pub const INK: RGBColor = RGBColor(0x1d, 0x23, 0x29);
pub const FAINT_INK: RGBColor = RGBColor(0x5b, 0x64, 0x6e);
pub const GRID: RGBColor = RGBColor(0xdc, 0xdf, 0xe3);
/// Behind the points that had more workers than CPUs.
pub const SHADE: RGBColor = RGBColor(0xea, 0xec, 0xef);

/// How one series looks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    pub(super) colour: RGBColor,
    pub(super) marker: Marker,
}

impl Style {
    /// After so many styles, the colours come again.
    pub const COLOURS: usize = 11;

    /// The styles in the order of their use. The first ones differ most.
    pub fn nth(index: usize) -> Self {
        const STYLES: [(u32, Marker); Style::COLOURS] = [
            (0x0072b2, Marker::CIRCLE),
            (0xd55e00, Marker::SQUARE),
            (0x009e73, Marker::regular(3, 0.0, 1.35)),
            (0x882255, Marker::regular(4, 0.0, 1.25)),
            (0x999933, Marker::regular(3, 0.25, 1.35)),
            (0x332288, Marker::regular(3, 0.75, 1.35)),
            (0x44aa99, Marker::regular(5, 0.0, 1.15)),
            (0x555555, Marker::star(4, 1.5)),
            (0xe69f00, Marker::regular(3, 0.5, 1.35)),
            (0x56b4e9, Marker::star(5, 1.45)),
            (0xcc79a7, Marker::regular(6, 0.0, 1.1)),
        ];
        let [_, red, green, blue] = STYLES[index % STYLES.len()].0.to_be_bytes();
        // A second round pairs the same colours with other markers.
        let marker = STYLES[(index + index / STYLES.len()) % STYLES.len()].1;
        Self { colour: RGBColor(red, green, blue), marker }
    }

    /// Halfway to white.
    pub fn pale(self) -> Self {
        let RGBColor(red, green, blue) = self.colour;
        Self {
            colour: RGBColor(red.midpoint(255), green.midpoint(255), blue.midpoint(255)),
            ..self
        }
    }
}

/// The same hue, much lighter.
pub fn tint(RGBColor(red, green, blue): RGBColor) -> RGBColor {
    let lighten = |channel: u8| 255 - (255 - channel) / 3;
    RGBColor(lighten(red), lighten(green), lighten(blue))
}

/// A regular polygon or a star.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Marker {
    corners: u32,
    /// Where the first corner points, in turns from the top.
    turn: f64,
    /// Makes up for the smaller area of a pointed shape.
    size: f64,
    /// How far out every second corner lies.
    inner_radius: f64,
}

impl Marker {
    pub const CIRCLE: Self = Self::regular(24, 0.0, 1.0);
    const SQUARE: Self = Self::regular(4, 0.125, 1.2);

    const fn regular(corners: u32, turn: f64, size: f64) -> Self {
        Self { corners, turn, size, inner_radius: 1.0 }
    }

    const fn star(tips: u32, size: f64) -> Self {
        Self { corners: 2 * tips, turn: 0.0, size, inner_radius: 0.5 }
    }

    /// By how much the radius must shrink for the sides to move in by `distance`.
    pub fn inset(self, distance: f64) -> f64 {
        distance / (self.size * self.inner_radius * (TAU / 2.0 / f64::from(self.corners)).cos())
    }

    pub fn outline(self, (x, y): (f64, f64), radius: f64) -> Vec<(f64, f64)> {
        let corners = (0..self.corners).map(|corner| {
            let angle = TAU * (self.turn + f64::from(corner) / f64::from(self.corners));
            let reach = radius * self.size * if corner % 2 == 1 { self.inner_radius } else { 1.0 };
            (x + reach * angle.sin(), y - reach * angle.cos())
        });
        corners.collect()
    }
}
