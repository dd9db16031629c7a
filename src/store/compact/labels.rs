//! The labels of the compact store, which lie in the slots: a narrow counter below the flags.

use std::hint::select_unpredictable;
use std::sync::atomic::Ordering::Relaxed;

use super::line::Line;
use super::shape::Shape;
use super::table::Table;
use crate::machine::Stop;
use crate::machine::bits::{accelerated, ones};
use crate::store::{LabelBits, Labels, StateId, keep};

/// The widest counter.
const MOST_COUNTER_BITS: u32 = 16;

/// An entry in the excess costs as much as one more bit for this many states.
const BREAK_EVEN: u64 = 256;

/// An excess of this many entries is no reason to move a table that has room.
const SMALL_EXCESS: u64 = 1024;

impl LabelBits {
    #[inline]
    pub(super) fn total(self) -> u32 {
        self.counter + self.flags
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

impl Table {
    /// The labels that the next table should have, if this one has so many states.
    pub fn next_labels(&self, states: u64) -> LabelBits {
        let (labels, excess) = (self.shape.labels, self.excess().len() as u64);
        let more = u32::from(self.wants_wider_counters() || excess > states / BREAK_EVEN);
        LabelBits { counter: MOST_COUNTER_BITS.min(labels.counter + more), ..labels }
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
        excess.try_reserve(1).unwrap_or_else(|_| Stop::OutOfMemory.raise());
        *excess.entry(id).or_default() += more;
        let is_large = excess.len() as u64 > SMALL_EXCESS + 2 * self.shape.capacity / BREAK_EVEN;
        if is_large && self.shape.labels.counter < MOST_COUNTER_BITS {
            self.wants_wider_counters.store(true, Relaxed);
        }
    }

    /// Takes one from a state's excess, if it has any.
    #[cold]
    fn take_excess(&self, id: StateId) -> bool {
        let mut excess = self.excess();
        let count = excess.get_mut(&id).filter(|count| **count > 0);
        count.map(|count| *count -= 1).is_some()
    }

    /// The function that replaces a label with what `new` makes of it, and returns the old one.
    #[inline]
    fn updater(&self, new: impl Fn(StateId, u64) -> u64) -> impl Fn(StateId) -> u64 {
        let (lines, numbering, places) = (self.lines(), self.numbering, &self.shape.label_places);
        #[inline(always)]
        move |id: StateId| {
            let (line, slot) = numbering.place(id);
            let Some(line) = lines.get(line as usize) else { return self.update_spilt(id, &new) };
            Line(line).lock().update(places, slot, |old| new(id, old))
        }
    }

    #[cold]
    fn update_spilt(&self, id: StateId, new: &dyn Fn(StateId, u64) -> u64) -> u64 {
        let label = &mut self.spill().entries[self.spilt_position(id)].label;
        std::mem::replace(label, new(id, *label))
    }

    /// A label with its counter lowered, unless the decrement was taken from the excess. That only
    /// shrinks while counting down, so a full counter is lowered only once it is empty.
    #[inline(always)]
    fn lower(&self, id: StateId, label: u64, labels: LabelBits) -> Option<u64> {
        let (count, released) = (label & labels.released(), labels.released());
        if count == labels.full() && self.take_excess(id) {
            return None;
        }
        let lower = select_unpredictable(count == released, count, count.wrapping_sub(1));
        Some(label & !released | lower & released)
    }

    #[cold]
    fn count_down_spilt(&self, id: StateId) -> bool {
        let labels = self.shape.labels;
        self.update_spilt(id, &|id, old| self.lower(id, old, labels).unwrap_or(old))
            & labels.released()
            == 0
    }

    /// A label that no other worker is changing.
    #[inline]
    pub fn label(&self, id: StateId) -> u64 {
        match self.numbering.place(id) {
            (line, _) if line >= self.shape.lines => self.update_spilt(id, &|_, label| label),
            (line, slot) => self.line(line).label(&self.shape.label_places, slot).get(),
        }
    }

    pub fn set_label(&self, id: StateId, label: u64) {
        self.updater(|_, _| label)(id);
    }
}

impl Labels for Table {
    fn count_up(&self, ids: &[StateId]) {
        let labels = self.shape.labels;
        let increment = self.updater(move |id, label| {
            let count = (label & labels.released()) + 1;
            if count >= labels.full() {
                return label & !labels.released() | self.counter_for(id, count);
            }
            label + 1
        });
        accelerated!({
            for &id in ids {
                increment(id);
            }
        });
    }

    fn set_counts(&self, ids: &[StateId], counts: &[usize]) {
        for (&id, &count) in ids.iter().zip(counts) {
            self.updater(|id, label| label | self.counter_for(id, count as u64))(id);
        }
    }

    fn count_down(&self, ids: &mut Vec<StateId>) {
        let Shape { labels, label_places, .. } = &self.shape;
        let (lines, numbering, labels) = (self.lines(), self.numbering, *labels);
        accelerated!({
            keep(
                ids,
                #[inline(always)]
                |id| {
                    let (line, slot) = numbering.place(id);
                    let Some(line) = lines.get(line as usize) else {
                        return self.count_down_spilt(id);
                    };
                    let label = Line(line).label(label_places, slot);
                    loop {
                        let old = label.get();
                        let Some(new) = self.lower(id, old, labels) else { return false };
                        if label.exchange(old, new) {
                            return old & labels.released() == 0;
                        }
                    }
                },
            )
        });
    }

    fn keep_unreleased(&self, ids: &mut Vec<StateId>) {
        let released = self.shape.labels.released();
        keep(ids, |id| self.label(id) & released != released);
    }

    fn reset_counts(&self, ids: &[StateId]) {
        let (counter, full) = (self.shape.labels.released(), self.shape.labels.full());
        let reset = self.updater(|id, label| {
            if label & counter == full {
                self.excess().remove(&id);
            }
            label & !counter
        });
        ids.iter().for_each(|&id| _ = reset(id));
    }

    fn flags(&self, ids: &[StateId], flags: &mut Vec<u8>) {
        self.prefetch(ids);
        flags.clear();
        flags.extend(ids.iter().map(|&id| (self.label(id) >> self.shape.labels.counter) as u8));
    }

    fn raise(&self, ids: &[StateId], flags: u8, before: &mut Vec<u8>) {
        let shift = self.shape.labels.counter;
        let raise = self.updater(|_, label| label | u64::from(flags) << shift);
        before.clear();
        before.extend(ids.iter().map(|&id| (raise(id) >> shift) as u8));
    }
}
