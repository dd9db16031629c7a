//! The labels of a numbered store, in columns beside the arenas. A counter takes two bytes.

use std::sync::atomic::Ordering::Relaxed;

use crate::explicit::store::{Labels, StateId, keep};
use crate::machine::memory::{Column, prefetch};
use crate::machine::sync::{AtomicU8, AtomicU16, AtomicU64};

/// One below zero.
const RELEASED: u16 = u16::MAX;

/// The count goes on in the overflow column.
const FULL: u16 = u16::MAX - 1;

/// A column costs memory only where it is touched. Accesses can be relaxed, because a label
/// publishes no other data.
pub struct LabelColumns {
    low: Column<AtomicU16>,
    /// Touched, and so backed by memory, only for states with over 65,000 neighbours.
    overflow: Column<AtomicU64>,
    flags: Column<AtomicU8>,
}

impl LabelColumns {
    pub fn new(workers: usize) -> Self {
        Self {
            low: Column::new(workers),
            overflow: Column::new(usize::MAX),
            flags: Column::new(workers),
        }
    }

    #[inline]
    fn prefetch(&self, id: StateId) {
        prefetch(self.low.at(id));
    }

    /// Sets a counter that no other worker is using.
    #[inline]
    pub fn set(&self, id: StateId, count: usize) {
        let low = self.low.at(id);
        if count >= usize::from(FULL) {
            self.overflow.at(id).store((count - usize::from(FULL)) as u64, Relaxed);
        }
        low.store(count.min(usize::from(FULL)) as u16, Relaxed);
    }

    /// Adds to a counter whose overflow, if it ever had one, has been [`Self::reset`].
    #[inline]
    pub fn add(&self, id: StateId, count: usize) {
        let sum = |old: u16| usize::from(old) + count;
        let capped = |old: u16| sum(old).min(usize::from(FULL)) as u16;
        let old = self.low.at(id).update(Relaxed, Relaxed, capped);
        if sum(old) > usize::from(FULL) {
            self.overflow.at(id).fetch_add((sum(old) - usize::from(FULL)) as u64, Relaxed);
        }
    }

    /// Sets a used counter to zero, or with `released` puts it out of reach of decrements.
    #[inline]
    pub fn reset(&self, id: StateId, released: bool) {
        let low = self.low.at(id);
        if low.load(Relaxed) == FULL {
            self.overflow.at(id).store(0, Relaxed);
        }
        low.store(if released { RELEASED } else { 0 }, Relaxed);
    }

    /// Returns whether this decrement released the state. Later ones do nothing.
    #[inline]
    fn decrement(&self, id: StateId, mut amount: u32) -> bool {
        let lower = |old: u16| {
            if old == FULL {
                amount = self.take_overflow(id, amount);
            }
            // Below zero there is only one value.
            (old != RELEASED).then(|| (i64::from(old) - i64::from(amount)).max(-1) as u16)
        };
        self.low.at(id).try_update(Relaxed, Relaxed, lower).is_ok_and(|old| amount > old.into())
    }

    /// Takes what it can of an amount from the overflow, and returns the rest.
    #[cold]
    fn take_overflow(&self, id: StateId, amount: u32) -> u32 {
        let lower = |old: u64| old.saturating_sub(amount.into());
        u64::from(amount).saturating_sub(self.overflow.at(id).update(Relaxed, Relaxed, lower))
            as u32
    }

    #[inline]
    pub fn is_released(&self, id: StateId) -> bool {
        self.low.at(id).load(Relaxed) == RELEASED
    }
}

impl Labels for LabelColumns {
    fn count_up(&self, ids: &[StateId], amounts: &[u32]) {
        ids.iter().for_each(|&id| self.prefetch(id));
        ids.iter().zip(amounts).for_each(|(&id, &amount)| self.add(id, amount as usize));
    }

    fn set_counts(&self, ids: &[StateId], counts: &[usize]) {
        ids.iter().zip(counts).for_each(|(&id, &count)| self.set(id, count));
    }

    fn count_down(&self, ids: &mut Vec<StateId>, amounts: &[u32]) {
        ids.iter().for_each(|&id| self.prefetch(id));
        let mut amounts = amounts.iter().copied();
        keep(ids, |id| self.decrement(id, amounts.next().unwrap_or(1)));
    }

    fn keep_unreleased(&self, ids: &mut Vec<StateId>) {
        keep(ids, |id| !self.is_released(id));
    }

    fn reset_counts(&self, ids: &[StateId]) {
        ids.iter().for_each(|&id| self.reset(id, false));
    }

    fn flags(&self, ids: &[StateId], flags: &mut Vec<u8>) {
        flags.clear();
        flags.extend(ids.iter().map(|&id| self.flags.at(id).load(Relaxed)));
    }

    fn raise(&self, ids: &[StateId], flags: u8, before: &mut Vec<u8>) {
        ids.iter().for_each(|&id| prefetch(self.flags.at(id)));
        before.clear();
        before.extend(ids.iter().map(|&id| self.flags.at(id).fetch_or(flags, Relaxed)));
    }
}
