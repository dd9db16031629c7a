//! A system under one order of its variables, and what can be done with sets of its states.

use std::ops::Range;
use std::sync::Arc;

use super::bundles::Action;
use super::diagram::{Forest, LOOKUP, Layers, Level, Node, Set};
use super::events::{Division, EventLists, Events};
use super::pace::Meter;
use super::steps::{Builder, Case, Specification, Steps, Value};
use super::term::{Term, Terms};
use crate::dve::model::{BinaryOp, Model};
use crate::formula::Ctl;
use crate::ir::{Interval, Program};
use crate::machine::{Stop, catch_stop};

/// A value for each variable.
pub type Valuation = Vec<i32>;

/// Two parts of a set, which have no state in common.
pub struct Evaluation {
    pub holds: Set,
    pub undefined: Set,
}

pub struct System<'a> {
    pub(super) forest: Forest<'a>,
    pub(super) terms: Terms,
    pub(super) events: EventLists,
    /// No other operation may pause.
    pub(super) is_saturating: bool,
    /// For each open node in saturation, the values whose children have grown.
    pub(super) grown: Vec<i32>,
    /// The level of each variable.
    pub levels: Vec<Level>,
    /// For each level, the number of values that it offers if it is a choice, or else 0.
    choices: Vec<i32>,
    pub steps: Arc<Steps>,
    /// The steps that do not go wrong.
    sound: Events,
    enablers: Events,
    faults: Events,
}

impl<'a> System<'a> {
    pub fn new(
        model: &Model,
        specification: &Specification,
        levels: Vec<Level>,
        meter: Meter<'a>,
    ) -> Self {
        let (mut ranges, mut choices) =
            (vec![Interval::TRUTH; levels.len()], vec![0; levels.len()]);
        for (variable, (&level, &range)) in levels.iter().zip(&specification.ranges).enumerate() {
            ranges[level as usize] = range;
            if variable >= specification.first_choice {
                choices[level as usize] = range.count() as i32;
            }
        }
        let (mut terms, mut events) = (Terms::new(ranges), EventLists::new());
        let mut builder =
            Builder { terms: &mut terms, levels: &levels, program: &specification.program };
        let steps = Arc::new(builder.steps(model, specification, &meter));

        let test = |guard: Term| Action { guard, writes: Box::default() };
        let sound = steps.cases.iter().map(|case| action(&mut terms, case)).collect();
        let faults = steps.cases.iter().map(|it| test(terms.and(it.enabled, it.fault))).collect();
        let enablers = steps.enablers.iter().copied().map(test).collect();
        let [sound, enablers, faults] = [sound, enablers, faults].map(|it| events.of(&terms, it));
        let (forest, grown) = (Forest::new(meter), Vec::new());
        Self {
            forest,
            terms,
            events,
            is_saturating: false,
            grown,
            levels,
            choices,
            steps,
            sound,
            enablers,
            faults,
        }
    }

    pub fn work(&self) -> u64 {
        self.forest.meter.work()
    }

    pub fn peak_nodes(&self) -> usize {
        self.forest.peak_nodes()
    }

    /// What a step may read at a level that holds `value`.
    #[inline]
    pub(super) fn readings(&self, level: Level, value: i32) -> Range<i32> {
        match self.choices[level as usize] {
            0 => value..value + 1,
            count => 0..count,
        }
    }

    #[inline]
    pub(super) fn divide(&mut self, events: Events, level: Level, value: i32) -> Division {
        self.events.division(events, level, value).unwrap_or_else(|| {
            let readings = self.readings(level, value);
            let (division, lookups) = self.events.divide(&mut self.terms, events, value, readings);
            self.forest.charge(lookups * LOOKUP);
            division
        })
    }

    /// The sound steps of some cases.
    pub fn events_of(&mut self, cases: &[&Case]) -> Events {
        let actions: Vec<Action> = cases.iter().map(|case| action(&mut self.terms, case)).collect();
        self.events.of(&self.terms, actions)
    }

    /// The states of a set in which a variable has one of some values.
    pub fn with_value(
        &mut self,
        variable: usize,
        values: impl Iterator<Item = i32>,
        set: &Set,
    ) -> Set {
        let variable = self.terms.variable(self.levels[variable]);
        let tests: Vec<Term> =
            values.map(|it| self.terms.with(variable, BinaryOp::Equal, it)).collect();
        let any = self.terms.join(BinaryOp::Or, &tests);
        self.select(any, set)
    }

    /// Where in a set a predicate over the atoms of `program` holds, and where it has no value.
    pub fn evaluate(&mut self, program: &Program, predicate: &Ctl, set: &Set) -> Evaluation {
        let mut builder = Builder { terms: &mut self.terms, levels: &self.levels, program };
        let [stuck, other] = [Term::TRUE, Term::FALSE].map(|it| builder.predicate(predicate, it));
        if stuck == other {
            return self.select_value(other, set);
        }
        let deadlocks = self.deadlocks(set);
        let others = self.difference(set, &deadlocks);
        let (one, other) =
            (self.select_value(stuck, &deadlocks), self.select_value(other, &others));
        let holds = self.union(&one.holds, &other.holds);
        Evaluation { holds, undefined: self.union(&one.undefined, &other.undefined) }
    }

    fn select_value(&mut self, value: Value, set: &Set) -> Evaluation {
        let (holds, undefined) = (self.select(value.term, set), self.select(value.fault, set));
        Evaluation { holds: self.difference(&holds, &undefined), undefined }
    }

    pub fn empty(&mut self) -> Set {
        self.forest.keep(Node::EMPTY)
    }

    pub fn export(&mut self, set: &Set) -> Layers {
        self.forest.export(set.node())
    }

    pub fn import(&mut self, layers: &Layers) -> Set {
        self.compute(|this| this.forest.import(layers))
    }

    pub fn singleton(&mut self, state: &[i32]) -> Set {
        let node = self.forest.singleton(&self.by_level(state));
        self.forest.keep(node)
    }

    pub fn contains(&self, set: &Set, state: &[i32]) -> bool {
        self.forest.contains(set.node(), &self.by_level(state))
    }

    /// One of the states of a set.
    pub fn pick(&self, set: &Set) -> Option<Valuation> {
        let values = (!set.is_empty()).then(|| self.forest.first(set.node()))?;
        Some(self.levels.iter().map(|&level| values[level as usize]).collect())
    }

    fn by_level(&self, state: &[i32]) -> Vec<i32> {
        let mut values = vec![0; state.len()];
        self.levels.iter().zip(state).for_each(|(&level, &value)| values[level as usize] = value);
        values
    }

    fn compute(&mut self, operation: impl FnOnce(&mut Self) -> Node) -> Set {
        let node = operation(self);
        self.forest.meter.other_bytes = self.terms.bytes() + self.events.bytes();
        self.forest.visit(node);
        self.forest.keep(node)
    }

    pub fn union(&mut self, one: &Set, other: &Set) -> Set {
        self.compute(|this| this.forest.union(one.node(), other.node()))
    }

    pub fn intersection(&mut self, one: &Set, other: &Set) -> Set {
        self.compute(|this| this.forest.intersection(one.node(), other.node()))
    }

    pub fn difference(&mut self, one: &Set, other: &Set) -> Set {
        self.compute(|this| this.forest.difference(one.node(), other.node()))
    }

    pub fn select(&mut self, term: Term, set: &Set) -> Set {
        self.compute(|this| this.select_at(term, 0, set.node()))
    }

    pub fn successors(&mut self, set: &Set) -> Set {
        self.image_under(self.sound, set)
    }

    pub fn image_under(&mut self, steps: Events, set: &Set) -> Set {
        self.compute(|this| this.image(steps, 0, set.node()))
    }

    /// The states of `within` that have a step into `targets`.
    pub fn predecessors(&mut self, within: &Set, targets: &Set) -> Set {
        self.preimage_under(self.sound, within, targets)
    }

    pub fn preimage_under(&mut self, steps: Events, within: &Set, targets: &Set) -> Set {
        self.compute(|this| this.preimage(steps, 0, within.node(), targets.node()))
    }

    /// `E (through U targets)`.
    pub fn reaching(&mut self, through: &Set, targets: &Set) -> Set {
        let within = self.union(through, targets);
        self.compute(|this| this.saturate_backward(this.sound, 0, within.node(), targets.node()))
    }

    /// The states of a set that have no step, not even one that goes wrong.
    pub fn deadlocks(&mut self, set: &Set) -> Set {
        let can_move = self.preimage_under(self.enablers, set, set);
        self.difference(set, &can_move)
    }

    /// The states of a set that have a step that goes wrong.
    pub fn faulty(&mut self, set: &Set) -> Set {
        self.preimage_under(self.faults, set, set)
    }

    /// Whether the terms leave room for a step that goes wrong.
    pub fn may_fault(&self) -> bool {
        self.faults != Events::NONE
    }

    /// Whether a state of a set, which has all its successors, has no step of the product.
    pub fn blocks(&mut self, set: &Set) -> bool {
        let (moving, faulty) = (self.predecessors(set, set), self.faulty(set));
        self.union(&moving, &faulty) != *set
    }

    /// Adds to a set what it reaches, in about so much work. Says whether that was all.
    pub fn close(&mut self, set: &mut Set, work: u64) -> bool {
        self.grown.clear();
        self.forest.meter.allow(work);
        loop {
            self.is_saturating = true;
            let node = catch_stop(|| Ok(self.saturate(self.sound, 0, set.node())));
            self.is_saturating = false;
            let node = node.unwrap_or_else(|stop| stop.raise());
            let (is_paused, is_full) =
                (self.forest.meter.is_paused(), self.forest.is_collection_due());
            let has_grown = node != set.node();
            *set = self.compute(|_| node);
            if is_paused || !is_full {
                return !is_paused;
            }
            if !self.forest.widen() && !has_grown {
                Stop::OutOfMemory.raise();
            }
        }
    }
}

fn action(terms: &mut Terms, case: &Case) -> Action {
    let mut writes = case.writes.clone();
    writes.sort_unstable();
    Action { guard: case.sound(terms), writes: writes.into() }
}
