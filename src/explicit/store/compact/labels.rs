//! The labels of the compact store, which lie in the slots: from the lowest bit up, a narrow
//! counter, the flags, and the number of the difference from the father.

use std::hint::select_unpredictable;
use std::sync::atomic::Ordering::Relaxed;

use super::line::Line;
use super::table::CompactTable;
use crate::explicit::store::subset::Subset;
use crate::explicit::store::{LabelBits, Labels, StateId, keep};
use crate::machine::Stop;
use crate::machine::bits::{accelerated, ones};
use crate::machine::memory::prefetch_to_write;

/// The labels that are changed together, whose lines fit the first-level cache.
const AT_ONCE: usize = 128;

/// The widest counter.
const MOST_COUNTER_BITS: u32 = 16;

/// An entry in the excess costs as much as one more bit for this many states.
const BREAK_EVEN: u64 = 256;

/// An excess of this many entries is no reason to move a table that has room.
const SMALL_EXCESS: u64 = 1024;

impl LabelBits {
    #[inline]
    pub(super) fn total(self) -> u32 {
        self.father_shift() + self.father
    }

    #[inline]
    fn father_shift(self) -> u32 {
        self.counter + self.flags
    }

    #[inline]
    fn flags_in(self, label: u64) -> u8 {
        (label >> self.counter & ones(self.flags)) as u8
    }

    /// The counter of a released state: one below zero. It is also the mask of the counter.
    #[inline]
    pub(super) fn released(self) -> u64 {
        ones(self.counter)
    }

    /// The counter whose count goes on in the excess.
    #[inline]
    pub(super) fn full(self) -> u64 {
        self.released().wrapping_sub(1)
    }
}

impl CompactTable {
    /// The labels that the next table should have, if this one has so many states, and a father
    /// now takes so many bits.
    pub fn next_labels(&self, states: u64, father: u32) -> LabelBits {
        let (labels, excess) = (self.shape.labels, self.excess().len() as u64);
        let more = u32::from(self.wants_wider_counters() || excess > states / BREAK_EVEN);
        LabelBits { counter: MOST_COUNTER_BITS.min(labels.counter + more), father, ..labels }
    }

    /// The counter that stands for `count`. A full one gets an entry in the excess, with the rest.
    #[inline]
    pub fn counter_for(&self, id: StateId, count: u64) -> u64 {
        let full = self.shape.labels.full();
        if count >= full {
            self.add_excess(id, count - full);
        }
        count.min(full)
    }

    #[cold]
    fn add_excess(&self, id: StateId, more: u64) {
        let mut excess = self.excess();
        Stop::on_refusal(|| excess.try_reserve(1)).unwrap_or_else(|stop| stop.raise());
        *excess.entry(id).or_default() += more;
        let is_large = excess.len() as u64 > SMALL_EXCESS + 2 * self.shape.capacity / BREAK_EVEN;
        if is_large && self.shape.labels.counter < MOST_COUNTER_BITS {
            self.wants_wider_counters.store(true, Relaxed);
        }
    }

    /// Takes what it can of an amount from a state's excess, and returns the rest. The excess only
    /// shrinks while counting down, so a full counter is lowered only once that is empty.
    #[cold]
    fn take_excess(&self, id: StateId, amount: u64) -> u64 {
        let mut excess = self.excess();
        let Some(count) = excess.get_mut(&id) else { return amount };
        let taken = amount.min(*count);
        *count -= taken;
        amount - taken
    }

    /// Starts to load the lines of some states whose labels are about to change.
    #[inline(always)]
    fn prepare(&self, ids: &[StateId]) {
        for &id in ids {
            prefetch_to_write(
                self.lines().as_ptr().wrapping_add(self.numbering.place(id).0 as usize),
            );
        }
    }

    /// Replaces a label with what `new` makes of it, and returns the old one.
    #[inline(always)]
    fn update(&self, id: StateId, new: impl FnOnce(u64) -> u64) -> u64 {
        let (line, slot) = self.numbering.place(id);
        match self.lines().get(line as usize) {
            Some(line) => Line(line).lock().update(&self.shape.label_places, slot, new),
            None => self.update_spilt(id, new),
        }
    }

    #[cold]
    fn update_spilt(&self, id: StateId, new: impl FnOnce(u64) -> u64) -> u64 {
        let label = &mut self.spill().entries[self.spilt_position(id)].label;
        std::mem::replace(label, new(*label))
    }

    /// Takes an amount from a counter, with no lock, and says whether that released the state.
    #[inline(always)]
    fn decrement(&self, id: StateId, mut amount: u64, labels: LabelBits) -> bool {
        let (line, slot) = self.numbering.place(id);
        let old = match self.lines().get(line as usize) {
            Some(line) => loop {
                let label = Line(line).label(&self.shape.label_places, slot);
                let old = label.get();
                if label.exchange(old, self.lowered(id, old, &mut amount, labels)) {
                    break old;
                }
            },
            None => self.update_spilt(id, |old| self.lowered(id, old, &mut amount, labels)),
        };
        let count = old & labels.released();
        (count < amount) & (count != labels.released())
    }

    /// A label with its counter lowered by what the excess leaves of the amount.
    #[inline(always)]
    fn lowered(&self, id: StateId, label: u64, amount: &mut u64, labels: LabelBits) -> u64 {
        let (count, released) = (label & labels.released(), labels.released());
        if count == labels.full() {
            *amount = self.take_excess(id, *amount);
        }
        let is_released = (count < *amount) | (count == released);
        select_unpredictable(is_released, label | released, label.wrapping_sub(*amount))
    }

    /// A label that no other worker is changing.
    #[inline]
    pub fn label(&self, id: StateId) -> u64 {
        match self.numbering.place(id) {
            (line, _) if line >= self.shape.lines => self.update_spilt(id, |label| label),
            (line, slot) => self.line(line).label(&self.shape.label_places, slot).get(),
        }
    }

    pub fn set_label(&self, id: StateId, label: u64) {
        self.update(id, |_| label);
    }

    /// Notes the numbers of the differences from their fathers, for states that have none.
    pub fn set_fathers(&self, ids: &[StateId], differences: &[u32]) {
        let shift = self.shape.labels.father_shift();
        for (&id, &difference) in ids.iter().zip(differences) {
            self.update(id, |label| label | u64::from(difference) << shift);
        }
    }

    /// The number of the difference from its father, or zero.
    #[inline]
    pub fn father(&self, id: StateId) -> u32 {
        (self.label(id) >> self.shape.labels.father_shift()) as u32
    }
}

impl Labels for CompactTable {
    fn count_up(&self, ids: &[StateId], amounts: &[u32]) {
        let labels = self.shape.labels;
        accelerated!(for (ids, amounts) in ids.chunks(AT_ONCE).zip(amounts.chunks(AT_ONCE)) {
            self.prepare(ids);
            for (&id, &amount) in ids.iter().zip(amounts) {
                self.update(id, |label| match (label & labels.released()) + u64::from(amount) {
                    count if count < labels.full() => label + u64::from(amount),
                    count => label & !labels.released() | self.counter_for(id, count),
                });
            }
        });
    }

    fn set_counts(&self, ids: &[StateId], counts: &[usize]) {
        for (&id, &count) in ids.iter().zip(counts) {
            self.update(id, |label| label | self.counter_for(id, count as u64));
        }
    }

    fn count_down(&self, ids: &mut Vec<StateId>, amounts: &[u32]) {
        let (labels, mut kept) = (self.shape.labels, 0);
        for start in (0..ids.len()).step_by(AT_ONCE) {
            let some = &ids[start..ids.len().min(start + AT_ONCE)];
            self.prepare(some);
            let amount =
                move |at: usize| amounts.get(start + at).map_or(1, |&amount| amount.into());
            let released = accelerated!(Subset::of(
                some.len(),
                #[inline(always)]
                |at| self.decrement(some[at], amount(at), labels)
            ));
            released.for_each(|at| {
                ids[kept] = ids[start + at];
                kept += 1;
            });
        }
        ids.truncate(kept);
    }

    fn keep_unreleased(&self, ids: &mut Vec<StateId>) {
        let released = self.shape.labels.released();
        keep(ids, |id| self.label(id) & released != released);
    }

    fn reset_counts(&self, ids: &[StateId]) {
        let (counter, full) = (self.shape.labels.released(), self.shape.labels.full());
        for &id in ids {
            if self.update(id, |label| label & !counter) & counter == full {
                self.excess().remove(&id);
            }
        }
    }

    fn flags(&self, ids: &[StateId], flags: &mut Vec<u8>) {
        self.prefetch(ids);
        flags.clear();
        flags.extend(ids.iter().map(|&id| self.shape.labels.flags_in(self.label(id))));
    }

    fn raise(&self, ids: &[StateId], flags: u8, before: &mut Vec<u8>) {
        let shift = self.shape.labels.counter;
        let raise = |id: StateId| self.update(id, |label| label | u64::from(flags) << shift);
        before.clear();
        before.extend(ids.iter().map(|&id| self.shape.labels.flags_in(raise(id))));
    }
}
