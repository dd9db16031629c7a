//! What each step of an asynchronous system needs and does, for the reduction.
//!
//! An *action* is a transition that fires alone, or a sender with one of its receivers, perhaps
//! for one value of an index. A *fact* is a location, or one test of a guard. All that is said here
//! holds within the proven ranges.

mod body;
mod cases;
mod effects;
mod facts;
mod footprint;
mod relevance;

use std::ops::Range;

use self::body::Body;
use self::effects::Effects;
use self::facts::Facts;
pub use self::facts::overlap;
use self::footprint::Footprint;
use super::analysis::Proven;
use super::bounds::Bounds;
use super::program::{Predicate, Program};
use super::rule::Statement;
use super::term::{Cell, Term, merged};
use crate::dve::model::{Model, Slot};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;
use crate::space::Step;

/// The most actions, and the most facts. The reduction relates every two, and may look at all in
/// each state.
pub const MOST_ACTIONS: usize = 1 << 12;

/// The most terms to evaluate in telling what the actions do to the tests: about a second's work.
const EFFORT: usize = 1 << 23;

/// The number of a fact, and of its bit in a set of facts.
pub type Fact = u32;

pub struct Actions {
    /// Those that may be enabled somewhere.
    pub all: Vec<Action>,
    /// The number of facts.
    pub facts: usize,
    /// The first facts, which are not locations.
    pub tests: Vec<Predicate>,
    /// Where the facts about each process's location begin.
    locations: Vec<(Slot, Fact)>,
    /// A row of words for each fact: see `relevance::relevant`.
    relevant: Vec<u64>,
}

impl Actions {
    /// Replaces `facts` with the locations, and with the tests that matter there.
    #[inline]
    pub fn mark_relevant(&self, value: impl Fn(Slot) -> i64, facts: &mut [u64]) {
        let width = facts.len();
        facts.fill(0);
        for &(slot, first) in &self.locations {
            let row = &self.relevant[(first as usize + value(slot) as usize) * width..][..width];
            facts.iter_mut().zip(row).for_each(|(word, bits)| *word |= bits);
        }
    }
}

/// Each list is sorted.
#[derive(Default)]
pub struct Action {
    pub step: Step,
    /// If the step has several actions, the fact that holds for this one alone.
    pub case: Option<Fact>,
    /// It is enabled, as a sound step or as a fault, just where all of these hold.
    pub needs: Vec<Fact>,
    /// Tests that are false wherever it is enabled.
    pub excludes: Vec<Fact>,
    /// What it may make true.
    pub gives: Vec<Fact>,
    /// What it may make false.
    pub breaks: Vec<Fact>,
    /// Those of its needs that are sure to be false afterwards.
    pub spends: Vec<Fact>,
    /// For each process that takes part, the facts of its source and its target.
    pub moves: Vec<Move>,
    /// What its outcome depends on, once its needs are met.
    pub reads: Vec<Range<Slot>>,
    /// Locations are among these. Of a buffer, only the end that it uses is.
    pub writes: Vec<Range<Slot>>,
    /// Slots whose values are sure to grow.
    pub raises: Vec<Slot>,
    /// Slots whose values are sure to shrink.
    pub lowers: Vec<Slot>,
    /// It may change an atom.
    pub is_visible: bool,
    pub may_fault: bool,
}

#[derive(Clone, Copy)]
pub struct Move {
    pub process: usize,
    pub from: Fact,
    pub to: Fact,
}

/// `None` if the actions or the facts are more than [`MOST_ACTIONS`], or too much work to analyse.
pub fn list(
    model: &Model,
    program: &Program,
    proven: &Proven,
    monitor: &Monitor,
) -> Result<Option<Actions>, Stop> {
    let mut bounds = Bounds::new(program, proven.units.clone());
    let Some(bodies) = Body::all(model, &mut bounds, monitor)? else { return Ok(None) };
    let bodies = cases::split(bodies, &mut bounds);
    let facts = Facts::new(model, &bodies);
    if facts.count() > MOST_ACTIONS || exceeds_effort(&bodies, &facts, monitor)? {
        return Ok(None);
    }
    let (mut effects, mut all) = (Effects::new(bounds), Vec::new());
    for body in &bodies {
        monitor.check()?;
        all.extend(describe(body, &facts, &mut effects));
    }
    let (count, locations) = (facts.count(), facts.locations().collect());
    let relevant = relevance::relevant(&all, facts.tests(), count, monitor)?;
    Ok(Some(Actions { all, facts: count, tests: facts.into_tests(), locations, relevant }))
}

fn exceeds_effort(bodies: &[Body<'_>], facts: &Facts, monitor: &Monitor) -> Result<bool, Stop> {
    let mut effort = 0;
    for body in bodies {
        monitor.check()?;
        let written = Statement::cells(&body.writes).map(Cell::slots);
        let touched = merged(body.safe.iter().flat_map(Term::slots_read).chain(written).collect());
        let size = body.size();
        effort += facts.reading(&touched).map(|(_, test)| size + test.size()).sum::<usize>();
        if effort > EFFORT {
            return Ok(true);
        }
    }
    Ok(false)
}

/// `None` if the tests cannot all pass.
fn describe(body: &Body<'_>, facts: &Facts, effects: &mut Effects<'_>) -> Option<Action> {
    let footprint = effects.before(body, |bounds| Footprint::new(body, bounds))?;
    let moves = body.rules.iter().map(|rule| Move {
        process: rule.process.0,
        from: facts.at(rule.process, rule.source),
        to: facts.at(rule.process, rule.target),
    });
    let mut action = Action {
        step: body.step,
        case: body.case.as_ref().map(|test| facts.number(test)),
        needs: body.tests().map(|test| facts.number(test)).collect(),
        moves: moves.collect(),
        may_fault: footprint.may_fault,
        ..Action::default()
    };
    for Move { from, to, .. } in action.moves.iter().filter(|each| each.from != each.to) {
        action.gives.push(*to);
        action.breaks.push(*from);
        action.spends.push(*from);
    }
    for (fact, test) in facts.reading(&footprint.tested) {
        action.excludes.extend(effects.excludes(body, test).then_some(fact));
    }
    for (fact, test) in facts.reading(&footprint.written) {
        let mut may_become = |truth| effects.may_become(body, &footprint, test, truth);
        let (gives, breaks) = (may_become(true), may_become(false));
        action.gives.extend(gives.then_some(fact));
        action.breaks.extend(breaks.then_some(fact));
        if action.needs.contains(&fact) && effects.falsifies(body, test) {
            action.spends.push(fact);
        }
    }
    action.is_visible = effects.may_change_an_atom(body, &footprint);

    let Action { needs, excludes, gives, breaks, spends, .. } = &mut action;
    for list in [needs, excludes, gives, breaks, spends] {
        list.sort_unstable();
        list.dedup();
    }
    (action.reads, action.writes) = footprint.contended(body);
    (action.raises, action.lowers) = (footprint.raised, footprint.lowered);
    Some(action)
}
