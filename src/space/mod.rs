//! What the stores and algorithms know of a model: its states, its steps and its labels.

#![forbid(unsafe_code)]

mod components;
mod fairness;
mod sampler;
mod steps;

use std::ops::Range;

pub use components::components;
pub use fairness::Fairness;
pub use sampler::{SampleEnd, Sampler};
pub use steps::*;

/// A finite transition system whose states are bit strings of one length.
///
/// A state is a slice of [`state_bits`](Self::state_bits)` / 64` words, rounded up, and at least
/// one. Bits are numbered from the lowest bit of the first word, and those past the last must be
/// zero. Two states are the same when their words are.
///
/// Every method must be a pure function of its arguments: workers call them concurrently, and
/// more than once for a state.
pub trait StateSpace: Sync {
    /// The number of bits in a state.
    fn state_bits(&self) -> usize;

    /// Writes the initial state into `state`, which arrives zeroed.
    fn initial(&self, state: &mut [u64]);

    /// Appends one entry to `out` for each step from `state`, even where two lead to one state.
    fn successors(&self, state: &[u64], out: &mut Steps);

    /// Whether the atomic proposition numbered `atom` holds in `state`.
    ///
    /// `None` says that it has no value there, as after a division by zero. That ends the check
    /// with an error.
    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool>;

    /// Makes [`predecessors`](Self::predecessors) ready for use.
    ///
    /// # Errors
    ///
    /// The reason why the steps of this system cannot be undone, which is the default.
    fn prepare_predecessors(&self) -> Result<(), String> {
        Err("the system does not compute predecessors".to_owned())
    }

    /// Appends to `out` the source of each step into `state`, once for each step.
    ///
    /// Unreachable sources may be among them. Only the `no-graph` algorithm calls this, and only
    /// after [`prepare_predecessors`](Self::prepare_predecessors) has succeeded.
    fn predecessors(&self, state: &[u64], out: &mut Steps) {
        let _ = (state, out);
    }

    /// Not for other crates, which cannot name its result.
    #[doc(hidden)]
    fn fields(&self) -> Fields {
        Fields(None)
    }

    /// The values of many atoms at once. Not for other crates, which cannot name its result.
    ///
    /// Bit `i` stands for the atom `64 * word + i`. Each `wanted` atom must exist, and the other
    /// bits of the result mean nothing.
    #[doc(hidden)]
    fn truths(&self, word: usize, wanted: u64, state: &[u64]) -> Truths {
        Truths::default().with_each(word, wanted, |atom| self.holds(atom, state))
    }

    /// Not for other crates, which cannot name its result.
    #[doc(hidden)]
    fn unreduced(&self) -> Unreduced<'_> {
        Unreduced(None)
    }
}

/// If a state space leaves out steps, the one that has them all.
pub struct Unreduced<'a>(pub(crate) Option<&'a dyn StateSpace>);

/// The bits of each value in a state, in the order of the model's text, if that is known. No state
/// has a bit outside them.
pub struct Fields(pub(crate) Option<Vec<Range<usize>>>);

/// The values of up to 64 atoms, one in each bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Truths {
    pub holds: u64,
    /// The atoms that have no value. They do not hold.
    pub undefined: u64,
}

impl Truths {
    /// Adds the `wanted` atoms of a word, asking for one at a time.
    #[inline]
    pub(crate) fn with_each(
        mut self,
        word: usize,
        mut wanted: u64,
        holds: impl Fn(usize) -> Option<bool>,
    ) -> Self {
        while wanted != 0 {
            let bit = wanted.trailing_zeros();
            let value = holds(64 * word + bit as usize);
            self.holds |= u64::from(value == Some(true)) << bit;
            self.undefined |= u64::from(value.is_none()) << bit;
            wanted &= wanted - 1;
        }
        self
    }
}

/// The number of words in a state of `bits` bits.
pub fn words_for(bits: usize) -> usize {
    bits.div_ceil(64).max(1)
}
