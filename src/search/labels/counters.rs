//! A counter for each state, of two bytes, that never wraps.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU16, AtomicU64};

use crate::machine::memory::{Column, prefetch};
use crate::store::StateId;

/// One below zero.
const RELEASED: u16 = u16::MAX;

/// The count goes on in the overflow column.
const FULL: u16 = u16::MAX - 1;

/// Counts what each state waits for, and releases the state at the decrement that goes below zero.
///
/// That extra decrement is made by a scan over all states. So the states that wait for nothing
/// need not be gathered first, and each state is released exactly once however the scan and the
/// other decrements interleave.
///
/// Counting up and counting down happen in different parallel sections. Within one, accesses can
/// be relaxed, because a counter vouches for nothing but itself.
pub struct Counters {
    low: Column<AtomicU16>,
    /// Touched, and so backed by memory, only for states with over 65,000 neighbours.
    overflow: Column<AtomicU64>,
}

impl Counters {
    pub fn new(workers: usize) -> Self {
        Self { low: Column::new(workers), overflow: Column::new(usize::MAX) }
    }

    #[inline]
    pub fn prefetch(&self, id: StateId) {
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
    pub fn decrement(&self, id: StateId) -> bool {
        let lower = |old: u16| match old {
            RELEASED => None,
            FULL if self.decrement_overflow(id) => None,
            _ => Some(old.wrapping_sub(1)),
        };
        self.low.at(id).try_update(Relaxed, Relaxed, lower) == Ok(0)
    }

    #[cold]
    fn decrement_overflow(&self, id: StateId) -> bool {
        self.overflow.at(id).try_update(Relaxed, Relaxed, |old| old.checked_sub(1)).is_ok()
    }

    #[inline]
    pub fn is_released(&self, id: StateId) -> bool {
        self.low.at(id).load(Relaxed) == RELEASED
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STATE: StateId = StateId(7);

    fn decrements_to_release(counters: &Counters) -> usize {
        (1..).find(|_| counters.decrement(STATE)).unwrap()
    }

    #[test]
    fn a_count_around_the_overflow_takes_one_decrement_more_than_itself() {
        for count in [0, 1, 65_533, 65_534, 65_535, 65_536, 200_000] {
            let counters = Counters::new(1);
            counters.set(STATE, count);
            assert_eq!(decrements_to_release(&counters), count + 1);
            assert!(!counters.decrement(STATE) && counters.is_released(STATE));

            counters.reset(STATE, false);
            (0..count).for_each(|_| counters.add(STATE, 1));
            assert_eq!(decrements_to_release(&counters), count + 1);
        }
    }

    #[test]
    fn a_reset_forgets_the_overflow() {
        let counters = Counters::new(1);
        counters.add(STATE, 100_000);
        counters.reset(STATE, false);
        counters.add(STATE, 70_000);
        assert_eq!(decrements_to_release(&counters), 70_001);
    }
}
