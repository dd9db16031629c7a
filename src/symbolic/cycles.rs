//! Fair cycles, by a greatest fixed point (Emerson and Lei, LICS 1986).

use std::collections::BTreeMap;
use std::sync::Arc;

use super::diagram::Set;
use super::events::Events;
use super::steps::Case;
use super::system::System;
use crate::engine::{ConstraintId, Constraints};
use crate::space::Fairness;

/// A constraint of fairness, over the reachable states.
pub struct Obligation {
    pub strength: Fairness,
    /// The steps that serve it.
    pub steps: Events,
    pub enabled: Set,
}

pub type Obligations = BTreeMap<ConstraintId, Obligation>;

impl System<'_> {
    pub fn obligations(&mut self, constraints: &Constraints, reachable: &Set) -> Obligations {
        let (steps, mut serving) = (Arc::clone(&self.steps), BTreeMap::<_, Vec<&Case>>::new());
        for case in &steps.cases {
            for id in case.parts.iter().flat_map(|&(step, _)| constraints.served_by(step)) {
                serving.entry(id).or_default().push(case);
            }
        }
        let obligation = |(id, cases): (ConstraintId, Vec<&Case>)| {
            let steps = self.events_of(&cases);
            let enabled = self.preimage_under(steps, reachable, reachable);
            (id, Obligation { strength: constraints.strength(id), steps, enabled })
        };
        serving.into_iter().map(obligation).collect()
    }

    /// A part of a set that has all its fair cycles through an accepting state. Each state there
    /// leads to such a cycle, since every component that no step leaves has one.
    pub fn fair_core(
        &mut self,
        within: &Set,
        accepting: Option<&Set>,
        fairness: &Obligations,
    ) -> Set {
        let mut core = within.clone();
        loop {
            core = self.without_dead_ends(core);
            let before = core.clone();
            if let Some(accepting) = accepting {
                let accepting = self.intersection(&core, accepting);
                core = self.reaching(&core, &accepting);
            }
            for Obligation { strength, steps, enabled } in fairness.values() {
                let (served, disabled) =
                    (self.preimage_under(*steps, &core, &core), self.difference(&core, enabled));
                core = if *strength == Fairness::Weak {
                    let relieved = self.union(&served, &disabled);
                    self.reaching(&core, &relieved)
                } else {
                    let can_serve = self.reaching(&core, &served);
                    self.union(&can_serve, &disabled)
                };
            }
            if core == before {
                return core;
            }
        }
    }

    /// The states of a set from which some run stays in it for ever.
    fn without_dead_ends(&mut self, mut set: Set) -> Set {
        loop {
            let rest = self.predecessors(&set, &set);
            if std::mem::replace(&mut set, rest) == set {
                return set;
            }
        }
    }
}
