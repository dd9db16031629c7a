//! A fair cycle, one constraint at a time (Clarke, Grumberg, McMillan and Zhao, DAC 1995).

use std::collections::BTreeSet;

use super::cycles::Obligation;
use super::diagram::Set;
use super::route::{Leg, inside};
use super::search::{Run, Search};
use super::system::Valuation;
use crate::dve::interpreter::successors;
use crate::engine::ConstraintId;
use crate::space::{Fairness, Step};

impl Search<'_, '_> {
    /// A lasso whose stem takes the legs of `approach`, and then stays in `within` on its way to a
    /// [core](super::system::System::fair_core).
    pub fn lasso(
        &mut self,
        start: &[i32],
        approach: Option<Leg<'_>>,
        within: &Set,
        core: &Set,
        accepting: Option<&Set>,
    ) -> Option<Run> {
        let stem_to = |this: &mut Self, goal: &Set| {
            let (through, goal) = (inside(within), inside(goal));
            let legs: Vec<Leg<'_>> =
                approach.into_iter().chain([Leg { through: &through, goal: &goal }]).collect();
            this.system.route(start, &legs)
        };
        let entry = stem_to(self, core)?.pop()?;
        let Run { states: mut cycle, mut turns, .. } =
            self.cycle(entry, core.clone(), accepting)?;
        cycle.pop();
        let mut on_cycle = self.system.empty();
        for state in &cycle {
            let state = self.system.singleton(state);
            on_cycle = self.system.union(&on_cycle, &state);
        }
        let mut states = stem_to(self, &on_cycle)?;
        let (loop_start, entry) =
            (states.len() - 1, cycle.iter().position(|it| states.last() == Some(it))?);
        cycle.rotate_left(entry + 1);
        if !turns.is_empty() {
            turns.rotate_left(entry);
        }
        states.extend(cycle);
        Some(Run { states, loop_start: Some(loop_start), turns })
    }

    /// A fair cycle that `start` leads to. Where a run cannot come back, it starts again further on.
    fn cycle(
        &mut self,
        mut start: Valuation,
        mut core: Set,
        accepting: Option<&Set>,
    ) -> Option<Run> {
        loop {
            if let Some(accepting) = accepting {
                let accepting = self.system.intersection(&core, accepting);
                start = self.system.route_between(&start, &core, &accepting)?.pop()?;
            }
            let mut run = Run::from(vec![start]);
            let home = self.system.singleton(&run.states[0]);
            loop {
                // A run that has gone past all the steps of a strong constraint cannot come back.
                if self.neglected(&run).and_then(|it| self.serve(&mut run, it, &core)).is_some() {
                    continue;
                }
                if run.states.len() == 1 {
                    let next = self.system.successors(&home);
                    let next = self.system.intersection(&next, &core);
                    self.extend(&mut run, [self.system.pick(&next)?], None);
                } else if run.end() == run.states[0] {
                    return Some(run);
                } else {
                    let can_return = self.system.reaching(&core, &home);
                    if !self.system.contains(&can_return, run.end()) {
                        (start, core) =
                            (run.states.pop()?, self.system.difference(&core, &can_return));
                        break;
                    }
                    let way = self.system.route_between(run.end(), &can_return, &home)?;
                    self.extend(&mut run, way.into_iter().skip(1), None);
                }
            }
        }
    }

    /// A constraint that the run would neglect, if it were a cycle.
    fn neglected(&self, run: &Run) -> Option<ConstraintId> {
        let constraints = self.context.settings.fairness?;
        let served: BTreeSet<_> =
            run.turns.iter().flat_map(|&turn| constraints.served_by(turn)).collect();
        let is_due = |Obligation { strength, enabled, .. }: &Obligation| {
            let mut enables = run.states.iter().map(|state| self.system.contains(enabled, state));
            if *strength == Fairness::Weak { enables.all(|it| it) } else { enables.any(|it| it) }
        };
        self.obligations
            .iter()
            .find(|(id, it)| !served.contains(id) && is_due(it))
            .map(|(id, _)| *id)
    }

    /// Goes on to a step that serves a constraint, or to a state where a weak one is not enabled.
    fn serve(&mut self, run: &mut Run, id: ConstraintId, core: &Set) -> Option<()> {
        let (Obligation { strength, steps, enabled }, system) =
            (&self.obligations[&id], &mut *self.system);
        let mut goal = system.preimage_under(*steps, core, core);
        if *strength == Fairness::Weak {
            let disabled = system.difference(core, enabled);
            goal = system.union(&goal, &disabled);
        }
        let way = system.route_between(run.end(), core, &goal)?;
        let there = system.singleton(way.last()?);
        let next = system.image_under(*steps, &there);
        let next = system.intersection(&next, core);
        let next = system.pick(&next);
        self.extend(run, way.into_iter().skip(1).chain(next), Some(id));
        Some(())
    }

    /// Adds states. Under fairness each gets a step, by preference one that serves `wanted`.
    fn extend(
        &self,
        run: &mut Run,
        states: impl IntoIterator<Item = Valuation>,
        wanted: Option<ConstraintId>,
    ) {
        let (model, slots) = (self.context.model, self.context.model.initial.len());
        for next in states {
            if let Some(constraints) = self.context.settings.fairness {
                let leads_there =
                    |it: &Result<Vec<i32>, _>| it.as_ref().is_ok_and(|it| *it == next[..slots]);
                let steps =
                    successors(model, &run.end()[..slots]).filter(|it| leads_there(&it.outcome));
                let serves =
                    |&step: &Step| constraints.served_by(step).any(|id| Some(id) == wanted);
                // Where there is none, an automaton moves alone.
                let turn = steps.map(|it| model.identify(&it.fired)).max_by_key(serves);
                run.turns.push(turn.unwrap_or_default());
            }
            run.states.push(next);
        }
    }
}
