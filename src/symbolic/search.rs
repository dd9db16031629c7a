//! The states that a race has found, and how answers and paths are made of them.

use std::sync::Arc;

use super::cycles::Obligations;
use super::diagram::Set;
use super::pace::Pace;
use super::reachable::{Census, Reachable};
use super::route::{Leg, anywhere, inside};
use super::system::{Evaluation, System, Valuation};
use crate::dve::{Interpreted, Model, ModelSpace};
use crate::engine::{Answer, Diagrams, Path, Settings, Vacuity};
use crate::formula::{Ctl, evaluate};
use crate::ir::Program;
use crate::machine::monitor::Phase;
use crate::machine::{Stop, catch_stop};
use crate::space::Step;

/// A [`Path`] of valuations, which have an automaton's location too.
pub struct Run {
    pub states: Vec<Valuation>,
    pub loop_start: Option<usize>,
    pub turns: Vec<Step>,
}

impl From<Vec<Valuation>> for Run {
    fn from(states: Vec<Valuation>) -> Self {
        Self { states, loop_start: None, turns: Vec::new() }
    }
}

impl Run {
    pub fn end(&self) -> &[i32] {
        &self.states[self.states.len() - 1]
    }

    /// Goes on along a run that starts where this one ends.
    pub fn append(&mut self, more: Self) {
        self.loop_start = more.loop_start.map(|start| self.states.len() - 1 + start);
        self.turns = more.turns;
        self.states.extend(more.states.into_iter().skip(1));
    }
}

/// What a search is about, beside its states.
#[derive(Clone, Copy)]
pub struct Context<'s> {
    pub model: &'s Model,
    /// It has the atoms, and so has the interpreter.
    pub program: &'s Program,
    pub interpreted: &'s Interpreted<'s>,
    pub pace: &'s Pace<'s>,
    pub settings: Settings<'s>,
}

pub struct Search<'s, 'a> {
    pub context: Context<'s>,
    pub system: &'s mut System<'a>,
    pub initial: Valuation,
    /// All the reachable states, unless those found so far are enough.
    pub states: Set,
    pub is_complete: bool,
    pub census: Arc<Census>,
    pub obligations: Obligations,
}

impl<'s, 'a> Search<'s, 'a> {
    pub fn new(context: Context<'s>, reachable: &'s mut Reachable<'a>, initial: Valuation) -> Self {
        let (census, is_complete) = (reachable.census(), reachable.is_complete);
        let system = &mut reachable.system;
        let states = system.union(&reachable.states, &reachable.near);
        let constraints = context.settings.fairness.filter(|_| is_complete);
        let obligations = constraints.map(|it| system.obligations(it, &states)).unwrap_or_default();
        Self { context, system, initial, states, is_complete, census, obligations }
    }

    /// A verdict, with the counts and no path.
    pub fn answer(&self, verdict: Result<bool, Stop>) -> Answer {
        let (counts, final_nodes) = (self.census.counts.clone(), self.census.nodes);
        let fault = self.system.pick(&self.census.faulty);
        let diagrams = Diagrams { counts, final_nodes, peak_nodes: self.system.peak_nodes() };
        Answer {
            fault: fault.map(|state| self.encode(&state).into()),
            is_complete: self.is_complete,
            ..Answer::symbolic(verdict, diagrams, self.context.settings)
        }
    }

    /// A verdict, with the path that `find` gives if traces are wanted.
    pub fn shown(&mut self, holds: bool, find: impl FnOnce(&mut Self) -> Option<Run>) -> Answer {
        let mut answer = self.answer(Ok(holds));
        answer.path = self.trace(&mut answer, find);
        answer
    }

    /// If a stop comes first, `answer` learns why there is no path.
    fn trace(
        &mut self,
        answer: &mut Answer,
        find: impl FnOnce(&mut Self) -> Option<Run>,
    ) -> Option<Path> {
        if !self.context.settings.traces || answer.path_abandoned.is_some() {
            return None;
        }
        self.context.pace.enter(Phase::Trace);
        let run = catch_stop(|| find(self).ok_or_else(Stop::no_path));
        run.map(|run| self.path(run)).map_err(|stop| answer.abandon_path(stop)).ok()
    }

    pub fn route(&mut self, legs: &[Leg<'_>]) -> Option<Run> {
        self.system.route(&self.initial, legs).map(Run::from)
    }

    pub fn trace_to(&mut self, answer: &mut Answer, set: &Set) -> Option<Path> {
        let leg = Leg { through: &anywhere, goal: &inside(set) };
        (!set.is_empty()).then(|| self.trace(answer, |this| this.route(&[leg])))?
    }

    pub fn path(&self, Run { states, loop_start, turns }: Run) -> Path {
        let states = states.iter().map(|state| self.encode(state)).collect();
        Path { states, loop_start, turns, claims: Vec::new() }
    }

    pub fn encode(&self, state: &[i32]) -> Box<[u64]> {
        let Context { model, interpreted, .. } = self.context;
        interpreted.encode(&state[..model.initial.len()]).expect("a sound step keeps the domains")
    }

    /// The reachable states where a predicate holds, which must have a value in them all.
    pub fn satisfying(&mut self, predicate: &Ctl) -> Result<Set, Stop> {
        let Evaluation { holds, undefined } = self.evaluate(predicate);
        self.system
            .pick(&undefined)
            .map_or(Ok(holds), |state| Err(self.undefined([predicate], &state)))
    }

    pub fn evaluate(&mut self, predicate: &Ctl) -> Evaluation {
        self.system.evaluate(self.context.program, predicate, &self.states)
    }

    /// The error for a state in which one of some predicates has no value.
    pub fn undefined<'p>(
        &self,
        predicates: impl IntoIterator<Item = &'p Ctl>,
        state: &[i32],
    ) -> Stop {
        let (is_deadlock, state) =
            (self.system.contains(&self.census.deadlocks, state), self.encode(state));
        let stop =
            |predicate| evaluate(predicate, self.context.interpreted, &state, is_deadlock).err();
        let mistake = || Stop::Internal("the interpreter finds a value for the formula".to_owned());
        predicates.into_iter().find_map(stop).unwrap_or_else(mistake)
    }

    /// Adds to an answer what nobody asked for, or what only a complete search can say.
    pub fn complete(&mut self, answer: &mut Answer, premise: Option<&Ctl>, coverage: bool) {
        if answer.is_complete && answer.verdict == Ok(true) {
            let value = premise.map(|premise| self.evaluate(premise));
            let is_vacuous = value.is_some_and(|it| it.holds.is_empty() && it.undefined.is_empty());
            answer.vacuity = is_vacuous.then_some(Vacuity::Premise);
        }
        if answer.is_complete && coverage {
            let model = self.context.model;
            let mut fired: Vec<bool> =
                model.transitions.iter().map(|it| model.is_observer(it.process)).collect();
            self.census.fired.iter().for_each(|&transition| fired[transition as usize] = true);
            answer.fired = Some(fired);
        }
        if answer.verdict.is_ok()
            && let Some(path) = self.trace_to(answer, &self.census.faulty.clone())
        {
            answer.fault = Some(path.into());
        }
    }
}
