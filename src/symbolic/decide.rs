//! The answer to each kind of question.

use super::ctl::Labelling;
use super::diagram::Set;
use super::route::{Filter, Leg, anywhere, inside};
use super::search::{Context, Search};
use super::system::{Evaluation, System, Valuation};
use crate::engine::{Answer, Example, LabelledPath, explain};
use crate::formula::{Ctl, Liveness, Target};
use crate::ir::Program;
use crate::machine::monitor::Phase;
use crate::machine::{Stop, catch_stop};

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

impl Search<'_, '_> {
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
