//! The repeats of one run.

use crate::bench::record::{Record, Status};
use crate::report::stats::Spread;

const MIB: f64 = (1 << 20) as f64;

/// A number that a run yields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// Seconds for the whole process.
    Time,
    Forward,
    Backward,
    /// The peak, in MiB.
    Memory,
}

impl Measure {
    pub fn axis_label(self) -> &'static str {
        if self == Self::Memory { "Peak memory (MiB)" } else { "Time (s)" }
    }

    fn of(self, record: &Record) -> Option<f64> {
        match self {
            Self::Time => record.seconds,
            Self::Forward => record.forward_seconds,
            Self::Backward => record.backward_seconds,
            Self::Memory => record.peak_bytes.map(|bytes| bytes as f64 / MIB),
        }
    }
}

/// Rows that differ only in when they ran. There is at least one.
#[derive(Debug)]
pub struct Runs(pub(super) Vec<Record>);

impl Runs {
    pub fn all(&self) -> &[Record] {
        &self.0
    }

    /// The runs whose numbers count.
    pub fn finished(&self) -> impl Iterator<Item = &Record> {
        self.0.iter().filter(|record| record.status == Status::Ok)
    }

    /// The worst end of a run that was tried: a wrong answer before all others.
    pub fn failure(&self) -> Option<Status> {
        self.0.iter().map(|record| record.status).filter(|&status| is_failure(status)).min()
    }

    pub fn was_tried(&self) -> bool {
        self.finished().next().is_some() || self.failure().is_some()
    }

    pub fn is_repeated(&self) -> bool {
        self.finished().nth(1).is_some()
    }

    pub fn spread_of(&self, value: impl Fn(&Record) -> Option<f64>) -> Option<Spread> {
        Spread::of(self.finished().filter_map(value))
    }

    pub fn spread(&self, measure: Measure) -> Option<Spread> {
        self.spread_of(|record| measure.of(record))
    }

    pub fn median(&self, measure: Measure) -> Option<f64> {
        self.spread(measure).map(|spread| spread.median)
    }

    pub fn workers(&self) -> usize {
        self.0[0].cores
    }

    pub fn is_oversubscribed(&self) -> bool {
        self.workers() > self.0[0].cpus
    }

    pub fn has_high_steal(&self) -> bool {
        self.finished().any(|record| record.high_steal)
    }
}

fn is_failure(status: Status) -> bool {
    !matches!(status, Status::Ok | Status::Missing | Status::Skipped)
}
