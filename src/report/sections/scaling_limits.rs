//! What would limit the speedup on a larger machine: serial work, barriers and imbalance.

use super::{StudyPage, cells};
use crate::bench::record::Record;
use crate::report::data::Runs;
use crate::report::document::{Cell, Content};
use crate::report::stats::{fine_percent, grouped, percent, ratio, times};

const MEANING: &str = "These come from each worker's CPU time, so they can be read even with more \
    workers than CPUs. Serial is the share of a phase's work that one thread did alone. Balance is \
    the workers' mean time over the longest. The bound is all the work over the serial work plus \
    the longest worker's. It is an estimate, not a measured speedup: it knows nothing of memory \
    bandwidth, or of waiting at barriers.";

/// How the work of one phase was spread.
struct PhaseWork {
    barriers: f64,
    serial: f64,
    /// The CPU time of all workers in the parallel sections, and that of the busiest.
    parallel: f64,
    longest: f64,
    workers: f64,
}

impl PhaseWork {
    fn new(barriers: Option<u64>, serial: Option<f64>, busy: &[f64]) -> Option<Self> {
        Some(Self {
            barriers: barriers? as f64,
            serial: serial?,
            parallel: busy.iter().sum(),
            longest: busy.iter().copied().reduce(f64::max)?,
            workers: busy.len() as f64,
        })
    }

    fn forward(row: &Record) -> Option<Self> {
        Self::new(row.forward_barriers, row.forward_serial_seconds, &row.forward_busy_seconds)
    }

    fn backward(row: &Record) -> Option<Self> {
        Self::new(row.backward_barriers, row.backward_serial_seconds, &row.backward_busy_seconds)
    }
}

pub fn add(page: &mut StudyPage) {
    let caption =
        "Serial work, barriers and balance, and the speedup that they bound (an estimate)";
    let mut table = page.new_table("teamwork", caption);
    table.labels(&["Formula", "Algorithm"]).numbers(&["Workers"]);
    for phase in ["Forward", "Backward"] {
        table.under(phase, Content::Number, &["serial", "barriers", "balance", "bound"]);
    }
    table.is_detail = true;
    for (case, curve) in page.study.curves() {
        let is_parallel = |runs: &&Runs| {
            runs.workers() > 1 && runs.finished().any(|row| PhaseWork::forward(row).is_some())
        };
        let Some(runs) = curve.points.values().rfind(is_parallel) else { continue };
        let workers = cells::workers(runs.workers(), case.cpus);
        let mut row = vec![case.label().into(), curve.method.label().into(), workers.into()];
        row.extend(
            [PhaseWork::forward, PhaseWork::backward].into_iter().flat_map(|p| figures(runs, p)),
        );
        table.rows.push(row);
    }
    page.section_with_table("Limits to scaling", [MEANING], table);
}

fn figures(runs: &Runs, phase: fn(&Record) -> Option<PhaseWork>) -> [Cell; 4] {
    let median = |value: fn(PhaseWork) -> Option<f64>| runs.median_of(|row| value(phase(row)?));
    [
        cells::number(median(|e| ratio(e.serial, e.serial + e.parallel)), fine_percent),
        cells::number(median(|e| Some(e.barriers)), |barriers| grouped(barriers as u64)),
        cells::number(median(|e| ratio(e.parallel / e.workers, e.longest)), percent),
        cells::number(median(|e| ratio(e.serial + e.parallel, e.serial + e.longest)), times),
    ]
}
