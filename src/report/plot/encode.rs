//! From plotters' large, jagged bitmap to a small, smooth PNG file.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::{DrawError, Image};

/// plotters does not smooth wide lines or polygons. So it draws this many times too large, and
/// each square of pixels is averaged into one.
pub const OVERSAMPLING: usize = 3;

type Rgb = [u8; 3];

/// Encodes a bitmap of `OVERSAMPLING` times the given size.
pub fn png(bitmap: &[u8], (width, height): (u32, u32)) -> Result<Image, DrawError> {
    let (palette, indices) = index(&shrink(bitmap, width as usize));
    let mut png = Vec::new();
    let mut encoder = png::Encoder::new(&mut png, width, height);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette.concat());
    encoder.set_filter(png::FilterType::NoFilter);
    encoder.set_compression(png::Compression::Best);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&indices)?;
    writer.finish()?;
    Ok(Image { png, width })
}

fn shrink(bitmap: &[u8], width: usize) -> Vec<Rgb> {
    const RUN: usize = 3 * OVERSAMPLING;
    let (runs, _) = bitmap.as_chunks::<RUN>();
    let mut pixels = Vec::with_capacity(runs.len() / OVERSAMPLING);
    for band in runs.chunks_exact(width * OVERSAMPLING) {
        pixels.extend((0..width).map(|x| {
            let mut sums = [0; 3];
            for row in 0..OVERSAMPLING {
                for &[red, green, blue] in band[row * width + x].as_chunks().0 {
                    sums[0] += usize::from(red);
                    sums[1] += usize::from(green);
                    sums[2] += usize::from(blue);
                }
            }
            sums.map(|sum| (sum / (OVERSAMPLING * OVERSAMPLING)) as u8)
        }));
    }
    pixels
}

/// Chooses a palette, which makes the file a third of the size. A plot has a few flat colours
/// and their blends at the edges, so the most frequent 256 are close to all the others.
fn index(pixels: &[Rgb]) -> (Vec<Rgb>, Vec<u8>) {
    let runs = || pixels.chunk_by(|a, b| a == b);
    let mut uses = FxHashMap::<Rgb, usize>::default();
    for run in runs() {
        *uses.entry(run[0]).or_default() += run.len();
    }
    let mut colours: Vec<Rgb> = uses.keys().copied().collect();
    colours.sort_by_key(|colour| (Reverse(uses[colour]), *colour));
    let palette = colours[..colours.len().min(256)].to_vec();

    let nearest = |colour: &Rgb| {
        let distance = |entry: &Rgb| -> u32 {
            entry.iter().zip(colour).map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2)).sum()
        };
        palette.iter().zip(0..=u8::MAX).min_by_key(|(entry, _)| distance(entry)).map_or(0, |e| e.1)
    };
    let entries: FxHashMap<Rgb, u8> = colours.iter().map(|c| (*c, nearest(c))).collect();
    let indices = runs().flat_map(|run| std::iter::repeat_n(entries[&run[0]], run.len())).collect();
    (palette, indices)
}
