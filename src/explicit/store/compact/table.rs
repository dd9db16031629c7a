//! One generation of the compact store: its lines, and what does not fit them.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;

use super::line::{Line, Words};
use super::scramble::Scrambler;
use super::shape::Shape;
use crate::explicit::store::scan::SLICE;
use crate::explicit::store::{Ids, Labels, Scan, Settled, StateId};
use crate::machine::Stop;
use crate::machine::bits::accelerated;
use crate::machine::memory::{Region, prefetch};
use crate::machine::sync::{AtomicBool, Mutex, MutexGuard, unpoisoned};

/// Ids start here, so that none is zero and a scan starts at a word of bits.
const FIRST_ID: u64 = 64;

pub struct CompactTable {
    pub shape: Shape,
    pub scrambler: Scrambler,
    lines: Region<Words>,
    pub numbering: Numbering,
    spill: Mutex<Spill>,
    /// What the counters that are full have counted since.
    excess: Mutex<FxHashMap<StateId, u64>>,
    /// Whether so many counters are full that all should be wider. A hint, and so relaxed.
    pub(super) wants_wider_counters: AtomicBool,
    workers: usize,
}

/// An id is a line and a slot. The spill's entries count as the slots of further lines.
#[derive(Clone, Copy)]
pub struct Numbering {
    slot_bits: u32,
}

impl Numbering {
    #[inline]
    pub fn id(self, line: u64, slot: u32) -> StateId {
        StateId(FIRST_ID + (line << self.slot_bits) + u64::from(slot))
    }

    #[inline]
    pub fn place(self, id: StateId) -> (u64, u32) {
        let number = id.0 - FIRST_ID;
        (number >> self.slot_bits, (number & ((1 << self.slot_bits) - 1)) as u32)
    }
}

/// The hashes for which no level had room. So adding a state never fails for bad luck.
#[derive(Default)]
pub struct Spill {
    pub entries: Vec<SpillEntry>,
    positions: FxHashMap<u64, u64>,
}

pub struct SpillEntry {
    pub hash: u64,
    pub label: u64,
}

impl CompactTable {
    pub fn new(shape: Shape, scrambler: Scrambler, workers: usize) -> Result<Self, Stop> {
        let slot_bits = shape.levels[0].format.slots.next_power_of_two().ilog2();
        Ok(Self {
            shape,
            scrambler,
            lines: Region::interleaved(shape.lines as usize)?,
            numbering: Numbering { slot_bits },
            spill: Mutex::default(),
            excess: Mutex::default(),
            wants_wider_counters: AtomicBool::new(false),
            workers,
        })
    }

    /// All the lines, for a loop that keeps them in registers.
    #[inline]
    pub fn lines(&self) -> &[Words] {
        &self.lines
    }

    #[inline]
    pub fn line(&self, line: u64) -> Line<'_> {
        Line(&self.lines[line as usize])
    }

    /// Gives back the memory of lines that nobody will read again.
    pub fn release(&self, lines: Range<u64>) {
        self.lines.release(lines.start as usize..lines.end as usize);
    }

    pub fn spill(&self) -> MutexGuard<'_, Spill> {
        unpoisoned(self.spill.lock())
    }

    pub fn excess(&self) -> MutexGuard<'_, FxHashMap<StateId, u64>> {
        unpoisoned(self.excess.lock())
    }

    pub fn wants_wider_counters(&self) -> bool {
        self.wants_wider_counters.load(Relaxed)
    }

    /// The id of the entry at this position in the spill.
    pub fn spilt_id(&self, position: usize) -> StateId {
        StateId(self.numbering.id(self.shape.lines, 0).0 + position as u64)
    }

    pub fn spilt_position(&self, id: StateId) -> usize {
        (id.0 - self.spilt_id(0).0) as usize
    }

    /// Adds a hash that is not there, and that no other worker adds.
    #[inline(always)]
    pub fn append(&self, hash: u64) -> StateId {
        for level in &self.shape.levels {
            let number = level.line_of(hash);
            let line = self.line(number);
            let (locked, count) = (line.lock(), line.count());
            if count < level.format.slots {
                locked.put(level.format, count, hash, true);
                return self.numbering.id(number, count);
            }
        }
        self.find_spilt(hash, true).0
    }

    /// The id of a hash whose buckets are all full, and whether `add` has just added it.
    #[cold]
    pub fn find_spilt(&self, hash: u64, add: bool) -> (StateId, bool) {
        let Spill { entries, positions } = &mut *self.spill();
        if let Some(&position) = positions.get(&hash) {
            return (self.spilt_id(position as usize), false);
        } else if !add {
            return (StateId::NONE, false);
        }
        Stop::on_refusal(|| entries.try_reserve(1).and(positions.try_reserve(1)))
            .unwrap_or_else(|stop| stop.raise());
        positions.insert(hash, entries.len() as u64);
        entries.push(SpillEntry { hash, label: 0 });
        (self.spilt_id(entries.len() - 1), true)
    }

    #[inline]
    pub fn prefetch(&self, ids: &[StateId]) {
        let (lines, numbering) = (self.lines.as_ptr(), self.numbering);
        ids.iter().for_each(|&id| prefetch(lines.wrapping_add(numbering.place(id).0 as usize)));
    }

    /// Replaces `keys` with those of the states that have these ids.
    pub fn keys(&self, ids: &[StateId], keys: &mut Vec<u64>) {
        self.prefetch(ids);
        keys.clear();
        keys.resize(ids.len(), 0);
        let (scrambler, keys) = (self.scrambler, &mut **keys);
        accelerated!({
            for (key, &id) in keys.iter_mut().zip(ids) {
                *key = scrambler.key(self.hash_of(id));
            }
        });
    }

    #[inline(always)]
    pub fn hash_of(&self, id: StateId) -> u64 {
        let (line, slot) = self.numbering.place(id);
        if line >= self.shape.lines {
            return self.spill().entries[self.spilt_position(id)].hash;
        }
        let level = self.shape.level_of(line);
        level.hashes_in(line)(self.line(line).remainder(level.format, slot))
    }
}

impl Settled for CompactTable {
    fn scan(&self) -> Scan {
        Scan::even(self.workers, FIRST_ID..self.spilt_id(self.spill().entries.len()).0, SLICE)
    }

    fn list(&self, slice: &Ids, ids: &mut Vec<StateId>) {
        let (numbering, spilt) = (self.numbering, self.spilt_id(0).0);
        let line_at = |id: u64| numbering.place(StateId(id.min(spilt))).0;
        ids.clear();
        for line in line_at(slice.0.start)..line_at(slice.0.end) {
            ids.extend((0..self.line(line).count()).map(|slot| numbering.id(line, slot)));
        }
        ids.extend((slice.0.start.max(spilt)..slice.0.end).map(StateId));
    }

    fn labels(&self) -> &dyn Labels {
        self
    }
}
