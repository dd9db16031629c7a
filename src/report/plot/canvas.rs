//! A plotters drawing area that is addressed in the pixels of the finished picture.

use std::sync::LazyLock;

use ab_glyph::{Font as _, FontRef, Glyph, ScaleFont};
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::encode::{self, OVERSAMPLING};
use super::style::{self, INK, Marker};
use super::{DrawError, Image};

const ZOOM: f64 = OVERSAMPLING as f64;

pub type Drawn = Result<(), DrawError>;

/// From the top left corner.
pub type Position = (f64, f64);

#[derive(Clone, Copy, Debug)]
pub struct Area {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Area {
    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn centre(self) -> Position {
        (self.left.midpoint(self.right), self.top.midpoint(self.bottom))
    }
}

/// Where a text lies relative to its position. Across the line of writing it is always centred.
#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and read from the bottom up.
    Upright,
}

#[derive(Clone, Copy)]
pub struct Font {
    pub size: f64,
    pub bold: bool,
    pub colour: RGBColor,
}

impl Font {
    pub const fn plain(size: f64) -> Self {
        Self { size, bold: false, colour: INK }
    }

    pub fn width(self, text: &str) -> f64 {
        self.set(text).1 / ZOOM
    }

    /// The text, cut short with an ellipsis if it is wider than `room`.
    pub fn fit(self, text: &str, room: f64) -> String {
        if self.width(text) <= room {
            return text.to_owned();
        }
        let shortened = |end: &usize| format!("{}…", text[..*end].trim_end());
        let ends: Vec<usize> = text.char_indices().map(|(end, _)| end).collect();
        let fitting = ends.partition_point(|end| self.width(&shortened(end)) <= room);
        ends.get(fitting.saturating_sub(1)).map(shortened).unwrap_or_default()
    }

    fn face(self) -> &'static FontRef<'static> {
        static FACES: LazyLock<[FontRef; 2]> = LazyLock::new(|| {
            [dejavu::sans::regular(), dejavu::sans::bold()]
                .map(|bytes| FontRef::try_from_slice(bytes).expect("the embedded fonts are sound"))
        });
        &FACES[usize::from(self.bold)]
    }

    /// The glyphs along a baseline, and its length, at the size of the bitmap.
    fn set(self, text: &str) -> (Vec<Glyph>, f64) {
        let face = self.face().as_scaled((self.size * ZOOM) as f32);
        let (mut glyphs, mut pen) = (Vec::<Glyph>::new(), 0.0);
        for character in text.chars() {
            let mut glyph = face.scaled_glyph(character);
            pen += glyphs.last().map_or(0.0, |before| face.kern(before.id, glyph.id));
            glyph.position.x = pen;
            pen += face.h_advance(glyph.id);
            glyphs.push(glyph);
        }
        (glyphs, pen.into())
    }
}

pub struct Canvas<'a>(DrawingArea<BitMapBackend<'a>, Shift>);

impl Canvas<'_> {
    /// The picture that `paint` draws on a white sheet.
    pub fn picture(
        (width, height): (f64, f64),
        paint: impl FnOnce(&Canvas) -> Drawn,
    ) -> Result<Image, DrawError> {
        let size = (width as u32, height as u32);
        let large = (size.0 * OVERSAMPLING as u32, size.1 * OVERSAMPLING as u32);
        let mut bitmap = vec![u8::MAX; 3 * large.0 as usize * large.1 as usize];
        paint(&Canvas(BitMapBackend::with_buffer(&mut bitmap, large).into_drawing_area()))?;
        encode::png(&bitmap, size)
    }

    pub fn fill(&self, area: Area, colour: RGBColor) -> Drawn {
        let corners = [(area.left, area.top), (area.right, area.bottom)].map(pixel);
        Ok(self.0.draw(&Rectangle::new(corners, colour.filled()))?)
    }

    /// A light fill with stripes and a border, which differs from a solid one even in grey.
    pub fn hatch(&self, area: Area, colour: RGBColor) -> Drawn {
        const PITCH: f64 = 7.0;
        self.fill(area, style::tint(colour))?;
        let Area { left, top, right, bottom } = area;
        let (width, height) = (right - left, bottom - top);
        for stripe in 1..=((width + height) / PITCH) as u32 {
            let along = f64::from(stripe) * PITCH;
            let (across, down) = (along.min(width), along.min(height));
            let ends = [(left + along - down, top + down), (left + across, top + along - across)];
            self.line(&ends, colour, 1.0)?;
        }
        let (left, right) = (left + 0.5, right - 0.5);
        self.line(&[(left, bottom), (left, top), (right, top), (right, bottom)], colour, 1.0)
    }

    /// Segment by segment, because plotters' joints shoot out at sharp corners.
    pub fn line(&self, positions: &[Position], colour: RGBColor, width: f64) -> Drawn {
        for ends in positions.windows(2) {
            let ends = [pixel(ends[0]), pixel(ends[1])];
            self.0.draw(&PathElement::new(ends, stroke(colour, width)))?;
        }
        Ok(())
    }

    pub fn dashes(&self, positions: &[Position], colour: RGBColor) -> Drawn {
        let pixels: Vec<_> = positions.iter().copied().map(pixel).collect();
        let (dash, gap) = (7 * OVERSAMPLING as u32, 5 * OVERSAMPLING as u32);
        Ok(self.0.draw(&DashedPathElement::new(pixels, dash, gap, stroke(colour, 1.6)))?)
    }

    pub fn marker(&self, marker: Marker, at: Position, radius: f64, colour: RGBColor) -> Drawn {
        let corners: Vec<_> = marker.outline(at, radius).into_iter().map(pixel).collect();
        Ok(self.0.draw(&Polygon::new(corners, colour.filled()))?)
    }

    pub fn hollow_marker(
        &self,
        marker: Marker,
        at: Position,
        radius: f64,
        colour: RGBColor,
    ) -> Drawn {
        self.marker(marker, at, radius, colour)?;
        self.marker(marker, at, radius - marker.inset(1.5), WHITE)
    }

    pub fn cross(&self, (x, y): Position, colour: RGBColor) -> Drawn {
        const ARM: f64 = 5.0;
        self.line(&[(x - ARM, y - ARM), (x + ARM, y + ARM)], colour, 2.4)?;
        self.line(&[(x - ARM, y + ARM), (x + ARM, y - ARM)], colour, 2.4)
    }

    /// plotters' own text drops each glyph's side bearing, which makes letters collide.
    pub fn text(&self, text: &str, at: Position, anchor: Anchor, font: Font) -> Drawn {
        let (glyphs, length) = font.set(text);
        let start = match anchor {
            Anchor::Start => 0.0,
            Anchor::Middle | Anchor::Upright => -length / 2.0,
            Anchor::End => -length,
        };
        let baseline = 0.31 * font.size * ZOOM;
        let (x, y) = pixel(at);
        for outline in glyphs.into_iter().filter_map(|glyph| font.face().outline_glyph(glyph)) {
            let corner = outline.px_bounds().min;
            let mut inked = Vec::new();
            outline.draw(|along, down, coverage| {
                let along = along as i32 + corner.x as i32 + start as i32;
                let down = down as i32 + corner.y as i32 + baseline as i32;
                // Oversampling smooths the edges, with far fewer colours than blending would.
                inked.extend((coverage >= 0.45).then_some(match anchor {
                    Anchor::Upright => (x + down, y - along),
                    _ => (x + along, y + down),
                }));
            });
            inked.into_iter().try_for_each(|position| self.0.draw_pixel(position, &font.colour))?;
        }
        Ok(())
    }
}

fn pixel((x, y): Position) -> (i32, i32) {
    ((x * ZOOM).round() as i32, (y * ZOOM).round() as i32)
}

fn stroke(colour: RGBColor, width: f64) -> ShapeStyle {
    colour.stroke_width((width * ZOOM).round() as u32)
}
