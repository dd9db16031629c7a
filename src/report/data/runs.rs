//! The repeats of one run.

use super::{distinct, group_by};
use crate::bench::record::{Record, Status, Tool};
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

/// Rows that differ only in when they ran, and in a peer's setting. There is at least one.
#[derive(Debug)]
pub struct Runs {
    rows: Vec<Record>,
    /// The number of rows that those of a later commit have replaced.
    pub replaced: usize,
}

impl Runs {
    /// Another commit is another program, so only the one that ran last counts. A peer is the same
    /// whichever commit started it.
    pub(super) fn new(mut rows: Vec<Record>) -> Self {
        let latest = rows.iter().max_by_key(|row| row.began()).and_then(|row| row.commit.clone());
        let count = rows.len();
        rows.retain(|row| row.tool != Tool::Dvecheck || row.commit == latest);
        Self { replaced: count - rows.len(), rows }
    }

    pub fn commit(&self) -> Option<&str> {
        self.rows[0].commit.as_deref()
    }

    pub fn is_of_a_peer(&self) -> bool {
        self.rows[0].tool != Tool::Dvecheck
    }

    pub fn all(&self) -> &[Record] {
        &self.rows
    }

    /// The runs whose numbers count.
    pub fn finished(&self) -> impl Iterator<Item = &Record> {
        self.rows.iter().filter(|record| record.status == Status::Ok)
    }

    /// The worst end of a run that was tried: a wrong answer before all others.
    pub fn failure(&self) -> Option<Status> {
        self.rows.iter().map(|record| record.status).filter(|&status| is_failure(status)).min()
    }

    pub fn was_tried(&self) -> bool {
        self.finished().next().is_some() || self.failure().is_some()
    }

    /// Whether it was tried, and never finished.
    pub fn is_unfinished(&self) -> bool {
        self.finished().next().is_none() && self.failure().is_some()
    }

    pub fn is_repeated(&self) -> bool {
        group_by(self.finished(), |row| row.peer_setting).values().any(|rows| rows.len() > 1)
    }

    /// Whether a setting that finished also failed.
    pub fn has_failed_repeats(&self) -> bool {
        let mut failed = self.rows.iter().filter(|row| is_failure(row.status));
        failed.any(|row| self.finished().any(|other| other.peer_setting == row.peer_setting))
    }

    /// The finished rows of the setting with the lowest median, and their spread.
    fn best(&self, measure: Measure) -> Option<(Vec<&Record>, Spread)> {
        let settings = group_by(self.finished(), |row| row.peer_setting).into_values();
        let spreads = settings.filter_map(|rows| {
            let spread = Spread::of(rows.iter().filter_map(|row| measure.of(row)))?;
            Some((rows, spread))
        });
        spreads.min_by(|a, b| a.1.median.total_cmp(&b.1.median))
    }

    /// The flags that gave a peer its figure. A lean table may differ from repeat to repeat.
    pub fn best_options(&self, measure: Measure) -> Option<String> {
        let (rows, _) = self.best(measure)?;
        let options = distinct(rows.iter().filter_map(|row| row.peer_options.as_deref()));
        (!options.is_empty()).then(|| options.join(" or "))
    }

    pub fn spread_of(&self, value: impl Fn(&Record) -> Option<f64>) -> Option<Spread> {
        Spread::of(self.finished().filter_map(value))
    }

    pub fn median_of(&self, value: impl Fn(&Record) -> Option<f64>) -> Option<f64> {
        self.spread_of(value).map(|spread| spread.median)
    }

    /// For a peer, with the setting that serves it best.
    pub fn spread(&self, measure: Measure) -> Option<Spread> {
        self.best(measure).map(|(_, spread)| spread)
    }

    pub fn median(&self, measure: Measure) -> Option<f64> {
        self.spread(measure).map(|spread| spread.median)
    }

    pub fn workers(&self) -> usize {
        self.rows[0].cores
    }

    pub fn is_oversubscribed(&self) -> bool {
        self.workers() > self.rows[0].cpus
    }

    pub fn has_high_steal(&self) -> bool {
        self.finished().any(|record| record.high_steal)
    }
}

fn is_failure(status: Status) -> bool {
    !matches!(status, Status::Ok | Status::Missing | Status::Skipped)
}
