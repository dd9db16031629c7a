//! The time and the peak memory of each phase.
//!
//! Where the kernel's high-water mark rose during a phase, it is that phase's exact peak.
//! Otherwise the peak is the largest sample. Resetting the mark would make every peak exact, but
//! would also lower what `time` and `wait4` report for the process.

use std::fmt;
use std::time::{Duration, Instant};

use super::Frontier;
use crate::machine::usage::{Usage, high_water_mark};

/// A part of a run that is measured by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Phase {
    /// Reading the model and its properties.
    Parse,
    /// Turning the model into machine code.
    Compile,
    /// Visiting the reachable states.
    Forward,
    /// Looking for cycles among them.
    Backward,
    /// Finding and checking a counterexample or witness.
    Trace,
}

/// Its name in the program's output.
impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Parse => "parse",
            Self::Compile => "compile",
            Self::Forward => "forward",
            Self::Backward => "backward",
            Self::Trace => "trace",
        })
    }
}

/// What a phase took, over all the times that it was entered.
#[derive(Clone, Copy, Debug)]
pub struct PhaseCost {
    pub phase: Phase,
    /// Its wall-clock time.
    pub time: Duration,
    /// The most resident memory that the whole process held during it.
    pub peak_bytes: u64,
}

/// What a run took.
#[derive(Clone, Debug)]
pub struct Measurement {
    pub time: Duration,
    /// The high-water mark of the process, earlier runs included.
    pub peak_bytes: u64,
    /// In the order in which they were first entered.
    pub phases: Vec<PhaseCost>,
    /// What the forward traversal left, if it was stopped.
    pub frontier: Option<Frontier>,
}

impl Measurement {
    /// Adds what another part of the same run took.
    pub fn add(&mut self, other: &Self) {
        self.time += other.time;
        self.peak_bytes = self.peak_bytes.max(other.peak_bytes);
        other.phases.iter().for_each(|cost| cost.add_to(&mut self.phases));
    }
}

impl PhaseCost {
    fn add_to(self, costs: &mut Vec<Self>) {
        match costs.iter_mut().find(|cost| cost.phase == self.phase) {
            Some(cost) => {
                cost.time += self.time;
                cost.peak_bytes = cost.peak_bytes.max(self.peak_bytes);
            }
            None => costs.push(self),
        }
    }
}

pub(super) struct PhaseTimer {
    opened: Instant,
    costs: Vec<PhaseCost>,
    current: Option<OpenPhase>,
    pub frontier: Option<Frontier>,
}

/// A phase since it was last entered.
struct OpenPhase {
    phase: Phase,
    entered: Instant,
    mark_on_entry: u64,
    largest_sample: u64,
}

impl PhaseTimer {
    pub(super) fn open() -> Self {
        Self { opened: Instant::now(), costs: Vec::new(), current: None, frontier: None }
    }

    pub(super) fn enter(&mut self, phase: Phase) {
        let (resident, mark) = self.leave();
        let entered = Instant::now();
        self.current =
            Some(OpenPhase { phase, entered, mark_on_entry: mark, largest_sample: resident });
    }

    pub(super) fn observe(&mut self, resident: u64) {
        if let Some(open) = &mut self.current {
            open.largest_sample = open.largest_sample.max(resident);
        }
    }

    /// The current phase, and the time since the timer was opened.
    pub(super) fn current(&self) -> Option<(Phase, Duration)> {
        self.current.as_ref().map(|open| (open.phase, self.opened.elapsed()))
    }

    pub(super) fn close(mut self) -> Measurement {
        let (_, mark) = self.leave();
        // The kernel sums its counters lazily, so a sample can be a few pages above the mark.
        let peak_bytes = self.costs.iter().map(|cost| cost.peak_bytes).fold(mark, u64::max);
        Measurement {
            time: self.opened.elapsed(),
            peak_bytes,
            phases: self.costs,
            frontier: self.frontier,
        }
    }

    /// Ends the open phase, and returns the resident bytes and the high-water mark at its end.
    fn leave(&mut self) -> (u64, u64) {
        let (resident, mark) = (Usage::now().resident, high_water_mark());
        if let Some(OpenPhase { phase, entered, mark_on_entry, largest_sample }) =
            self.current.take()
        {
            let time = entered.elapsed();
            let peak_bytes = if mark > mark_on_entry { mark } else { largest_sample.max(resident) };
            PhaseCost { phase, time, peak_bytes }.add_to(&mut self.costs);
        }
        (resident, mark)
    }
}
