//! Notes what happens in the states that a search visits, whatever its algorithm: which
//! transitions fire, and which premises come true.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crate::engine::{Answer, Vacuity};
use crate::formula::{Ctl, evaluate};
use crate::machine::Stop;
use crate::machine::ranks::Ranks;
use crate::space::{Fields, StateSpace, Steps, Truths, Unreduced};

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

    fn to_vec(&self) -> Vec<bool> {
        (0..self.seen.len()).map(|item| self.has(item)).collect()
    }

    /// Ticks what any rank has seen.
    fn pool(&self, ranks: &Ranks) -> Result<(), Stop> {
        let own: Vec<usize> = (0..self.seen.len()).filter(|&item| self.has(item)).collect();
        ranks.gather(own)?.into_iter().flatten().for_each(|item| self.tick(item));
        Ok(())
    }
}

/// A state space that notes what it is asked for. A search generates the steps of every state
/// that it visits, and of none that is unreachable.
pub(super) struct CoverageRecorder<'a> {
    space: &'a dyn StateSpace,
    fired: Option<Checklist>,
    premises: &'a [Option<Ctl>],
    met: Checklist,
}

impl<'a> CoverageRecorder<'a> {
    /// The `exempt` transitions count as fired. With no such list, no transition is noted.
    pub fn new(
        space: &'a dyn StateSpace,
        exempt: Option<&[bool]>,
        premises: &'a [Option<Ctl>],
    ) -> Self {
        let fired = exempt.map(|exempt| Checklist::new(exempt.iter().copied()));
        Self { space, fired, premises, met: Checklist::new(premises.iter().map(Option::is_none)) }
    }

    /// Whether there is nothing left to note.
    pub fn is_done(&self) -> bool {
        self.met.is_done() && self.fired.as_ref().is_none_or(Checklist::is_done)
    }

    /// Adds what all ranks saw to the answers of a complete search.
    pub fn report(&self, ranks: &Ranks, answers: &mut [Answer]) {
        if self.fired.iter().chain([&self.met]).any(|list| list.pool(ranks).is_err()) {
            return;
        }
        for (number, answer) in answers.iter_mut().enumerate().filter(|(_, it)| it.is_complete) {
            let is_vacuous = answer.verdict == Ok(true) && !self.met.has(number);
            answer.vacuity = is_vacuous.then_some(Vacuity::Premise);
            answer.fired = self.fired.as_ref().map(Checklist::to_vec);
        }
    }
}

impl StateSpace for CoverageRecorder<'_> {
    fn successors(&self, state: &[u64], out: &mut Steps) {
        let (steps, companions, faults) = (out.len(), out.companions.len(), out.faults());
        self.space.successors(state, out);
        let Self { fired, premises, met, .. } = self;
        if let Some(fired) = fired.as_ref().filter(|fired| !fired.is_done()) {
            for step in &out.names()[steps..] {
                fired.tick(step.transition as usize);
                fired.tick(step.answer as usize);
            }
            out.companions[companions..].iter().for_each(|&other| fired.tick(other as usize));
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

    fn unreduced(&self) -> Unreduced<'_> {
        self.space.unreduced()
    }

    fn truths(&self, word: usize, wanted: u64, state: &[u64]) -> Truths {
        self.space.truths(word, wanted, state)
    }
}
