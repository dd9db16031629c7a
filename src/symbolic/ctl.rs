//! Full CTL, by fixed points within the reachable states (Burch, Clarke, McMillan, Dill and Hwang,
//! LICS 1990).
//!
//! A deadlock is its own successor. Fairness changes only `A (p U q)` and its duals, since no
//! finite run is unfair.

use std::collections::HashMap;

use super::diagram::Set;
use super::search::{Run, Search};
use crate::engine::{LabelledPath, Path};
use crate::formula::Quantifier::{All, Exists};
use crate::formula::{Ctl, is_predicate};
use crate::machine::Stop;

/// The sets of some formulas, and a run among them.
pub struct Labelling<'l, 's, 'a> {
    search: &'l mut Search<'s, 'a>,
    known: HashMap<&'l Ctl, Set>,
    run: Run,
}

impl<'l, 's, 'a> Labelling<'l, 's, 'a> {
    pub fn new(search: &'l mut Search<'s, 'a>, start: Vec<i32>) -> Self {
        Self { search, known: HashMap::new(), run: Run::from(vec![start]) }
    }

    fn compute(&mut self, formula: &'l Ctl) -> Result<Set, Stop> {
        let all = self.search.states.clone();
        Ok(match formula {
            _ if is_predicate(formula) => self.search.satisfying(formula)?,
            Ctl::Not(operand) => self.states(operand, false)?,
            Ctl::And(operands) | Ctl::Or(operands) => {
                let (value, mut every) = (matches!(formula, Ctl::And(_)), all);
                for operand in operands {
                    let set = self.states(operand, value)?;
                    every = self.search.system.intersection(&every, &set);
                }
                self.where_it_is(value, every)
            }
            Ctl::Next(quantifier, operand) => {
                let there = self.states(operand, *quantifier == Exists)?;
                let Search { system, census, .. } = self.search;
                let (moving, staying) = (
                    system.predecessors(&all, &there),
                    system.intersection(&there, &census.deadlocks),
                );
                let some = system.union(&moving, &staying);
                self.where_it_is(*quantifier == Exists, some)
            }
            Ctl::Eventually(Exists, goal) | Ctl::Always(All, goal) => {
                let value = matches!(formula, Ctl::Eventually(..));
                let goal = self.states(goal, value)?;
                let reaching = self.search.system.reaching(&all, &goal);
                self.where_it_is(value, reaching)
            }
            Ctl::Always(Exists, invariant) | Ctl::Eventually(All, invariant) => {
                let value = matches!(formula, Ctl::Always(..));
                let (within, nowhere) =
                    (self.states(invariant, value)?, self.search.system.empty());
                let lasting = self.weak_until(&within, &nowhere);
                self.where_it_is(value, lasting)
            }
            Ctl::Until(Exists, hold, goal) => {
                let (hold, goal) = (self.states(hold, true)?, self.states(goal, true)?);
                self.search.system.reaching(&hold, &goal)
            }
            Ctl::Until(All, hold, goal) => {
                let (broken, unmet) = (self.states(hold, false)?, self.states(goal, false)?);
                let refuting = self.weak_until(&unmet, &broken);
                self.where_it_is(false, refuting)
            }
            Ctl::Constant(_) | Ctl::Atom(_) | Ctl::Deadlock => unreachable!("these are predicates"),
        })
    }

    /// The set, or else the other reachable states.
    fn where_it_is(&mut self, value: bool, set: Set) -> Set {
        if value { set } else { self.search.system.difference(&self.search.states, &set) }
    }

    /// Where a run that counts stays in a set for ever, or until it is in `exit` as well.
    fn weak_until(&mut self, within: &Set, exit: &Set) -> Set {
        let Search { system, census, obligations, .. } = self.search;
        let ends = system.union(exit, &census.deadlocks);
        let ends = system.intersection(&ends, within);
        let ending = system.reaching(within, &ends);
        let others = system.difference(within, &ending);
        let core = system.fair_core(&others, None, obligations);
        let lasting = system.reaching(&others, &core);
        system.union(&ending, &lasting)
    }
}

impl<'l> LabelledPath<'l> for Labelling<'l, '_, '_> {
    type Set = Set;

    fn states(&mut self, formula: &'l Ctl, value: bool) -> Result<Set, Stop> {
        let set = self.known.get(formula).cloned().map_or_else(|| self.compute(formula), Ok)?;
        self.known.insert(formula, set.clone());
        Ok(self.where_it_is(value, set))
    }

    fn steps(&self) -> usize {
        self.run.states.len() - 1
    }

    fn ends_in(&self, set: &Set) -> Result<bool, Stop> {
        Ok(self.search.system.contains(set, self.run.end()))
    }

    fn step_into(&mut self, there: &Set) -> Result<(), Stop> {
        let system = &mut *self.search.system;
        let here = system.singleton(self.run.end());
        let next = system.successors(&here);
        let next = system.intersection(&next, there);
        self.run.states.extend(system.pick(&next));
        Ok(())
    }

    fn go(&mut self, within: &Set, there: &Set) -> Result<bool, Stop> {
        let system = &mut *self.search.system;
        let there = system.intersection(within, there);
        let reaching = system.reaching(within, &there);
        let way = system.route_between(self.run.end(), &reaching, &there);
        Ok(way.map(|way| self.run.append(way.into())).is_some())
    }

    fn stay(&mut self, within: &Set) -> Result<(), Stop> {
        if !self.go(within, &self.search.census.deadlocks.clone())? {
            let search = &mut *self.search;
            let core = search.system.fair_core(within, None, &search.obligations);
            let lasso = search.lasso(self.run.end(), None, within, &core, None);
            self.run.append(lasso.ok_or_else(Stop::no_path)?);
        }
        Ok(())
    }

    fn into_path(self) -> Path {
        self.search.path(self.run)
    }
}
