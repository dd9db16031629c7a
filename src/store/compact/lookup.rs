//! The stages that a batch of keys goes through, level by level.
//!
//! A key lies on the first level whose bucket was not full when it came. A full bucket stays full,
//! so two workers that add one key meet at the lock of the same bucket.

use std::hint::select_unpredictable;

use super::line::{Line, Words};
use super::shape::Level;
use super::table::{Numbering, Table};
use crate::machine::memory::prefetch;
use crate::store::{BATCH, StateId};

/// How many lookups ahead a line is asked for.
const AHEAD: usize = 24;

/// Positions in a batch.
#[derive(Clone, Copy)]
struct List {
    positions: [u16; BATCH],
    len: usize,
}

impl List {
    const EMPTY: Self = Self { positions: [0; BATCH], len: 0 };

    fn push(&mut self, at: usize) {
        self.positions[self.len] = at as u16;
        self.len += 1;
    }

    #[inline]
    fn iter(&self) -> impl Iterator<Item = usize> {
        self.positions[..self.len].iter().map(|&at| usize::from(at) % BATCH)
    }
}

/// What is known so far of each key of a batch.
pub struct Lookups {
    hashes: [u64; BATCH],
    /// The line of each key on the level that it has got to.
    lines: [u64; BATCH + AHEAD],
    ids: [StateId; BATCH],
    /// The keys that a glance did not find in a bucket with room, and in one without.
    roomy: List,
    full: List,
    /// The keys that go on to the next level.
    deeper: List,
}

impl Lookups {
    pub fn new() -> Self {
        Self {
            hashes: [0; BATCH],
            lines: [0; BATCH + AHEAD],
            ids: [StateId::NONE; BATCH],
            roomy: List::EMPTY,
            full: List::EMPTY,
            deeper: List::EMPTY,
        }
    }

    /// Replaces `ids` with those of the keys, which the table's scrambler must cover. With `ADD`, the
    /// keys that are not there are added, and `fresh` is replaced with their positions.
    pub fn resolve<const ADD: bool>(
        &mut self,
        table: &Table,
        keys: &[u64],
        ids: &mut Vec<StateId>,
        fresh: &mut Vec<usize>,
    ) {
        ids.clear();
        fresh.clear();
        for keys in keys.chunks(BATCH) {
            let mut note_fresh = |at: usize| fresh.push(ids.len() + at);
            let [first, deeper @ ..] = table.shape.levels;
            self.hash(table, keys);
            self.glance(table, first, 0..keys.len());
            self.settle::<ADD>(table, first, &mut note_fresh);
            for level in deeper {
                if self.deeper.len > 0 {
                    self.descend(table, level);
                    self.settle::<ADD>(table, level, &mut note_fresh);
                }
            }
            for at in self.deeper.iter() {
                let is_fresh;
                (self.ids[at], is_fresh) = table.find_spilt(self.hashes[at], ADD);
                if is_fresh {
                    note_fresh(at);
                }
            }
            ids.extend_from_slice(&self.ids[..keys.len()]);
        }
    }

    #[inline(never)]
    fn hash(&mut self, table: &Table, keys: &[u64]) {
        let (scrambler, level) = (table.scrambler, table.shape.levels[0]);
        for ((&key, hash), line) in keys.iter().zip(&mut self.hashes).zip(&mut self.lines) {
            *hash = scrambler.hash(key);
            *line = level.line_of(*hash);
        }
        let lines = table.lines().as_ptr();
        let first = &self.lines[..AHEAD.min(keys.len())];
        first.iter().for_each(|&line| prefetch(lines.wrapping_add(line as usize)));
    }

    #[inline(never)]
    fn descend(&mut self, table: &Table, level: Level) {
        let open = self.deeper;
        for at in open.iter() {
            self.lines[at] = level.line_of(self.hashes[at]);
            prefetch(table.lines().as_ptr().wrapping_add(self.lines[at] as usize));
        }
        self.glance(table, level, open.iter());
    }

    /// Tries the first candidate of each key, with no branch on what memory returns.
    #[inline(never)]
    fn glance(&mut self, table: &Table, level: Level, positions: impl Iterator<Item = usize>) {
        let (lines, numbering, format): (&[Words], Numbering, _) =
            (table.lines(), table.numbering, level.format);
        let (mut roomy, mut full) = (0, 0);
        for at in positions.map(|at| at % BATCH) {
            prefetch(lines.as_ptr().wrapping_add(self.lines[at + AHEAD] as usize));
            let (line, hash) = (Line(&lines[self.lines[at] as usize]), self.hashes[at]);
            let count = line.count();
            let candidates = line.candidates(hash, count);
            let slot = candidates.trailing_zeros() % 64;
            let is_found = (candidates != 0) & line.has_rest(format, slot, hash);
            self.ids[at] = numbering.id(self.lines[at], slot);
            self.roomy.positions[roomy % BATCH] = at as u16;
            self.full.positions[full % BATCH] = at as u16;
            roomy += select_unpredictable(is_found, 0, usize::from(count < format.slots));
            full += select_unpredictable(is_found, 0, usize::from(count >= format.slots));
        }
        (self.roomy.len, self.full.len) = (roomy, full);
    }

    /// Looks properly at the keys that the glance did not find.
    #[inline(never)]
    fn settle<const ADD: bool>(
        &mut self,
        table: &Table,
        level: Level,
        note_fresh: &mut impl FnMut(usize),
    ) {
        let Self { hashes, lines, ids, roomy, full, deeper } = self;
        let (numbering, format) = (table.numbering, level.format);
        deeper.len = 0;
        for at in full.iter() {
            match table.line(lines[at]).find(format, hashes[at], format.slots) {
                Some(slot) => ids[at] = numbering.id(lines[at], slot),
                None => deeper.push(at),
            }
        }
        for at in roomy.iter() {
            let line = table.line(lines[at]);
            let locked = ADD.then(|| line.lock());
            let count = line.count();
            ids[at] = match (line.find(format, hashes[at], count), &locked) {
                (Some(slot), _) => numbering.id(lines[at], slot),
                (None, _) if count == format.slots => {
                    deeper.push(at);
                    continue;
                }
                (None, Some(locked)) => {
                    locked.append(format, count, hashes[at]);
                    note_fresh(at);
                    numbering.id(lines[at], count)
                }
                (None, None) => StateId::NONE,
            };
        }
    }
}
