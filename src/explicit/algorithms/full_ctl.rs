//! Full CTL by labelling (Clarke and Emerson, 1981), which the paper leaves as future work.
//!
//! The reverse graph is built once. Each subformula then gets the set of states where it holds,
//! from the inside out, at one bit a state. A set is dropped after its last use, and a repeated
//! subformula is evaluated once. Every until is a run of RG's clearing, and all of them share one
//! array of counters. A deadlock is its own successor.
//!
//! Fairness changes only `A (p U q)` and its duals. No finite run is unfair, since it goes on to a
//! deadlock, a fault or a component that no step leaves, and all three are fair.

use std::collections::HashMap;

use super::fair;
use super::reverse_graph::ReverseGraph;
use super::rg::clear_parents;
use super::state_set::StateSet;
use crate::explicit::search::{Bits, Decision, Mark, Objective, Search, Visit, forward};
use crate::explicit::store::{Key, LabelColumns, StateId, keep};
use crate::formula::Quantifier::{self, All, Exists};
use crate::formula::{Ctl, evaluate, is_predicate, operands};
use crate::machine::Stop;

pub struct Labelling<'a> {
    search: &'a Search<'a>,
    graph: ReverseGraph,
    deadlocks: Bits,
    counters: LabelColumns,
    known: HashMap<&'a Ctl, StateSet>,
    /// How often each subformula will still be asked for. One that is not listed is kept.
    uses: HashMap<&'a Ctl, usize>,
}

struct MarkDeadlocks<'a>(&'a Bits);

impl Objective for MarkDeadlocks<'_> {
    #[inline]
    fn visit(&self, visit: &Visit<'_>, key: Key, _: Mark) -> Result<Decision, Stop> {
        if visit.is_deadlock() {
            self.0.insert(key.numbered());
        }
        Ok(Decision::Record)
    }
}

impl<'a> Labelling<'a> {
    /// Builds the graph.
    pub fn new(search: &'a Search<'a>) -> Result<Self, Stop> {
        let (graph, deadlocks) = (ReverseGraph::new(search), search.bits());
        forward(search, &MarkDeadlocks(&deadlocks), &graph)?;
        search.enter_backward();
        let (known, uses) = Default::default();
        Ok(Self {
            search,
            graph,
            deadlocks,
            counters: LabelColumns::new(search.team.size()),
            known,
            uses,
        })
    }

    /// Whether the formula holds in the initial state. No set is kept afterwards.
    pub fn decide(&mut self, formula: &'a Ctl) -> Result<bool, Stop> {
        self.count_uses(formula);
        Ok(self.label(formula)?.contains(self.search.root.numbered()))
    }

    fn count_uses(&mut self, formula: &'a Ctl) {
        let uses = self.uses.entry(formula).or_default();
        *uses += 1;
        if *uses == 1 && !is_predicate(formula) {
            operands(formula).into_iter().for_each(|operand| self.count_uses(operand));
        }
    }

    /// The states where the formula holds.
    pub fn label(&mut self, formula: &'a Ctl) -> Result<StateSet, Stop> {
        let set = match self.known.remove(formula) {
            Some(set) => set,
            None => self.compute(formula)?,
        };
        match self.uses.get_mut(formula) {
            Some(1) => drop(self.uses.remove(formula)),
            uses => {
                uses.into_iter().for_each(|uses| *uses -= 1);
                self.known.insert(formula, set.clone());
            }
        }
        Ok(set)
    }

    fn compute(&mut self, formula: &'a Ctl) -> Result<StateSet, Stop> {
        match formula {
            Ctl::Not(operand) if !is_predicate(formula) => Ok(self.label(operand)?.complement()),
            Ctl::And(operands) if !is_predicate(formula) => self.all(operands, true),
            Ctl::Or(operands) if !is_predicate(formula) => {
                Ok(self.all(operands, false)?.complement())
            }
            Ctl::Next(quantifier, operand) => {
                let operand = self.label(operand)?;
                match quantifier {
                    Exists => self.some_next(&operand),
                    All => Ok(self.some_next(&operand.complement())?.complement()),
                }
            }
            Ctl::Eventually(quantifier, goal) => {
                let goal = self.label(goal)?;
                self.until(*quantifier, None, &goal)
            }
            Ctl::Always(quantifier, invariant) => {
                let dual = if *quantifier == All { Exists } else { All };
                let exception = self.label(invariant)?.complement();
                Ok(self.until(dual, None, &exception)?.complement())
            }
            Ctl::Until(quantifier, hold, goal) => {
                let (hold, goal) = (self.label(hold)?, self.label(goal)?);
                self.until(*quantifier, Some(&hold), &goal)
            }
            predicate => self.predicate(predicate),
        }
    }

    fn predicate(&self, predicate: &Ctl) -> Result<StateSet, Stop> {
        let (holds, _) = self.search.select_states(|id, state| {
            evaluate(predicate, self.search.space, state, self.deadlocks.contains(id))
        })?;
        Ok(holds.into())
    }

    /// The states where every operand has `value`.
    fn all(&mut self, operands: &'a [Ctl], value: bool) -> Result<StateSet, Stop> {
        let mut all = StateSet::from(self.search.bits()).complement();
        for operand in operands {
            let set = self.label(operand)?;
            all = self.search.select(|id| all.contains(id) && set.contains(id) == value)?.into();
        }
        Ok(all)
    }

    /// The states with a successor in `set`.
    fn some_next(&self, set: &StateSet) -> Result<StateSet, Stop> {
        let result = self.search.select(|id| self.deadlocks.contains(id) && set.contains(id))?;
        self.search.scan(|_| {
            |members| {
                keep(members, |id| set.contains(id));
                for block in members.chunks(512) {
                    self.graph.parents(&self.search.team, block, |parents| {
                        for &parent in parents {
                            result.insert(parent);
                        }
                    })?;
                }
                Ok(0)
            }
        })?;
        Ok(result.into())
    }

    fn until(
        &self,
        quantifier: Quantifier,
        hold: Option<&StateSet>,
        goal: &StateSet,
    ) -> Result<StateSet, Stop> {
        let search = self.search;
        let on_all_runs = self.clear(quantifier, hold, goal)?;
        let (All, Some(fairness)) = (quantifier, search.options.fairness) else {
            return Ok(on_all_runs);
        };
        // A run that refutes the formula stays in doubt until it is stuck or on a fair cycle.
        let in_doubt = on_all_runs.complement();
        let region = search.filter_ids(|ids| keep(ids, |id| in_doubt.contains(id)))?;
        let cycles = fair::cycles(search, fairness, region)?;
        let is_stuck = |id| in_doubt.contains(id) && !self.may_wait(hold, id);
        let refuting = search.select(|id| cycles.contains(id) || is_stuck(id))?;
        Ok(self.clear(Exists, Some(&in_doubt), &refuting.into())?.complement())
    }

    #[inline]
    fn may_wait(&self, hold: Option<&StateSet>, id: StateId) -> bool {
        hold.is_none_or(|hold| hold.contains(id)) && !self.deadlocks.contains(id)
    }

    /// A goal state is cleared at once. Another is cleared after one of its successors or after
    /// all of them, if it may wait at all.
    fn clear(
        &self,
        quantifier: Quantifier,
        hold: Option<&StateSet>,
        goal: &StateSet,
    ) -> Result<StateSet, Stop> {
        let Self { search, graph, counters, .. } = self;
        let may_wait = |id: StateId| self.may_wait(hold, id);
        let is_barred = |id: StateId| !goal.contains(id) && !may_wait(id);
        search.scan(|_| {
            |ids| {
                for &id in ids.iter() {
                    counters.reset(id, is_barred(id));
                    if quantifier == Exists && !is_barred(id) {
                        counters.set(id, usize::from(!goal.contains(id)));
                    }
                }
                Ok(0)
            }
        })?;
        if quantifier == All {
            graph.sources(search, |id, edges| {
                if !goal.contains(id) && may_wait(id) {
                    counters.add(id, edges);
                }
            })?;
        }
        clear_parents(search, graph, counters)?;
        Ok(search.select(|id| counters.is_released(id) && !is_barred(id))?.into())
    }
}
