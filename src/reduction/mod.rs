//! Partial-order reduction: a state space that keeps only a stubborn set of each state's steps.
//!
//! The choice depends on nothing but the state, its cycle proviso included. So every worker, every
//! phase and every rank sees the same graph, and no algorithm knows that it is a reduced one.

mod cycles;
mod deletion;
mod relations;

use std::cell::RefCell;

use self::deletion::Deletion;
use self::relations::Relations;
use crate::dve::ModelSpace;
use crate::machine::Stop;
use crate::machine::monitor::Monitor;
use crate::native::Native;
use crate::space::{Fields, StateSpace, Steps, Truths, Whole};

/// What the reduced graph must have of the whole, beside every deadlock and a fault if there is one.
/// Either is up to the stuttering of the atoms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preserve {
    /// Every finite path, as the beginning of one.
    Paths,
    /// Every run.
    Runs,
}

thread_local! {
    static DELETION: RefCell<Deletion> = RefCell::default();
}

/// The reduced state space of a model.
pub struct Reduced<'m> {
    native: Native<'m>,
    relations: Relations,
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
        Ok(Some(Self { native: native.clone(), relations }))
    }
}

impl StateSpace for Reduced<'_> {
    fn successors(&self, state: &[u64], out: &mut Steps) {
        let (first, faults) = (out.len(), out.faults());
        self.native.successors(state, out);
        // A state with a fault keeps all its steps, so each step that stands in for others is sound.
        if out.len() - first < 2 || out.faults() > faults || out.is_too_narrow() {
            return;
        }
        let facts = |facts: &mut [u64]| self.native.facts(state, facts);
        let stubborn = DELETION.with_borrow_mut(|deletion| {
            deletion.stubborn_set(&self.relations, &out.names()[first..], facts)
        });
        if let Some(kept) = stubborn {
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

    fn whole(&self) -> Whole<'_> {
        Whole(Some(&self.native))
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
