//! One formula of one model on one machine, and what was measured on it.

use std::collections::BTreeMap;

use super::{Measure, Method, Runs, distinct};
use crate::bench::cross_check;
use crate::bench::families::Family;
use crate::bench::record::{EXPLORATION, Record, Verdict};
use crate::bench::words::words;
use crate::report::stats::Spread;

/// A phase that takes one worker less than this is too short for its speedup to be more than noise.
const SHORTEST_PHASE_SECONDS: f64 = 0.005;

words! {
    /// Which cases belong in one mean.
    CaseKind {
        Valid = "valid",
        /// The search may have stopped early.
        Invalid = "invalid",
        Exploration = "exploration",
    }
}

#[derive(Debug)]
pub struct Case {
    pub family: Option<Family>,
    pub model: String,
    /// The formula's place in its file, from 1.
    pub property: usize,
    /// The property's name, or else `F2`.
    pub tag: String,
    /// Whatever else tells it from the other cases of its study: the model's text, or the host.
    pub qualifier: String,
    pub formula: String,
    pub cpus: usize,
    pub curves: Vec<Curve>,
}

impl Case {
    /// For where a formula appears only once.
    pub fn name(&self) -> String {
        format!("{} {}", self.model, self.tag)
    }

    pub fn label(&self) -> String {
        self.name() + &self.qualifier
    }

    pub fn runs(&self) -> impl Iterator<Item = &Runs> {
        self.curves.iter().flat_map(|curve| curve.points.values())
    }

    pub fn finished(&self) -> impl Iterator<Item = &Record> {
        self.runs().flat_map(Runs::finished)
    }

    /// In a sweep, one curve for each algorithm, whatever the number of its stores.
    pub fn main_curves(&self) -> impl Iterator<Item = &Curve> {
        self.curves.iter().filter(|curve| curve.is_main)
    }

    /// The curve that stands for one of our algorithms, if it ran.
    pub fn curve(&self, algorithm: &str) -> Option<&Curve> {
        let curves = self.main_curves().filter(|c| c.method.is_ours(algorithm) && c.was_tried());
        curves.min_by_key(|curve| !curve.method.is_compact())
    }

    /// The runs of that curve with the most workers that fit the CPUs.
    pub fn fitting_runs(&self, algorithm: &str) -> Option<&Runs> {
        self.curve(algorithm)?.points.get(&self.most_fitting_workers())
    }

    /// The different answers of the finished runs. More than one is a dispute.
    pub fn verdicts(&self) -> Vec<Verdict> {
        let trusted = self.finished().filter(|run| cross_check::must_agree(run));
        distinct(trusted.filter_map(|run| run.verdict))
    }

    pub fn verdict(&self) -> Option<Verdict> {
        match self.verdicts()[..] {
            [verdict] => Some(verdict),
            _ => None,
        }
    }

    /// Whether all tools did the same job: they saw the same model, and agree on the answer.
    pub fn is_comparable(&self) -> bool {
        self.verdict().is_some()
            && self.finished().all(|run| run.comparable)
            && cross_check::disagreement(self.finished()).is_none()
    }

    pub fn kind(&self) -> Option<CaseKind> {
        Some(match self.verdict()? {
            _ if self.formula == EXPLORATION => CaseKind::Exploration,
            Verdict::Holds => CaseKind::Valid,
            Verdict::Violated => CaseKind::Invalid,
        })
    }

    pub fn worker_counts(&self) -> Vec<usize> {
        distinct(self.runs().map(Runs::workers))
    }

    /// The most workers that had a CPU each, or else the fewest that ran.
    pub fn most_fitting_workers(&self) -> usize {
        let counts = self.worker_counts();
        counts.iter().copied().rfind(|&workers| workers <= self.cpus).unwrap_or(counts[0])
    }
}

/// One method on one store, at each number of workers.
#[derive(Debug)]
pub struct Curve {
    pub method: Method,
    pub points: BTreeMap<usize, Runs>,
    pub(super) is_main: bool,
}

impl Curve {
    /// Empty if it has none.
    pub fn store(&self) -> &str {
        self.method.store.as_deref().unwrap_or_default()
    }

    pub fn rows(&self) -> impl Iterator<Item = &Record> {
        self.points.values().flat_map(Runs::all)
    }

    pub fn was_tried(&self) -> bool {
        self.points.values().any(Runs::was_tried)
    }

    /// The median time of one worker over the time of `workers`, if both are of one commit.
    pub fn speedup(&self, measure: Measure, workers: usize) -> Option<Spread> {
        let (one, several) = (self.points.get(&1)?, self.points.get(&workers)?);
        let (baseline, time) = (one.median(measure)?, several.spread(measure)?);
        let is_long_enough = measure == Measure::Time || baseline >= SHORTEST_PHASE_SECONDS;
        let is_sound = is_long_enough && time.low > 0.0 && one.commit() == several.commit();
        is_sound.then(|| time.map(|seconds| baseline / seconds))
    }

    /// The speedup for each worker.
    pub fn efficiency(&self, measure: Measure, workers: usize) -> Option<Spread> {
        Some(self.speedup(measure, workers)?.map(|speedup| speedup / workers as f64))
    }
}
