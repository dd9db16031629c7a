//! The search for the reachable states under one order, which goes on a slice of work at a time.

use std::sync::Arc;

use dashu_int::UBig;

use super::diagram::Set;
use super::steps::Case;
use super::system::System;
use super::term::Term;
use crate::engine::Counts;

/// Saturation gets so many times the work of the search by levels.
const SATURATION_SHARE: u64 = 8;

pub struct Reachable<'a> {
    pub system: System<'a>,
    /// Those that saturation has found.
    pub states: Set,
    pub is_complete: bool,
    /// The states near the start. Saturation can be long in coming to some of them.
    pub near: Set,
    frontier: Set,
    /// The work that the search by levels may still do.
    credit: i64,
    census: Option<Arc<Census>>,
}

/// What a set of states has.
pub struct Census {
    /// With the error state, if a fault leads to it.
    pub counts: Counts<UBig>,
    pub nodes: usize,
    pub deadlocks: Set,
    pub faulty: Set,
    /// The transitions of the sound steps.
    pub fired: Vec<u32>,
}

impl<'a> Reachable<'a> {
    pub fn new(mut system: System<'a>, initial: &[i32]) -> Self {
        let states = system.singleton(initial);
        let (near, frontier) = (states.clone(), states.clone());
        Self { system, states, is_complete: false, near, frontier, credit: 0, census: None }
    }

    /// Does about so much work, and a little more on the states near the start if they `matter`.
    pub fn advance(&mut self, work: u64, matter: bool) {
        self.is_complete = self.system.close(&mut self.states, work);
        if self.is_complete {
            self.near = self.system.empty();
            self.frontier = self.near.clone();
        } else if matter {
            self.credit += (work / SATURATION_SHARE).cast_signed();
        }
        while self.credit > 0 && !self.frontier.is_empty() {
            let before = self.system.work();
            let next = self.system.successors(&self.frontier);
            self.frontier = self.system.difference(&next, &self.near);
            self.near = self.system.union(&self.near, &next);
            self.credit -= (self.system.work() - before).cast_signed();
        }
    }

    /// That of the states that are found so far.
    pub fn census(&mut self) -> Arc<Census> {
        let census = self.census.take().unwrap_or_else(|| {
            let found = self.system.union(&self.states, &self.near);
            Arc::new(Census::new(&mut self.system, &found))
        });
        self.census = self.is_complete.then(|| Arc::clone(&census));
        census
    }
}

impl Census {
    fn new(system: &mut System<'_>, states: &Set) -> Self {
        let (steps, terms) = (Arc::clone(&system.steps), &mut system.terms);
        let sound: Vec<Term> = steps.cases.iter().map(|case| case.sound(terms)).collect();
        let faults = steps.cases.iter().map(|case| terms.and(case.enabled, case.fault));
        let mut asked = [sound.clone(), faults.collect()].concat();
        // A transition fires where its case does, unless it is one choice of a synchronous step.
        let mut witnesses = Vec::new();
        for (index, Case { parts, .. }) in steps.cases.iter().enumerate() {
            for &(step, is_chosen) in parts {
                witnesses.push((
                    step.transition(),
                    if is_chosen == Term::TRUE { index } else { asked.len() },
                ));
                asked.extend((is_chosen != Term::TRUE).then(|| terms.and(sound[index], is_chosen)));
            }
        }
        let each = system.count_each(&asked, states);
        let fired = witnesses.into_iter().filter(|&(_, index)| !each[index].is_zero());

        let faults: UBig = each[sound.len()..2 * sound.len()].iter().sum();
        let faulty = if faults.is_zero() { system.empty() } else { system.faulty(states) };
        let (error_state, deadlocks) = (UBig::from(!faults.is_zero()), system.deadlocks(states));
        let (size, nodes) = system.size(states);
        let counts = Counts {
            states: size + &error_state,
            transitions: each[..2 * sound.len()].iter().sum(),
            deadlocks: system.size(&deadlocks).0 + error_state,
            faults,
            alarms: UBig::ZERO,
        };
        Self { counts, nodes, deadlocks, faulty, fired: fired.map(|(it, _)| it).collect() }
    }
}
