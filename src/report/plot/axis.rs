//! Scales: where a value lies along an axis, and which values get a tick.

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

use super::{Chart, Panel};
use crate::report::stats::{self, Spread};

pub struct Axis {
    low: f64,
    high: f64,
    pub scale: Scale,
    pub ticks: Vec<(f64, String)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    Logarithmic,
    /// Linear up to the CPUs. Workers beyond them say nothing about scaling, so they are squeezed
    /// into less than half of the axis.
    Workers {
        cpus: f64,
        most: f64,
    },
}

impl Scale {
    fn apply(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Logarithmic => value.ln(),
            Self::Workers { cpus, most } => {
                let beyond = (value / cpus).max(1.0).log(most.max(4.0 * cpus) / cpus);
                value.min(cpus) + 0.8 * (cpus - 1.0).max(1.0) * beyond
            }
        }
    }
}

impl Axis {
    pub fn horizontal(panel: &Panel, all: &[Panel]) -> Self {
        match &panel.chart {
            Chart::Lines { cpus, .. } => Self::workers(panel.most_workers(), *cpus),
            Chart::Bars(categories) | Chart::Dots(categories) => {
                Self::categories(categories.iter().map(|category| category.label.as_str()))
            }
            Chart::Cactus => Self::decades(range_of(panel.pairs().filter_map(|(x, _)| x))),
            Chart::Scatter => {
                let pairs = all.iter().flat_map(Panel::pairs);
                Self::decades(range_of(pairs.flat_map(|(x, y)| [x, y]).flatten()))
            }
        }
    }

    /// Speedups are alike from model to model, so all panels share their scale. Times are not.
    pub fn vertical(panel: &Panel, all: &[Panel]) -> Self {
        let sharing = if panel.ideal().is_some() { all } else { std::slice::from_ref(panel) };
        let measured = sharing.iter().flat_map(Panel::points).filter_map(|point| point.y);
        let ideal = sharing.iter().flat_map(Panel::ideal_line).map(|(_, y)| y);
        let range = range_of(measured.flat_map(|y| [y.low, y.high]).chain(ideal));
        match panel.chart {
            Chart::Lines { .. } => Self::from_zero(range.high * 1.2),
            Chart::Bars(_) => Self::from_zero(range.high * 1.19),
            Chart::Dots(_) => Self::decades(range),
            Chart::Cactus => {
                let most = panel.pairs().filter_map(|(_, y)| y).fold(1.0, f64::max);
                // With whole numbers for ticks, however few things there are.
                Self::from_zero((most * 1.06).max(5.0))
            }
            Chart::Scatter => Self::horizontal(panel, all),
        }
    }

    fn from_zero(high: f64) -> Self {
        let values = RangedCoordf64::from(0.0..high).key_points(7usize);
        let step = values.get(1).copied().unwrap_or(1.0);
        let ticks = values.into_iter().map(|value| (value, label(value, step))).collect();
        Self { low: 0.0, high, scale: Scale::Linear, ticks }
    }

    /// The whole powers of ten around a positive range.
    fn decades(range: Spread) -> Self {
        let first = (range.low / 1.2).log10().floor() as i32;
        let last = (range.high * 1.2).log10().ceil() as i32;
        let powers = (first..=last).map(|exponent| 10f64.powi(exponent));
        let ticks = powers.map(|power| (power, label(power, power))).collect();
        Self { low: 10f64.powi(first), high: 10f64.powi(last), scale: Scale::Logarithmic, ticks }
    }

    /// From one worker to `most`.
    fn workers(most: usize, cpus: usize) -> Self {
        let fitting = cpus.clamp(1, most);
        let step = fitting.div_ceil(if most > fitting { 4 } else { 8 }).next_power_of_two();
        let within = (1..=fitting).filter(|count| count % step == 0 || (*count == 1 && step > 2));
        let beyond = (1..=(most / fitting).ilog2()).map(|doublings| fitting << doublings);
        let ticks = within.chain(beyond).map(|count| (count as f64, count.to_string())).collect();
        let (cpus, most) = (fitting as f64, most as f64);
        let margin = (cpus * 0.05).max(0.12);
        let high = if most > cpus { most * 1.2 } else { most + margin };
        Self { low: 1.0 - margin, high, scale: Scale::Workers { cpus, most }, ticks }
    }

    /// Category `i` lies around the value `i`.
    fn categories<'a>(labels: impl Iterator<Item = &'a str>) -> Self {
        let ticks: Vec<_> = labels.zip(0..).map(|(text, i)| (f64::from(i), text.into())).collect();
        Self { low: -0.5, high: ticks.len() as f64 - 0.5, scale: Scale::Linear, ticks }
    }

    /// Where the value lies between the two ends of the axis.
    pub fn place(&self, value: f64, from: f64, to: f64) -> f64 {
        let scale = |value| self.scale.apply(value);
        let (low, high) = (scale(self.low), scale(self.high));
        from + (to - from) * (scale(value.clamp(self.low, self.high)) - low) / (high - low)
    }
}

/// Of the positive values, or else 1.
fn range_of(values: impl Iterator<Item = f64>) -> Spread {
    Spread::of(values.filter(|&value| value > 0.0)).unwrap_or(Spread::exactly(1.0))
}

/// With just the decimals that tell ticks `step` apart.
fn label(value: f64, step: f64) -> String {
    match (-step.log10() - 1e-6).ceil() as usize {
        0 => stats::grouped(value.round() as u64),
        decimals => format!("{value:.decimals$}"),
    }
}
