//! Steps, and the buffer that collects them.

use super::{StateSpace, words_for};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;

/// A buffer grows by fewer bytes than this without asking the monitor.
const LARGE_GROWTH: usize = 16 << 20;

/// The identity of a step, and the processes that take it.
///
/// Fairness goes by these. Otherwise no verdict depends on it, and it only guides the random
/// walks. Its layout in memory is not promised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Step {
    pub(crate) transition: u32,
    pub(crate) process: u16,
    pub(crate) partner: u16,
    /// The receiver's transition in a rendezvous, and else the same as `transition`.
    pub(crate) answer: u32,
}

impl Step {
    /// A step in which `process` alone fires `transition`.
    pub fn new(transition: u32, process: u16) -> Self {
        Self { transition, process, partner: process, answer: transition }
    }

    /// The same step, taken together with `partner`.
    #[must_use]
    pub fn with_partner(self, partner: u16) -> Self {
        Self { partner, ..self }
    }

    /// The rendezvous in which this step sends.
    pub(crate) fn answered_by(self, receiver: Self) -> Self {
        Self { partner: receiver.process, answer: receiver.transition, ..self }
    }

    /// The number that the system gave to the transition.
    pub fn transition(self) -> u32 {
        self.transition
    }
}

/// A buffer that collects steps, each with the state at its other end.
///
/// The one that a search passes to [`StateSpace::successors`] may hold steps of other states.
#[derive(Clone, Debug)]
pub struct Steps {
    width: usize,
    len: usize,
    // Both vectors are kept longer than `len` needs, so that native code can write past it.
    states: Vec<u64>,
    steps: Vec<Step>,
    /// A step of a synchronous system names only its first transition. These are the others that
    /// fire in a sound step, but for those of the property process. Each is here once for each
    /// state that it fires from, and [`Self::truncate`] leaves it.
    pub(crate) companions: Vec<u32>,
    faults: u64,
    too_narrow: bool,
    /// Set by a product with an automaton: whether the system is deadlocked in the latest state.
    pub(crate) is_system_stuck: Option<bool>,
}

impl Steps {
    /// An empty buffer for the states of `space`.
    pub fn new(space: &dyn StateSpace) -> Self {
        Self::with_width(words_for(space.state_bits()))
    }

    pub(crate) fn with_width(width: usize) -> Self {
        Self {
            width,
            len: 0,
            states: Vec::new(),
            steps: Vec::new(),
            companions: Vec::new(),
            faults: 0,
            too_narrow: false,
            is_system_stuck: None,
        }
    }

    /// Adds a step and the state at its other end.
    ///
    /// # Panics
    ///
    /// If `state` does not have the number of words that the system declared.
    #[inline]
    pub fn push(&mut self, step: Step, state: &[u64]) {
        let width = self.width;
        let (states, steps) = self.spare(1);
        states[..width].copy_from_slice(state);
        steps[0] = step;
        self.advance(1);
    }

    /// Adds a step that goes wrong, and so leads to the one error state of the system.
    ///
    /// Such a step counts neither for nor against a formula, and its source is no deadlock.
    #[inline]
    pub fn push_fault(&mut self) {
        self.faults += 1;
    }

    /// The sound steps, in the order in which they were added.
    pub fn iter(&self) -> impl Iterator<Item = (Step, &[u64])> {
        let states = self.states().chunks_exact(self.width);
        self.steps.iter().copied().zip(states)
    }

    /// The number of steps that went wrong.
    #[inline]
    pub fn faults(&self) -> u64 {
        self.faults
    }

    /// Empties the buffer. Not public: it may hold the steps of other states.
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.len = 0;
        self.companions.clear();
        self.faults = 0;
        self.too_narrow = false;
    }

    /// The number of sound steps.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The number of words in a state.
    #[inline]
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    /// The states of the sound steps, end to end.
    #[inline]
    pub(crate) fn states(&self) -> &[u64] {
        &self.states[..self.len * self.width]
    }

    /// The sound steps, without their states.
    #[inline]
    pub(crate) fn names(&self) -> &[Step] {
        &self.steps[..self.len]
    }

    /// Forgets all sound steps but the first `len`, and that any did not fit.
    #[inline]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
        self.too_narrow = false;
    }

    /// Of the sound steps from number `first` on, keeps those whose bits are set in `kept`.
    #[inline]
    pub(crate) fn keep(&mut self, first: usize, mut kept: u64) {
        let width = self.width;
        self.len = first;
        while kept != 0 {
            let from = first + kept.trailing_zeros() as usize;
            self.states.copy_within(from * width..(from + 1) * width, self.len * width);
            self.steps[self.len] = self.steps[from];
            self.len += 1;
            kept &= kept - 1;
        }
    }

    /// Room for at least `count` more steps. [`Self::advance`] keeps what was written there.
    #[inline]
    pub(crate) fn spare(&mut self, count: usize) -> (&mut [u64], &mut [Step]) {
        if self.len + count > self.steps.len() {
            self.grow(count, None);
        }
        (&mut self.states[self.len * self.width..], &mut self.steps[self.len..])
    }

    /// Makes room for `count` more steps, or raises a stop if the monitor refuses the memory: one
    /// state can have gigabytes of successors.
    #[inline]
    pub(crate) fn reserve(&mut self, count: usize, monitor: &Monitor) {
        if self.len + count > self.steps.len() {
            self.grow(count, Some(monitor));
        }
    }

    #[cold]
    fn grow(&mut self, count: usize, monitor: Option<&Monitor>) {
        let room = (self.len + count).next_power_of_two();
        let bytes = (room - self.steps.len()) * (size_of::<Step>() + self.width * size_of::<u64>());
        if let Some(monitor) = monitor.filter(|_| bytes >= LARGE_GROWTH) {
            monitor.admit(bytes).unwrap_or_else(|stop| stop.raise());
        }
        Stop::on_refusal(|| {
            self.steps.try_reserve(room - self.steps.len())?;
            self.states.try_reserve(room * self.width - self.states.len())
        })
        .unwrap_or_else(|stop| stop.raise());
        self.steps.resize(room, Step::default());
        self.states.resize(room * self.width, 0);
    }

    /// Keeps the first `count` steps written into [`Self::spare`].
    #[inline]
    pub(crate) fn advance(&mut self, count: usize) {
        self.len += count;
    }

    /// Adds `count` steps that go wrong.
    #[inline]
    pub(crate) fn push_faults(&mut self, count: u64) {
        self.faults += count;
    }

    /// Says that a successor does not fit the bits guessed for it, so that the steps are
    /// incomplete. The search then stops, to be started again with wider states.
    #[inline]
    pub(crate) fn report_too_narrow(&mut self) {
        self.too_narrow = true;
    }

    #[inline]
    pub(crate) fn is_too_narrow(&self) -> bool {
        self.too_narrow
    }
}

/// [`Steps::clear`], for the benchmarks.
#[cfg(feature = "unstable-internals")]
pub fn clear(steps: &mut Steps) {
    steps.clear();
}

/// The transitions that the steps and their companions name, for the tests.
#[cfg(feature = "unstable-internals")]
pub fn fired(steps: &Steps) -> Vec<u32> {
    let named = steps.iter().flat_map(|(step, _)| [step.transition, step.answer]);
    named.chain(steps.companions.iter().copied()).collect()
}

/// [`Step::answered_by`], for the tests.
#[cfg(feature = "unstable-internals")]
pub fn rendezvous(sender: Step, receiver: Step) -> Step {
    sender.answered_by(receiver)
}
