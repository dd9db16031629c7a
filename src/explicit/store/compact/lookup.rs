//! The stages that a batch of keys goes through, level by level.
//!
//! A key lies on the first level whose bucket was not full when it came. A full bucket stays full,
//! so two workers that add one key meet at the lock of the same bucket.

use super::line::{Line, Words};
use super::shape::Level;
use super::table::{CompactTable, Numbering};
use crate::explicit::store::subset::Subset;
use crate::explicit::store::{BATCH, StateId};
use crate::machine::bits::{accelerated, ones};
use crate::machine::memory::prefetch;

/// How many lookups ahead a line is asked for.
const AHEAD: usize = 32;

/// What is known so far of each key of a batch.
pub struct Lookups {
    hashes: [u64; BATCH],
    /// Its line on the level that it has got to.
    lines: [u64; BATCH],
    /// The slots that were in use there at the first probe.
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
        table: &CompactTable,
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
            for depth in 0..table.shape.levels.len() {
                let view = LevelView::new(table, depth);
                if open.is_empty() {
                    break;
                } else if depth > 0 {
                    open = self.descend(view, open);
                }
                open = self.search(view, open);
                let roomy = open.filter(|at| u32::from(self.counts[at]) < view.level.format.slots);
                open = open.without(roomy);
                if add {
                    let (added, too_late) = self.add(view, roomy);
                    note_fresh(added);
                    open = open.with(too_late);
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

    /// Probes the first level, and returns the keys that it did not find.
    fn start(&mut self, table: &CompactTable, keys: &[u64]) -> Subset {
        let (scrambler, view, this) = (table.scrambler, LevelView::new(table, 0), &mut *self);
        accelerated!(for (hash, &key) in this.hashes.iter_mut().zip(keys) {
            *hash = scrambler.hash(key);
        });
        let len = keys.len().min(BATCH);
        accelerated!({
            (0..len).for_each(|at| self.lines[at] = view.level.line_of(self.hashes[at]));
            self.lines[..len.min(AHEAD)].iter().for_each(|&line| view.prefetch(line));
            // Asking for all lines at once is slower: the processor drops what it has no room for.
            Subset::of(
                len,
                #[inline(always)]
                |at| {
                    view.prefetch(self.lines[(at + AHEAD) % BATCH]);
                    !self.probe(at, view)
                },
            )
        })
    }

    /// The same on a deeper level.
    fn descend(&mut self, view: LevelView<'_>, open: Subset) -> Subset {
        open.for_each(|at| {
            self.lines[at] = view.level.line_of(self.hashes[at]);
            view.prefetch(self.lines[at]);
        });
        accelerated!({
            open.filter(
                #[inline(always)]
                |at| !self.probe(at, view),
            )
        })
    }

    /// Whether a key is its newest candidate. No branch depends on what memory returns.
    #[inline(always)]
    fn probe(&mut self, at: usize, view: LevelView<'_>) -> bool {
        let line = view.line(self.lines[at]);
        let count = line.count();
        (self.counts[at], self.candidates[at]) =
            (count as u8, line.candidates(self.hashes[at], count));
        self.try_newest(at, line, view)
    }

    #[inline(always)]
    fn try_newest(&mut self, at: usize, line: Line<'_>, view: LevelView<'_>) -> bool {
        let slot = (self.candidates[at] | 1).ilog2();
        self.ids[at] = view.numbering.id(self.lines[at], slot);
        (self.candidates[at] != 0) & line.has_rest(view.level.format, slot, self.hashes[at])
    }

    /// Tries the older candidates in rounds, and returns the keys that are none of them.
    fn search(&mut self, view: LevelView<'_>, mut open: Subset) -> Subset {
        accelerated!({
            let mut unsure = open;
            loop {
                unsure = unsure.filter(
                    #[inline(always)]
                    |at| {
                        self.candidates[at] &= ones((self.candidates[at] | 1).ilog2());
                        self.ids[at] = StateId::NONE;
                        self.candidates[at] != 0
                    },
                );
                if unsure.is_empty() {
                    return open;
                }
                let found = unsure.filter(
                    #[inline(always)]
                    |at| self.try_newest(at, view.line(self.lines[at]), view),
                );
                (open, unsure) = (open.without(found), unsure.without(found));
            }
        })
    }

    /// Adds keys that were not in a bucket that had room. Returns those that are still new, and
    /// those whose bucket has filled up meanwhile.
    fn add(&mut self, view: LevelView<'_>, keys: Subset) -> (Subset, Subset) {
        let (format, this) = (view.level.format, &mut *self);
        let added = accelerated!({
            keys.filter(
                #[inline(always)]
                |at| {
                    let (line, hash) = (view.line(this.lines[at]), this.hashes[at]);
                    let locked = line.lock();
                    let (mut slot, count) = (u32::from(this.counts[at]), line.count());
                    // A slot that was free is mostly taken by a duplicate from this batch.
                    if !((slot == count) | line.has(format, slot, hash)) {
                        slot = line.find(format, hash, count).unwrap_or(count);
                        if slot == format.slots {
                            return false;
                        }
                    }
                    locked.put(format, slot, hash, slot == count);
                    this.ids[at] = view.numbering.id(this.lines[at], slot);
                    slot == count
                },
            )
        });
        (added, keys.without(added).filter(|at| !self.ids[at].is_some()))
    }
}

/// All that the loops need of one level of a table, to be kept in registers.
#[derive(Clone, Copy)]
struct LevelView<'a> {
    lines: &'a [Words],
    level: Level,
    numbering: Numbering,
}

impl<'a> LevelView<'a> {
    fn new(table: &'a CompactTable, depth: usize) -> Self {
        Self { lines: table.lines(), level: table.shape.levels[depth], numbering: table.numbering }
    }

    #[inline(always)]
    fn line(self, number: u64) -> Line<'a> {
        Line(&self.lines[number as usize])
    }

    #[inline(always)]
    fn prefetch(self, number: u64) {
        prefetch(self.lines.as_ptr().wrapping_add(number as usize));
    }
}
