//! The questions that the forward phase answers alone (Saad, Dal Zilio and Berthomieu, Section
//! 3.2).

use std::borrow::Cow;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::target_filter::TargetFilter;
use super::walk::{self, Walk};
use crate::engine::{OnViolation, Reach};
use crate::explicit::search::{Decision, Discovery, Mark, Objective, Search, Visit, forward};
use crate::explicit::store::Key;
use crate::formula::{Ctl, Target};
use crate::machine::Stop;

/// A worker that has visited so many states is in for a long search.
const LONG_SEARCH: u64 = 1 << 16;

/// No path can be traced before its search ends. So a long search halts if it had an answer within
/// so many states, and loses little by starting again for the other targets.
const EARLY: u64 = 1 << 20;

impl Target {
    #[inline]
    pub fn is_met(&self, visit: &Visit<'_>) -> Result<bool, Stop> {
        match self {
            Self::State(predicate) => visit.satisfies(predicate),
            Self::Fault => Ok(visit.faults > 0),
        }
    }
}

/// Which of several targets can be reached, through the states where a predicate holds?
pub struct Targets<'a> {
    pub through: Ctl,
    pub properties: Cow<'a, [Reach]>,
    pub on_violation: OnViolation<'a>,
}

/// How a target was reached.
#[derive(serde::Serialize, serde::Deserialize)]
pub enum Reached {
    Stored,
    ByWalk(Walk),
}

/// For each target, how it was reached, or `None` if it cannot be. With `walks`, random walks look
/// for the targets too.
pub fn find(
    search: &Search<'_>,
    targets: &Targets<'_>,
    walks: bool,
) -> Vec<Result<Option<Reached>, Stop>> {
    let count = targets.properties.len();
    let objective = TargetSearch {
        search,
        targets,
        walks,
        filter: TargetFilter::new(&targets.properties),
        answers: (0..count).map(|_| OnceLock::new()).collect(),
        unanswered: AtomicUsize::new(count),
        has_early_answer: AtomicBool::new(false),
        must_halt: AtomicBool::new(false),
    };
    let ranks = search.ranks();
    let ending = ranks.together(|| match forward(search, &objective, &())? {
        Some(_) => Err(Stop::Violation),
        None => Ok(()),
    });
    let of_any_rank = |own: Option<Result<Reached, Stop>>| {
        // After a mistake, or a guess that was too narrow, not even what was reached counts.
        if let Err(stop @ (Stop::Internal(_) | Stop::TooNarrow(_))) = &ending {
            return Err(stop.clone());
        }
        let error = own.as_ref().and_then(|answer| answer.as_ref().err().cloned());
        // That it was reached comes before an error, since it may have been announced.
        match ranks.first(own.and_then(Result::ok))? {
            None => ranks.first(error)?.map_or(ending.clone(), Err).map(|()| None),
            reached => Ok(reached),
        }
    };
    objective.answers.into_iter().map(|own| of_any_rank(own.into_inner().flatten())).collect()
}

struct TargetSearch<'a> {
    search: &'a Search<'a>,
    targets: &'a Targets<'a>,
    walks: bool,
    filter: TargetFilter<'a>,
    /// An error says that the target has no value in a reachable state, and `None` that another
    /// rank has the answer.
    answers: Vec<OnceLock<Option<Result<Reached, Stop>>>>,
    // These publish nothing, so they are relaxed.
    unanswered: AtomicUsize,
    has_early_answer: AtomicBool,
    must_halt: AtomicBool,
}

impl TargetSearch<'_> {
    /// Looks for the targets in a state, to which `walk` leads unless it is a stored one.
    #[inline]
    fn inspect(&self, visit: &Visit<'_>, walk: Option<&Walk>) -> Result<Decision, Stop> {
        if self.filter.may_meet(visit) {
            self.answer(visit, walk);
            if self.must_halt.load(Relaxed) {
                return Ok(Decision::Halt);
            }
        }
        // The paper refutes the formula where `through` fails. It is only this path that ends.
        Ok(if visit.satisfies(&self.targets.through)? { Decision::Follow } else { Decision::Prune })
    }

    #[cold]
    fn answer(&self, visit: &Visit<'_>, walk: Option<&Walk>) {
        let targets = self.targets.properties.iter().zip(&self.answers).enumerate();
        for (number, (property, slot)) in targets.filter(|(_, (_, slot))| slot.get().is_none()) {
            let answer = match (property.target.is_met(visit), walk) {
                // Without the walk, the search might have had its verdict before it got here.
                (Ok(false), _) | (Err(_), Some(_)) => continue,
                (met, None) => met.map(|_| Reached::Stored),
                (Ok(true), Some(walk)) => Ok(Reached::ByWalk(walk.clone())),
            };
            let is_violation = answer.is_ok() && property.is_invariant;
            if slot.set(Some(answer)).is_ok() {
                if let Some(mut link) = self.search.ranks().link() {
                    link.spread_news(2 * number as u64 + u64::from(is_violation));
                }
                self.note_answer(number, is_violation);
            }
        }
    }

    fn note_answer(&self, number: usize, is_violation: bool) {
        self.filter.close(number);
        if self.unanswered.fetch_sub(1, Relaxed) == 1 {
            return self.must_halt.store(true, Relaxed);
        }
        match self.targets.on_violation {
            OnViolation::Announce(_) if self.search.stored() < EARLY => {
                self.has_early_answer.store(true, Relaxed);
            }
            _ if !is_violation => {}
            OnViolation::Halt => self.must_halt.store(true, Relaxed),
            OnViolation::Announce(announce) => announce(number),
        }
    }
}

impl Objective for TargetSearch<'_> {
    #[inline]
    fn visit(&self, visit: &Visit<'_>, _: Key, _: Mark) -> Result<Decision, Stop> {
        self.inspect(visit, None)
    }

    fn interlude(
        &self,
        _: &Visit<'_>,
        _: Decision,
        visited: u64,
    ) -> Result<Option<Discovery>, Stop> {
        if self.walks {
            walk::to_states(self.search, visited, |visit, walk| self.inspect(visit, Some(walk)))?;
        }
        let is_overdue = visited >= LONG_SEARCH && self.has_early_answer.load(Relaxed);
        Ok((is_overdue || self.must_halt.load(Relaxed)).then_some(Discovery::State))
    }

    fn hear(&self, news: u64) -> bool {
        let (number, is_violation) = ((news / 2) as usize, news % 2 == 1);
        if self.answers[number].set(None).is_ok() {
            self.note_answer(number, is_violation);
        }
        self.must_halt.load(Relaxed)
    }
}

/// Visits every state, and counts those where the atom `alarm` holds.
pub struct Exploration {
    pub alarm: Option<usize>,
}

impl Objective for Exploration {
    #[inline]
    fn visit(&self, visit: &Visit<'_>, _: Key, _: Mark) -> Result<Decision, Stop> {
        Ok(match self.alarm {
            Some(atom) if visit.satisfies(&Ctl::Atom(atom))? => Decision::Alarm,
            _ => Decision::Follow,
        })
    }
}
