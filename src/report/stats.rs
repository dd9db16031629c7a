//! Medians, means, and numbers written for people.

use crate::output::words;
pub use crate::output::words::grouped;

/// The median of repeated measurements, and their range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    pub median: f64,
    pub low: f64,
    pub high: f64,
}

impl Spread {
    /// `None` if there is no finite sample.
    pub fn of(samples: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut sorted: Vec<f64> = samples.into_iter().filter(|x| x.is_finite()).collect();
        sorted.sort_by(f64::total_cmp);
        let (&low, &high) = (sorted.first()?, sorted.last()?);
        let median = sorted[(sorted.len() - 1) / 2].midpoint(sorted[sorted.len() / 2]);
        Some(Self { median, low, high })
    }

    pub fn exactly(value: f64) -> Self {
        Self { median: value, low: value, high: value }
    }

    /// The image under a monotonic function, rising or falling.
    pub fn map(self, f: impl Fn(f64) -> f64) -> Self {
        let (a, b) = (f(self.low), f(self.high));
        Self { median: f(self.median), low: a.min(b), high: a.max(b) }
    }
}

/// `None` unless the divisor is positive.
pub fn ratio(dividend: f64, divisor: f64) -> Option<f64> {
    (divisor > 0.0).then(|| dividend / divisor)
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, count), x| (sum + x, count + 1.0));
    ratio(sum, count)
}

/// Three significant digits, but all those before the point, and at most four after it.
pub fn significant(value: f64) -> String {
    let decimals = match value {
        0.0 => return "0".to_owned(),
        99.95.. => return grouped(value.round() as u64),
        9.995.. => 1,
        0.9995.. => 2,
        0.09995.. => 3,
        0.00005.. => 4,
        _ => return "<0.0001".to_owned(),
    };
    format!("{value:.decimals$}")
}

pub fn percent(share: f64) -> String {
    format!("{:.0}%", share * 100.0)
}

pub fn fine_percent(share: f64) -> String {
    format!("{:.1}%", share * 100.0)
}

pub fn times(factor: f64) -> String {
    format!("{}×", significant(factor))
}

/// "1 CPU", "2 CPUs".
pub fn counted(count: usize, noun: &str) -> String {
    words::counted(count as u64, noun)
}
