//! Notes what happens in the states that a search visits, whatever its algorithm: which
//! transitions fire, and which premises come true.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::compile::Means;
use super::outcome::Evidence;
use super::property::Question;
use super::{Coverage, Property, Trace};
use crate::dve::Model;
use crate::explicit::Findings;
use crate::formula::{Ctl, evaluate};
use crate::machine::Stop;
use crate::machine::ranks::Ranks;
use crate::space::{Fields, StateSpace, Steps, Truths, Whole};

/// Things that are each seen once and for all. They are read only after the search has ended, or
/// to spare work, so every access is relaxed.
struct Checklist {
    seen: Vec<AtomicBool>,
    unseen: AtomicUsize,
}

impl Checklist {
    fn new(seen: impl Iterator<Item = bool>) -> Self {
        let seen: Vec<AtomicBool> = seen.map(AtomicBool::new).collect();
        let unseen = seen.iter().filter(|seen| !seen.load(Relaxed)).count();
        Self { seen, unseen: AtomicUsize::new(unseen) }
    }

    #[inline]
    fn is_done(&self) -> bool {
        self.unseen.load(Relaxed) == 0
    }

    #[inline]
    fn has(&self, item: usize) -> bool {
        self.seen[item].load(Relaxed)
    }

    #[inline]
    fn tick(&self, item: usize) {
        if !self.has(item) && !self.seen[item].swap(true, Relaxed) {
            self.unseen.fetch_sub(1, Relaxed);
        }
    }

    /// Ticks what any rank has seen.
    fn pool(&self, ranks: &Ranks) -> Result<(), Stop> {
        let own: Vec<usize> = (0..self.seen.len()).filter(|&item| self.has(item)).collect();
        ranks.gather(own)?.into_iter().flatten().for_each(|item| self.tick(item));
        Ok(())
    }
}

pub(super) struct Watch {
    fired: Option<Checklist>,
    /// One for each property, over the atoms of the search.
    premises: Vec<Option<Ctl>>,
    met: Checklist,
}

impl Watch {
    pub fn new(model: &Model, coverage: bool, premises: Vec<Option<Ctl>>) -> Self {
        let exempt = model.transitions.iter().map(|each| model.is_observer(each.process));
        let met = Checklist::new(premises.iter().map(Option::is_none));
        Self { fired: coverage.then(|| Checklist::new(exempt)), premises, met }
    }

    /// Runs a search on `space`, watched if there is anything to watch for.
    pub fn over<T>(&self, space: &dyn StateSpace, search: impl FnOnce(&dyn StateSpace) -> T) -> T {
        let is_idle = self.met.is_done() && self.fired.as_ref().is_none_or(Checklist::is_done);
        if is_idle { search(space) } else { search(&Watched { space, watch: self }) }
    }

    /// Learns what the other ranks saw in the search that has these findings.
    pub fn pool(&self, ranks: &Ranks, findings: &mut [Findings]) {
        let is_pooled = self.fired.iter().chain([&self.met]).all(|list| list.pool(ranks).is_ok());
        findings.iter_mut().for_each(|findings| findings.is_complete &= is_pooled);
    }

    /// Adds what was seen to the evidence for the property with this number.
    pub fn report(
        &self,
        number: usize,
        property: &Property,
        findings: &Findings,
        means: &Means,
        evidence: &mut Evidence<Trace>,
    ) {
        if findings.verdict == Ok(true) {
            evidence.vacuity = property.vacuity(self.met.has(number) || !findings.is_complete);
        }
        let took_every_step = findings.is_complete && !means.reduction.is_in_force();
        if let (Some(fired), true) = (&self.fired, took_every_step) {
            // A property process that has no move hides the steps of the system.
            let sees_all = fired.is_done() || !property.view.dve().observer_may_block();
            let is_meant = matches!(property.question, Question::Exploration);
            let coverage = || Coverage::new(&property.view, |id| fired.has(id.0));
            evidence.coverage = (sees_all || is_meant).then(coverage);
        }
    }
}

/// A search generates the steps of every state that it visits, and of none that is unreachable.
struct Watched<'a> {
    space: &'a dyn StateSpace,
    watch: &'a Watch,
}

impl StateSpace for Watched<'_> {
    fn successors(&self, state: &[u64], out: &mut Steps) {
        let (steps, companions, faults) = (out.len(), out.companions().len(), out.faults());
        self.space.successors(state, out);
        let Watch { fired, premises, met } = self.watch;
        if let Some(fired) = fired.as_ref().filter(|fired| !fired.is_done()) {
            for step in &out.names()[steps..] {
                fired.tick(step.transition as usize);
                fired.tick(step.answer as usize);
            }
            out.companions()[companions..].iter().for_each(|&other| fired.tick(other as usize));
        }
        if !met.is_done() && !out.is_too_narrow() {
            let is_deadlock = (out.len(), out.faults()) == (steps, faults);
            for (number, premise) in premises.iter().enumerate().filter(|(n, _)| !met.has(*n)) {
                let value = premise.as_ref().map(|p| evaluate(p, self.space, state, is_deadlock));
                if !matches!(value, Some(Ok(false))) {
                    met.tick(number);
                }
            }
        }
    }

    fn state_bits(&self) -> usize {
        self.space.state_bits()
    }

    fn initial(&self, state: &mut [u64]) {
        self.space.initial(state);
    }

    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool> {
        self.space.holds(atom, state)
    }

    fn prepare_predecessors(&self) -> Result<(), String> {
        self.space.prepare_predecessors()
    }

    fn predecessors(&self, state: &[u64], out: &mut Steps) {
        self.space.predecessors(state, out);
    }

    fn fields(&self) -> Fields {
        self.space.fields()
    }

    fn whole(&self) -> Whole<'_> {
        self.space.whole()
    }

    fn truths(&self, word: usize, wanted: u64, state: &[u64]) -> Truths {
        self.space.truths(word, wanted, state)
    }
}
