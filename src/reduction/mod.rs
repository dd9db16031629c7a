//! Partial-order reduction: a state space that keeps only a stubborn set of each state's steps.
//!
//! The choice depends on nothing but the state, its cycle proviso included. So every worker, every
//! phase and every rank sees the same graph, and no algorithm knows that it is a reduced one.

#![forbid(unsafe_code)]

mod conflicts;
mod cycles;
mod deletion;
mod memo;
mod relations;
mod set;

use std::cell::RefCell;
use std::mem;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use self::deletion::{Chooser, Chosen, chooser};
use self::memo::Memo;
use self::relations::Relations;
use crate::dve::ModelSpace;
use crate::machine::Stop;
use crate::machine::monitor::Monitor;
use crate::native::Native;
use crate::space::{Fields, StateSpace, Step, Steps, Truths, Unreduced, words_for};

/// What the reduced graph must have of the whole, beside every deadlock and a fault if there is
/// one. Either is up to the stuttering of the atoms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preserve {
    /// Every finite path, as the beginning of one.
    Paths,
    /// Every run.
    Runs,
}

static SERIAL: AtomicU64 = AtomicU64::new(1);

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

/// What a worker keeps from one state to the next.
#[derive(Default)]
struct Scratch {
    /// The reduction that `memo` is of.
    owner: u64,
    memo: Memo,
    facts: Vec<u64>,
    enabled: Vec<usize>,
    room: Vec<u64>,
}

/// The reduced state space of a model.
pub struct Reduced<'m> {
    native: Native<'m>,
    relations: Relations,
    chooser: Box<dyn Chooser>,
    /// The number of words that its facts take.
    width: usize,
    /// No other reduction in this process has the same, and none has 0.
    serial: u64,
}

impl<'m> Reduced<'m> {
    /// `None` if the model has no [actions](Native::actions).
    pub fn new(
        native: &Native<'m>,
        preserve: Preserve,
        monitor: &Monitor,
    ) -> Result<Option<Self>, Stop> {
        let Some(actions) = native.actions() else { return Ok(None) };
        let relations = Relations::new(actions, preserve, monitor)?;
        Ok(Some(Self {
            native: native.clone(),
            chooser: chooser(actions, &relations),
            relations,
            width: words_for(actions.facts),
            serial: SERIAL.fetch_add(1, Relaxed),
        }))
    }

    /// The same reduction of a [widened](Native::widen) model, whose actions are the same.
    #[must_use]
    pub fn widened(self, wider: &Native<'m>) -> Self {
        Self { native: wider.clone(), serial: SERIAL.fetch_add(1, Relaxed), ..self }
    }

    /// Those of the state's `steps` to keep, or `None` for all.
    #[inline]
    fn choose(&self, state: &[u64], steps: &[Step]) -> Option<Chosen> {
        let mut numbered = steps.iter().zip(0..Chosen::BITS);
        if let Some((_, bit)) = numbered.find(|&(&step, _)| self.relations.is_independent(step)) {
            return Some(1 << bit);
        }
        SCRATCH.with_borrow_mut(|Scratch { owner, memo, facts, enabled, room }| {
            if mem::replace(owner, self.serial) != self.serial {
                (*memo, *facts) = (Memo::default(), vec![0; self.width]);
            }
            self.native.facts(state, facts);
            // The facts say which steps are enabled, and so which step each bit stands for.
            memo.get_or_choose(facts, || {
                enabled.clear();
                for &step in steps {
                    enabled.push(self.relations.action_of(step, facts)?);
                }
                self.chooser.stubborn_set(enabled, facts, room)
            })
        })
    }
}

impl StateSpace for Reduced<'_> {
    fn successors(&self, state: &[u64], out: &mut Steps) {
        let (first, faults) = (out.len(), out.faults());
        let is_in_order = self.native.successors_in_order(state, out);
        // A state with a fault keeps all its steps, so only sound steps stand in for others.
        if is_in_order
            && out.len() > first + 1
            && out.faults() == faults
            && let Some(kept) = self.choose(state, &out.names()[first..])
        {
            out.keep(first, kept);
        }
    }

    fn state_bits(&self) -> usize {
        self.native.state_bits()
    }

    fn initial(&self, state: &mut [u64]) {
        self.native.initial(state);
    }

    #[inline]
    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool> {
        self.native.holds(atom, state)
    }

    #[inline]
    fn truths(&self, word: usize, wanted: u64, state: &[u64]) -> Truths {
        self.native.truths(word, wanted, state)
    }

    fn fields(&self) -> Fields {
        self.native.fields()
    }

    fn unreduced(&self) -> Unreduced<'_> {
        Unreduced(Some(&self.native))
    }
}

impl ModelSpace for Reduced<'_> {
    fn decode(&self, state: &[u64]) -> Vec<i32> {
        self.native.decode(state)
    }

    fn encode(&self, valuation: &[i32]) -> Option<Box<[u64]>> {
        self.native.encode(valuation)
    }
}
