//! The stages that a batch of keys goes through, level by level.
//!
//! A key lies on the first level whose bucket was not full when it came. A full bucket stays full,
//! so two workers that add one key meet at the lock of the same bucket.

use std::hint::select_unpredictable;

use super::line::{Line, Words};
use super::shape::Level;
use super::table::{Numbering, Table};
use crate::machine::bits::{accelerated, ones};
use crate::machine::memory::prefetch;
use crate::store::subset::Subset;
use crate::store::{BATCH, StateId};

/// What is known so far of each key of a batch.
pub struct Lookups {
    hashes: [u64; BATCH],
    /// Its line on the level that it has got to.
    lines: [u64; BATCH],
    /// The slots that were in use there at the first glance.
    counts: [u8; BATCH],
    /// Those of them that have its fingerprint.
    candidates: [u64; BATCH],
    ids: [StateId; BATCH],
}

impl Lookups {
    pub fn new() -> Self {
        let (zeros, ids) = ([0; BATCH], [StateId::NONE; BATCH]);
        Self { hashes: zeros, lines: zeros, counts: [0; BATCH], candidates: zeros, ids }
    }

    /// Replaces `ids` with those of the keys, which the table's scrambler must cover. With `fresh`,
    /// the keys that are not there are added, and their positions appended to it.
    pub fn resolve(
        &mut self,
        table: &Table,
        keys: &[u64],
        ids: &mut Vec<StateId>,
        mut fresh: Option<&mut Vec<usize>>,
    ) {
        ids.clear();
        for keys in keys.chunks(BATCH) {
            let add = fresh.is_some();
            let mut note_fresh = |added: Subset| {
                fresh.iter_mut().for_each(|fresh| added.for_each(|at| fresh.push(ids.len() + at)));
            };
            let mut open = self.start(table, keys);
            for (depth, &level) in table.shape.levels.iter().enumerate() {
                if open.is_empty() {
                    break;
                } else if depth > 0 {
                    open = self.descend(table, level, open);
                }
                open = self.search(table, level, open);
                let is_full = |at: usize| u32::from(self.counts[at]) == level.format.slots;
                let mut roomy = open.filter(|at| !is_full(at));
                open = open.without(roomy);
                if add {
                    let added = self.add(table, level, &mut roomy);
                    note_fresh(added);
                    open = open.with(roomy);
                }
            }
            if !open.is_empty() {
                note_fresh(open.filter(|at| {
                    let is_fresh;
                    (self.ids[at], is_fresh) = table.find_spilt(self.hashes[at], add);
                    is_fresh
                }));
            }
            ids.extend_from_slice(&self.ids[..keys.len()]);
        }
    }

    /// Glances at the first level, and returns the keys that it did not find.
    fn start(&mut self, table: &Table, keys: &[u64]) -> Subset {
        let (scrambler, level, lines) = (table.scrambler, table.shape.levels[0], table.lines());
        accelerated(
            #[inline(always)]
            || {
                self.hashes
                    .iter_mut()
                    .zip(keys)
                    .for_each(|(hash, &key)| *hash = scrambler.hash(key));
                (0..keys.len().min(BATCH)).for_each(|at| self.ask_for(at, level, lines));
            },
        );
        let numbering = table.numbering;
        accelerated(
            #[inline(always)]
            || Subset::of(keys.len(), |at| !self.glance(at, level, lines, numbering)),
        )
    }

    /// The same on a deeper level.
    fn descend(&mut self, table: &Table, level: Level, open: Subset) -> Subset {
        let (lines, numbering) = (table.lines(), table.numbering);
        open.for_each(|at| self.ask_for(at, level, lines));
        accelerated(
            #[inline(always)]
            || open.filter(|at| !self.glance(at, level, lines, numbering)),
        )
    }

    #[inline(always)]
    fn ask_for(&mut self, at: usize, level: Level, lines: &[Words]) {
        self.lines[at] = level.line_of(self.hashes[at]);
        prefetch(lines.as_ptr().wrapping_add(self.lines[at] as usize));
    }

    /// Whether a key is its newest candidate. No branch depends on what memory returns.
    #[inline(always)]
    fn glance(&mut self, at: usize, level: Level, lines: &[Words], numbering: Numbering) -> bool {
        let line = Line(&lines[self.lines[at] as usize]);
        let count = line.count();
        (self.counts[at], self.candidates[at]) =
            (count as u8, line.candidates(self.hashes[at], count));
        self.try_newest(at, line, level, numbering)
    }

    #[inline(always)]
    fn try_newest(
        &mut self,
        at: usize,
        line: Line<'_>,
        level: Level,
        numbering: Numbering,
    ) -> bool {
        let candidates = self.candidates[at];
        let slot = (candidates | 1).ilog2();
        let is_it = (candidates != 0) & line.has_rest(level.format, slot, self.hashes[at]);
        self.ids[at] =
            select_unpredictable(is_it, numbering.id(self.lines[at], slot), StateId::NONE);
        is_it
    }

    /// Tries the older candidates in rounds, and returns the keys that are none of them.
    fn search(&mut self, table: &Table, level: Level, mut open: Subset) -> Subset {
        let (lines, numbering) = (table.lines(), table.numbering);
        accelerated(
            #[inline(always)]
            || {
                let mut unsure = open;
                loop {
                    unsure = unsure.filter(|at| {
                        self.candidates[at] &= ones((self.candidates[at] | 1).ilog2());
                        self.candidates[at] != 0
                    });
                    if unsure.is_empty() {
                        return open;
                    }
                    let found = unsure.filter(|at| {
                        self.try_newest(at, Line(&lines[self.lines[at] as usize]), level, numbering)
                    });
                    (open, unsure) = (open.without(found), unsure.without(found));
                }
            },
        )
    }

    /// Adds keys that were not in a bucket that had room, and returns those that are still new.
    /// Leaves in `keys` those whose bucket has filled up meanwhile.
    fn add(&mut self, table: &Table, level: Level, keys: &mut Subset) -> Subset {
        let (lines, numbering, format) = (table.lines(), table.numbering, level.format);
        let added = accelerated(
            #[inline(always)]
            || {
                keys.filter(|at| {
                    let (line, hash) = (Line(&lines[self.lines[at] as usize]), self.hashes[at]);
                    let locked = line.lock();
                    let (mut slot, count) = (u32::from(self.counts[at]), line.count());
                    // If the slot that was free is taken, it is mostly by a twin from this batch.
                    if !((slot == count) | line.has(format, slot, hash)) {
                        slot = line.find(format, hash, count).unwrap_or(count);
                        if slot == format.slots {
                            return false;
                        }
                    }
                    locked.put(format, slot, hash, slot == count);
                    self.ids[at] = numbering.id(self.lines[at], slot);
                    slot == count
                })
            },
        );
        *keys = keys.without(added).filter(|at| !self.ids[at].is_some());
        added
    }
}
