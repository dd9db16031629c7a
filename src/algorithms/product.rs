//! The product of a state space with the property process of `p ==> q`.
//!
//! The process accepts the runs that refute the formula. It idles for as long as it likes, moves
//! to its accepting location on `p and not q`, and can stay there only on `not q`. Its location
//! is one more bit of the state. As in DVE, its guards read the state before the step, and it
//! moves alone where the system is deadlocked.

use std::cell::Cell;

use super::liveness::Status;
use crate::formula::Liveness;
use crate::machine::Stop;
use crate::search::Visit;
use crate::space::{Fields, StateSpace, Step, Steps, words_for};

/// The one atom of a product.
pub const ACCEPTING: usize = 0;

pub struct Product<'a> {
    pub system: &'a dyn StateSpace,
    question: &'a Liveness,
    /// The number of words in a state of the system.
    width: usize,
    /// Where the location of the property process is.
    word: usize,
    bit: u64,
}

thread_local! {
    /// Room for a state and the system's steps, kept from call to call.
    static SCRATCH: Cell<Option<(Vec<u64>, Steps)>> = const { Cell::new(None) };
}

impl<'a> Product<'a> {
    pub fn new(system: &'a dyn StateSpace, question: &'a Liveness) -> Self {
        let bits = system.state_bits();
        Self { system, question, width: words_for(bits), word: bits / 64, bit: 1 << (bits % 64) }
    }

    /// A system that sets our bit would be taken for another one, so it gets no verdict.
    fn expect_room(&self, state: &[u64]) {
        if state[self.word] & self.bit != 0 {
            Stop::Internal("a state has more bits than `state_bits` declares".to_owned()).raise();
        }
    }

    /// The system's part of a state.
    pub fn project(&self, state: &[u64]) -> Box<[u64]> {
        let mut state = state.to_vec();
        state[self.word] &= !self.bit;
        state[..self.width].into()
    }
}

impl StateSpace for Product<'_> {
    fn state_bits(&self) -> usize {
        self.system.state_bits() + 1
    }

    fn initial(&self, state: &mut [u64]) {
        self.system.initial(&mut state[..self.width]);
        self.expect_room(state);
    }

    fn successors(&self, state: &[u64], out: &mut Steps) {
        let scratch = SCRATCH.take().filter(|(_, steps)| steps.width() == self.width);
        let (mut next, mut steps) =
            scratch.unwrap_or_else(|| (Vec::new(), Steps::new(self.system)));
        steps.clear();
        state.clone_into(&mut next);
        next[self.word] &= !self.bit;
        let was_accepting = state[self.word] & self.bit != 0;

        // The caller knows only the system's states, so a stop must name one of those.
        let visit = Visit::new(self.system, &next[..self.width], &mut steps);
        let visit = visit.unwrap_or_else(|stop| stop.raise());
        let status =
            self.question.status(&visit, was_accepting).unwrap_or_else(|stop| stop.raise());
        if visit.is_deadlock() {
            steps.push(Step::default(), &next[..self.width]);
        }

        let idles = (!was_accepting).then_some(0);
        let accepts = matches!(status, Status::Waits | Status::Refutes).then_some(self.bit);
        for location in idles.into_iter().chain(accepts) {
            out.push_faults(steps.faults());
            for (step, successor) in steps.iter() {
                next[self.word] = 0;
                next[..self.width].copy_from_slice(successor);
                self.expect_room(&next);
                next[self.word] |= location;
                out.push(step, &next);
            }
        }
        SCRATCH.set(Some((next, steps)));
    }

    fn holds(&self, _: usize, state: &[u64]) -> Option<bool> {
        Some(state[self.word] & self.bit != 0)
    }

    fn fields(&self) -> Fields {
        let (Fields(mut fields), location) = (self.system.fields(), self.system.state_bits());
        fields.iter_mut().for_each(|fields| fields.push(location..location + 1));
        Fields(fields)
    }
}
