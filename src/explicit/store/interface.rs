//! What every store offers, and all that the algorithms know of one.
//!
//! The job is bound by memory, so every operation takes a batch, whose cache misses overlap.

use std::ops::Add;
use std::time::Duration;

use super::{Ids, Key, Scan, StateId};
use crate::machine::{Stop, WorkerId};

/// An exact set of states that grows as needed, with a label for each.
pub trait Store: Sync {
    /// Access for `worker`, who must not add states through two clients at once.
    fn client(&self, worker: WorkerId) -> Box<dyn Client + '_>;

    /// The number of states that `worker` has added.
    fn count_of(&self, worker: WorkerId) -> u64;

    /// The worker on whose pages a state lies, if states lie on their workers' pages.
    fn owner(&self, _id: StateId) -> Option<WorkerId> {
        None
    }

    /// If each state should be added by one particular worker, the function that says by which.
    fn addressing(&self) -> Option<&dyn Addressing> {
        None
    }

    /// Grows now, if it can, to hold about as many states as another rank's store is growing to.
    fn keep_pace(&self, _worker: WorkerId, _states: u64) -> Result<(), Stop> {
        Ok(())
    }

    fn growth(&self) -> Growth;

    /// The states by their lasting ids. From the first call on, nothing may be added to a store
    /// that is not a numbered one.
    fn settled(&self) -> &dyn Settled;
}

pub trait Addressing: Sync {
    fn addressee(&self, state: &[u64]) -> WorkerId;
}

/// How often a store has grown, and for how long at most one worker worked on that.
#[derive(Clone, Copy, Default)]
pub struct Growth {
    pub count: u64,
    pub serial: Duration,
}

impl Add for Growth {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { count: self.count + other.count, serial: self.serial + other.serial }
    }
}

/// A store to which no worker is adding.
pub trait Settled: Sync {
    /// A pass over all ids. Some of them may name no state.
    fn scan(&self) -> Scan;

    /// Replaces `ids` with the states in a slice of a scan, in ascending order.
    fn list(&self, slice: &Ids, ids: &mut Vec<StateId>);

    fn labels(&self) -> &dyn Labels;
}

/// One worker's access to a store. States lie end to end.
pub trait Client {
    /// Adds the states that are not there yet, and shows `then` all of them. The store cannot grow
    /// until `then` returns, so that must not wait for another worker.
    fn insert(&mut self, states: &[u64], then: Then<'_>) -> Result<(), Stop>;

    /// The same, but `then` may not get to see the states that were there already.
    fn insert_new(&mut self, states: &[u64], then: Then<'_>) -> Result<(), Stop> {
        self.insert(states, then)
    }

    /// Shows `then` the states with these keys, likewise, in a store that has not settled.
    fn locate(&mut self, keys: &[Key], then: Then<'_>) -> Result<(), Stop>;

    /// Replaces `states` with those that have these keys.
    fn recall(&mut self, keys: &[Key], states: &mut Vec<u64>);

    /// Each state's lasting id, or [`StateId::NONE`]. This [settles](Store::settled) the store.
    fn find(&mut self, states: &[u64]) -> Result<&[StateId], Stop>;

    /// Replaces `states` with those that have these lasting ids.
    fn read(&mut self, ids: &[StateId], states: &mut Vec<u64>);

    /// Gives each son, which has none so far, another state for its father. The store has not
    /// settled.
    fn set_fathers(&mut self, sons: &[Key], fathers: &[Key]) -> Result<(), Stop>;

    /// Replaces each lasting id with that of the state's father, and drops those that have none.
    fn replace_with_fathers(&mut self, ids: &mut Vec<StateId>) -> Result<(), Stop>;
}

pub type Then<'a> = &'a mut dyn FnMut(Found<'_>) -> Result<(), Stop>;

/// A batch of stored states.
#[derive(Clone, Copy)]
pub struct Found<'a> {
    pub keys: &'a [Key],
    /// Good only for `labels`, unless the store is a numbered one.
    pub ids: &'a [StateId],
    /// The positions of the states that have just been added.
    pub fresh: &'a [usize],
    pub labels: &'a dyn Labels,
}

/// A counter and some flags for each state. All start as zero.
///
/// A counter never wraps. It counts what its state waits for, and *releases* the state at the
/// decrement that goes below zero. That extra decrement is made by a scan over all states. So the
/// states that wait for nothing need not be gathered first, and each state is released exactly once
/// however the scan and the other decrements interleave.
///
/// Counting down needs a settled store, and a parallel section in which no label changes otherwise.
pub trait Labels: Sync {
    /// Adds each amount to the counter of its state.
    fn count_up(&self, ids: &[StateId], amounts: &[u32]);

    /// Sets the counters, which are zero, of states that no other worker counts for.
    fn set_counts(&self, ids: &[StateId], counts: &[usize]);

    /// Takes each amount from the counter of its state, or one where `amounts` has ended, and keeps
    /// the states that this releases. A released state stays as it is.
    fn count_down(&self, ids: &mut Vec<StateId>, amounts: &[u32]);

    fn keep_unreleased(&self, ids: &mut Vec<StateId>);

    /// Sets the counters to zero again.
    fn reset_counts(&self, ids: &[StateId]);

    /// Replaces `flags` with those of each state.
    fn flags(&self, ids: &[StateId], flags: &mut Vec<u8>);

    /// Raises `flags` for each state, and replaces `before` with those that each had.
    fn raise(&self, ids: &[StateId], flags: u8, before: &mut Vec<u8>);
}

/// The bits of label that a search will use. A store that keeps labels in columns ignores this.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LabelBits {
    /// From 2 to 16, unless nothing is counted. The store adds more if counts often need them.
    pub counter: u32,
    pub flags: u32,
    /// The store adds these as it needs them.
    pub father: u32,
}
