//! The runs that make up an experiment, and their division into shards.

#![forbid(unsafe_code)]

mod method;
mod selection;

use std::fmt;
use std::str::FromStr;

pub use method::{Method, Program};
pub use selection::{MethodSelection, distinct_or};

use super::record::{Mode, Verdict};
use super::subject::{Formula, Subject};
use crate::engine::StoreKind;

/// The `index`th of `count` shares of an experiment, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(index, count): (&str, &str)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        };
        (text.split_once('/').and_then(parse))
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("expected K/N with K from 1 to N, such as 2/4")
    }
}

/// One child process to be measured.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub subject: &'a Subject,
    /// The formula's place in the property file, from 1.
    pub property: usize,
    pub method: Method,
    pub cores: usize,
    /// From 1.
    pub repetition: usize,
    /// How many repetitions there are.
    pub repeats: usize,
    pub mode: Mode,
}

impl<'a> Run<'a> {
    pub fn formula(&self) -> &'a Formula {
        self.subject.formula(self.property)
    }

    /// Fairness takes runs away, so it leaves the families' valid formulas valid, and no more.
    pub fn known_verdict(&self) -> Option<Verdict> {
        let verdict = self.subject.known_verdict(self.property)?;
        (verdict == Verdict::Holds || self.mode.fairness().is_none()).then_some(verdict)
    }

    pub fn has_formula_of(&self, other: &Self) -> bool {
        (&self.subject.name, self.property) == (&other.subject.name, other.property)
    }

    /// The same run with the shared store, if it has the compact one.
    pub fn on_shared_store(&self) -> Option<Self> {
        let Method::Own(algorithm, StoreKind::Compact) = self.method else { return None };
        Some(Self { method: Method::Own(algorithm, StoreKind::Shared), ..*self })
    }
}

impl fmt::Display for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { subject, property, method, cores, .. } = self;
        write!(f, "{} F{property}, {} {}", subject.name, method.tool(), method.algorithm())?;
        if let Some(store) = method.store() {
            write!(f, ", {store} store")?;
        }
        write!(f, ", {cores} {}", if *cores == 1 { "core" } else { "cores" })
    }
}

/// An experiment, before it is applied to models.
#[derive(Clone, Debug)]
pub struct Plan {
    pub selection: MethodSelection,
    /// Each number of workers, from the least, and how often it is measured.
    pub points: Vec<(usize, usize)>,
    pub cpus: usize,
    pub mode: Mode,
    pub shard: Shard,
}

impl Plan {
    /// The runs of this shard, in order.
    ///
    /// Formulas are dealt to the shards whole, so that the runs behind a speedup or a ratio share
    /// a machine. They are measured in rounds, each point once a round and a curve's points one
    /// after the other, so that a slow spell of that machine hits them alike.
    pub fn runs<'a>(&self, subjects: &'a [Subject]) -> Vec<Run<'a>> {
        let formulas = (subjects.iter()).flat_map(|subject| {
            (1..=subject.formulas.len()).map(move |property| (subject, property))
        });
        // The extra formulas are dealt last, so that a stored shard without them keeps its share.
        let mut formulas: Vec<_> = formulas.collect();
        formulas.sort_by_key(|&(subject, property)| subject.is_extra(property));
        let mut share: Vec<_> =
            formulas.into_iter().skip(self.shard.index - 1).step_by(self.shard.count).collect();
        share.sort_by_key(|&(subject, property)| !self.selection.goes_first(subject, property));
        let rounds = self.points.iter().map(|&(_, repeats)| repeats).max().unwrap_or(0);
        let (mut runs, mode) = (Vec::new(), self.mode);
        for (subject, property) in share {
            let methods = self.selection.methods(subject, property, mode);
            for repetition in 1..=rounds {
                for &method in &methods {
                    let points = self.points_of(subject, property, method);
                    let due = points.filter(|point| repetition <= point.1);
                    runs.extend(due.map(|(cores, repeats)| Run {
                        subject,
                        property,
                        method,
                        cores,
                        repetition,
                        repeats,
                        mode,
                    }));
                }
            }
        }
        runs
    }

    /// Every method has the first point, whatever else it skips.
    fn points_of(
        &self,
        subject: &Subject,
        property: usize,
        method: Method,
    ) -> impl Iterator<Item = (usize, usize)> {
        let skips_oversubscribed = self.selection.skips_oversubscribed(subject, property, method);
        let fit = self.points.iter().take_while(|&&(workers, _)| workers <= self.cpus).count();
        self.points.iter().copied().take(if skips_oversubscribed { fit.max(1) } else { usize::MAX })
    }
}
