//! The answer to each kind of question, once a race has found the states that it needs.

use std::sync::Arc;

use super::ctl::Labelling;
use super::cycles::Obligations;
use super::diagram::Set;
use super::pace::Pace;
use super::reachable::{Census, Reachable};
use super::route::{Filter, Leg, anywhere, inside};
use super::system::{Evaluation, System, Valuation};
use crate::dve::{Interpreted, Model, ModelSpace};
use crate::engine::{Answer, Diagrams, Example, LabelledPath, Path, Settings, Vacuity, explain};
use crate::formula::{Ctl, Liveness, Target, evaluate};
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

impl Target {
    /// The states of a set that are such a target.
    pub(super) fn among(
        &self,
        system: &mut System<'_>,
        program: &Program,
        set: &Set,
    ) -> Evaluation {
        match self {
            Self::State(predicate) => system.evaluate(program, predicate, set),
            Self::Fault => Evaluation { holds: system.faulty(set), undefined: system.empty() },
        }
    }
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
    fn shown(&mut self, holds: bool, find: impl FnOnce(&mut Self) -> Option<Run>) -> Answer {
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

    fn route(&mut self, legs: &[Leg<'_>]) -> Option<Run> {
        self.system.route(&self.initial, legs).map(Run::from)
    }

    fn trace_to(&mut self, answer: &mut Answer, set: &Set) -> Option<Path> {
        let leg = Leg { through: &anywhere, goal: &inside(set) };
        (!set.is_empty()).then(|| self.trace(answer, |this| this.route(&[leg])))?
    }

    pub fn path(&self, Run { states, loop_start, turns }: Run) -> Path {
        let states = states.iter().map(|state| self.encode(state)).collect();
        Path { states, loop_start, turns, claims: Vec::new() }
    }

    fn encode(&self, state: &[i32]) -> Box<[u64]> {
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

    fn evaluate(&mut self, predicate: &Ctl) -> Evaluation {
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

    pub fn explore(&mut self, alarm: Option<usize>) -> Result<Answer, Stop> {
        let alarms = self.satisfying(&alarm.map_or(Ctl::Constant(false), Ctl::Atom))?;
        let mut answer = self.answer(Ok(true));
        answer.set_alarms(self.system.size(&alarms).0);
        let example = self.system.pick(&alarms).map(|state| self.encode(&state).into());
        answer.alarm = self.trace_to(&mut answer, &alarms).map(Example::from).or(example);
        answer.deadlock = self.trace_to(&mut answer, &self.census.deadlocks.clone());
        Ok(answer)
    }

    /// Whether a target can be reached, by way of states where a predicate holds. The verdict is
    /// `if_reached` if it can.
    pub fn reach(
        &mut self,
        through: &Ctl,
        target: &Target,
        if_reached: bool,
    ) -> Result<Answer, Stop> {
        let program = self.context.program;
        let (mut predicates, mut ends) = (Vec::new(), target.clone());
        if let Target::State(predicate) = target {
            // Both are evaluated until the target is met, and not beyond.
            predicates.extend([predicate, through]);
            let is_never_true = Ctl::And(vec![through.clone(), Ctl::Constant(false)]);
            ends = Target::State(Ctl::Or(vec![predicate.clone(), is_never_true]));
        }
        let passes =
            |system: &mut System<'_>, set: &Set| system.evaluate(program, through, set).holds;
        let is_end = |system: &mut System<'_>, set: &Set| {
            let Evaluation { holds, undefined } = ends.among(system, program, set);
            system.union(&holds, &undefined)
        };
        let leg = Leg { through: &passes, goal: &is_end };

        let mut reaching = is_end(self.system, &self.states);
        let is_reached = if *through == Ctl::Constant(true) {
            !reaching.is_empty()
        } else {
            let through = passes(self.system, &self.states);
            reaching = self.system.reaching(&through, &reaching);
            self.system.contains(&reaching, &self.initial)
        };
        if !is_reached {
            return Ok(self.answer(self.is_complete.then_some(!if_reached).ok_or(Stop::Violation)));
        }
        if !ends.among(self.system, program, &self.states).undefined.is_empty() {
            let run = self.route(&[leg]).ok_or_else(Stop::no_path)?;
            let end = self.system.singleton(run.end());
            if ends.among(self.system, program, &end).holds.is_empty() {
                return Err(self.undefined(predicates, run.end()));
            }
        }
        Ok(self.shown(if_reached, |this| this.route(&[leg])))
    }

    /// `A (hold U goal)`. The verdict is `if_refuted` if a run gets stuck, or waits for ever.
    pub fn liveness(&mut self, question: &Liveness, if_refuted: bool) -> Result<Answer, Stop> {
        let not = |predicate: &Ctl| Ctl::Not(predicate.clone().into());
        let unmet_and = |predicate: Ctl| Ctl::And(vec![not(&question.goal), predicate]);
        let can_wait = Ctl::And(vec![not(&Ctl::Deadlock), question.hold.clone()]);
        let (waits, is_stuck) = (unmet_and(can_wait.clone()), unmet_and(not(&can_wait)));
        self.context.pace.enter(Phase::Backward);
        let starts = match &question.trigger {
            Some(trigger) => self.satisfying(&unmet_and(trigger.clone()))?,
            None => {
                let answer = self.reach(&waits, &Target::State(is_stuck.clone()), if_refuted)?;
                if answer.verdict == Ok(if_refuted) {
                    return Ok(answer);
                }
                self.system.singleton(&self.initial)
            }
        };
        let (waiting, stuck) = (self.evaluate(&waits).holds, self.evaluate(&is_stuck).holds);
        let starts_here: Filter<'_> = &inside(&starts);
        let approach = Leg { through: &anywhere, goal: starts_here };
        let approach = question.trigger.as_ref().map(|_| approach);
        if let Some(approach) = approach
            && self.leads(&starts, &waiting, &stuck)
        {
            let rest = Leg { through: &inside(&waiting), goal: &inside(&stuck) };
            return Ok(self.shown(if_refuted, |this| this.route(&[approach, rest])));
        }
        let core = self.system.fair_core(&waiting, None, &self.obligations);
        if !self.leads(&starts, &waiting, &core) {
            return Ok(self.answer(Ok(!if_refuted)));
        }
        Ok(self.shown(if_refuted, |this| {
            this.lasso(&this.initial.clone(), approach, &waiting, &core, None)
        }))
    }

    fn leads(&mut self, from: &Set, through: &Set, to: &Set) -> bool {
        let reaching = self.system.reaching(through, to);
        !self.system.intersection(from, &reaching).is_empty()
    }

    /// Whether no fair cycle passes through an accepting state.
    pub fn no_accepting_cycle(&mut self, accepting: &Set) -> Answer {
        self.context.pace.enter(Phase::Backward);
        let core = self.system.fair_core(&self.states, Some(accepting), &self.obligations);
        if core.is_empty() {
            return self.answer(Ok(true));
        }
        let (start, all) = (self.initial.clone(), self.states.clone());
        self.shown(false, |this| this.lasso(&start, None, &all, &core, Some(accepting)))
    }

    /// Whether no state that `goal` keeps can be reached.
    pub fn never_reaches(&mut self, goal: Filter<'_>) -> Answer {
        if goal(self.system, &self.states).is_empty() {
            return self.answer(Ok(true));
        }
        self.shown(false, |this| this.route(&[Leg { through: &anywhere, goal }]))
    }

    /// Any formula, in a reachable state.
    pub fn label(&mut self, formula: &Ctl, start: Valuation) -> Result<Answer, Stop> {
        let (Context { pace, settings, .. }, mut answer) = (self.context, self.answer(Ok(true)));
        pace.enter(Phase::Backward);
        let mut labelling = Labelling::new(self, start);
        let set = labelling.states(formula, true)?;
        let holds = labelling.ends_in(&set)?;
        answer.verdict = Ok(holds);
        if settings.traces {
            pace.enter(Phase::Trace);
            match catch_stop(|| explain(labelling, formula, holds)) {
                Ok(path) => answer.path = path,
                Err(stop) => answer.abandon_path(stop),
            }
        }
        Ok(answer)
    }
}
