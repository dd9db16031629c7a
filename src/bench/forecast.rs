//! How long the rest of an experiment will take.
//!
//! Runs differ in length a thousandfold. So each has a guessed effort, and the seconds that a unit
//! of effort takes are learnt from the finished runs that are most like it.

use std::collections::HashMap;
use std::time::Duration;

use super::plan::{Method, Run};
use super::record::{Status, Tool, Verdict};
use crate::engine::Algorithm;

/// What some runs have in common. `None` stands for any.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct RunKind<'a> {
    /// The tool, and whether it may stop early at a counterexample or a witness.
    job: Option<(Tool, bool)>,
    model: Option<&'a str>,
    /// The algorithm and the store.
    algorithm: Option<(&'static str, Option<&'static str>)>,
    property: Option<usize>,
    cores: Option<usize>,
}

impl<'a> RunKind<'a> {
    /// The kinds that a run belongs to, the narrowest first.
    fn all_of(run: &Run<'a>) -> [Self; 6] {
        let Run { subject, property, method, cores, .. } = *run;
        let store = method.store().map(|store| store.name());
        let job = Self { job: Some((method.tool(), may_stop_early(run))), ..Self::default() };
        let model = Self { model: Some(&subject.name), ..job };
        let algorithm = Self { algorithm: Some((method.algorithm(), store)), ..model };
        let formula = Self { property: Some(property), ..algorithm };
        [Self { cores: Some(cores), ..formula }, formula, algorithm, model, job, Self::default()]
    }
}

fn may_stop_early(run: &Run) -> bool {
    run.known_verdict() == Some(run.formula().peer_input.translate(Verdict::Violated))
}

pub struct Forecast<'a> {
    cpus: usize,
    /// The bound on the time of a run, in seconds.
    longest: f64,
    /// The runs to come, by their narrowest kind: one of them, and how many there are.
    pending: HashMap<RunKind<'a>, (Run<'a>, usize)>,
    /// The seconds and the effort of the finished runs of each kind.
    finished: HashMap<RunKind<'a>, (f64, f64)>,
}

impl<'a> Forecast<'a> {
    pub fn new(
        runs: impl IntoIterator<Item = Run<'a>>,
        cpus: usize,
        bound: Option<Duration>,
    ) -> Self {
        let mut pending = HashMap::new();
        for run in runs {
            pending.entry(RunKind::all_of(&run)[0]).or_insert((run, 0)).1 += 1;
        }
        let longest = bound.map_or(f64::INFINITY, |bound| bound.as_secs_f64());
        Self { cpus, longest, pending, finished: HashMap::new() }
    }

    pub fn learn(&mut self, run: &Run<'a>, time: Duration, status: Status) {
        let kinds = RunKind::all_of(run);
        self.pending.entry(kinds[0]).and_modify(|(_, count)| *count = count.saturating_sub(1));
        // A run that gave no answer tells nothing about other formulas.
        let informed = if status == Status::Ok { kinds.len() } else { 2 };
        let effort = self.effort(run);
        for &kind in &kinds[..informed] {
            let sums = self.finished.entry(kind).or_default();
            *sums = (sums.0 + time.as_secs_f64(), sums.1 + effort);
        }
    }

    /// `None` until a run has finished.
    pub fn time_left(&self) -> Option<Duration> {
        let seconds = self.pending.values().filter(|(_, count)| *count > 0).map(|(run, count)| {
            let (time, effort) =
                RunKind::all_of(run).iter().find_map(|kind| self.finished.get(kind))?;
            Some((self.effort(run) * time / effort).min(self.longest) * *count as f64)
        });
        Duration::try_from_secs_f64(seconds.sum::<Option<f64>>()?).ok()
    }

    /// A guess at the length of a run, in no unit.
    fn effort(&self, run: &Run) -> f64 {
        const START_UP: f64 = 500_000.0;
        const PEER_SLOWDOWN: u64 = 20;
        let size = run.subject.known().map_or(0, |known| 4 * known.states + known.transitions);
        let is_short = may_stop_early(run);
        let work = match run.method {
            Method::Own(Algorithm::Auto, _) if is_short => 0,
            Method::Symbolic | Method::LtsminSymbolic => 0,
            Method::Own(..) => size,
            _ if is_short => size,
            _ => PEER_SLOWDOWN * size,
        };
        START_UP + work as f64 / run.cores.min(self.cpus) as f64
    }
}
