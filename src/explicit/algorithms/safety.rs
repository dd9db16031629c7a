//! The questions that the forward phase answers alone (Saad, Dal Zilio and Berthomieu, Section
//! 3.2).

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::dive::{self, Walk};
use super::screen::Screen;
use crate::explicit::search::{Call, Decision, Discovery, Objective, Search, Visit};
use crate::explicit::store::Key;
use crate::formula::{Ctl, Target};
use crate::machine::Stop;

/// A worker that has visited so many states is in for a long search.
const LONG_SEARCH: u64 = 1 << 16;

/// A search that has stored fewer states than this loses little by starting again.
const YOUNG_SEARCH: u64 = 1 << 20;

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
pub struct Survey<'a> {
    pub through: &'a Ctl,
    pub targets: &'a [Target],
    /// Whether to try random walks too.
    pub walks: bool,
    /// For each target, whether reaching it is bad news.
    pub is_violation: &'a [bool],
    pub on_violation: OnViolation<'a>,
}

/// What becomes of the search for the other targets, once a violation is found.
#[derive(Clone, Copy)]
pub enum OnViolation<'a> {
    Halt,
    /// It goes on, and this function hears the number of the target.
    Announce(&'a (dyn Fn(usize) + Sync)),
    /// The same, unless the search is young. That one halts after any answer if it turns out to be
    /// long, since no path can be traced before it ends.
    HaltIfYoung(&'a (dyn Fn(usize) + Sync)),
}

/// How a target was reached.
#[derive(serde::Serialize, serde::Deserialize)]
pub enum Reached {
    Stored,
    ByWalk(Walk),
}

/// A survey under way.
pub struct Surveyor<'a> {
    search: &'a Search<'a>,
    survey: &'a Survey<'a>,
    screen: Screen,
    /// An error says that the target has no value in a reachable state, and `None` that another
    /// rank has the answer.
    answers: Vec<OnceLock<Option<Result<Reached, Stop>>>>,
    // These publish nothing, so they are relaxed.
    unanswered: AtomicUsize,
    has_young_answer: AtomicBool,
    must_halt: AtomicBool,
}

impl<'a> Surveyor<'a> {
    pub fn new(search: &'a Search<'a>, survey: &'a Survey<'a>) -> Self {
        Self {
            search,
            survey,
            screen: Screen::new(survey.targets),
            answers: survey.targets.iter().map(|_| OnceLock::new()).collect(),
            unanswered: AtomicUsize::new(survey.targets.len()),
            has_young_answer: AtomicBool::new(false),
            must_halt: AtomicBool::new(false),
        }
    }

    /// For each target, the answer of any rank that has one. That it was reached comes before an
    /// error, since it may have been announced.
    pub fn into_answers(self) -> Vec<Option<Result<Reached, Stop>>> {
        let ranks = self.search.ranks();
        let pool = |own: Option<Result<Reached, Stop>>| {
            let error = own.as_ref().and_then(|answer| answer.as_ref().err().cloned());
            match ranks.first(own.and_then(Result::ok))? {
                None => ranks.first(error)?.map_or(Ok(None), Err),
                reached => Ok(reached),
            }
        };
        self.answers.into_iter().map(|slot| pool(slot.into_inner().flatten()).transpose()).collect()
    }

    /// Looks for the targets in a state, to which `trail` leads unless it is a stored one.
    #[inline]
    fn inspect(&self, visit: &Visit<'_>, walk: Option<&Walk>) -> Result<Decision, Stop> {
        if self.screen.may_meet(self.survey.targets, visit) {
            self.answer(visit, walk);
            if self.must_halt.load(Relaxed) {
                return Ok(Decision::Halt);
            }
        }
        // The paper refutes the formula where `through` fails. It is only this path that ends.
        Ok(if visit.satisfies(self.survey.through)? { Decision::Follow } else { Decision::Prune })
    }

    #[cold]
    fn answer(&self, visit: &Visit<'_>, walk: Option<&Walk>) {
        let targets = self.survey.targets.iter().zip(&self.answers).enumerate();
        for (number, (target, slot)) in targets.filter(|(_, (_, slot))| slot.get().is_none()) {
            let answer = match (target.is_met(visit), walk) {
                // Without the walk, the search might have had its verdict before it got here.
                (Ok(false), _) | (Err(_), Some(_)) => continue,
                (met, None) => met.map(|_| Reached::Stored),
                (Ok(true), Some(walk)) => Ok(Reached::ByWalk(walk.clone())),
            };
            let is_violation = answer.is_ok() && self.survey.is_violation[number];
            if slot.set(Some(answer)).is_ok() {
                if let Some(mut link) = self.search.ranks().link() {
                    link.spread_news(2 * number as u64 + u64::from(is_violation));
                }
                self.note_answer(number, is_violation);
            }
        }
    }

    fn note_answer(&self, number: usize, is_violation: bool) {
        self.screen.close(self.survey.targets, number);
        if self.unanswered.fetch_sub(1, Relaxed) == 1 {
            return self.must_halt.store(true, Relaxed);
        }
        match self.survey.on_violation {
            OnViolation::HaltIfYoung(_) if self.search.stored() < YOUNG_SEARCH => {
                self.has_young_answer.store(true, Relaxed);
            }
            _ if !is_violation => {}
            OnViolation::Halt => self.must_halt.store(true, Relaxed),
            OnViolation::HaltIfYoung(announce) | OnViolation::Announce(announce) => {
                announce(number)
            }
        }
    }
}

impl Objective for Surveyor<'_> {
    #[inline]
    fn visit(&self, visit: &Visit<'_>, _: Key, _: Call) -> Result<Decision, Stop> {
        self.inspect(visit, None)
    }

    fn interlude(
        &self,
        _: &Visit<'_>,
        _: Decision,
        visited: u64,
    ) -> Result<Option<Discovery>, Stop> {
        if self.survey.walks {
            dive::series(self.search, visited, |visit, walk| self.inspect(visit, Some(walk)))?;
        }
        let is_overdue = visited >= LONG_SEARCH && self.has_young_answer.load(Relaxed);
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
    fn visit(&self, visit: &Visit<'_>, _: Key, _: Call) -> Result<Decision, Stop> {
        Ok(match self.alarm {
            Some(atom) if visit.satisfies(&Ctl::Atom(atom))? => Decision::Alarm,
            _ => Decision::Follow,
        })
    }
}
