//! Growth as a stream. Each worker takes a piece of the old table, writes it into the same piece of
//! the new one, where it needs no lock, and gives the old pages back.

use super::table::Table;
use crate::machine::bits::ones;
use crate::machine::monitor::Monitor;
use crate::machine::{Stop, WorkerId};
use crate::store::{Scan, StateId};

/// A table on its way into the next.
pub struct Pour {
    old: Table,
    /// Whether the hashes of both tables are the same.
    keeps_hashes: bool,
    piece_bits: u32,
    /// Each worker starts in a part of its own, so that two seldom fill one huge page.
    pieces: Scan,
    /// The hash and the position of each entry of the old spill, in ascending order.
    spilt: Vec<(u64, usize)>,
}

impl Pour {
    /// Unless the hashes keep their high bits, the whole table is one piece.
    pub fn new(old: Table, new: &Table, keeps_high_bits: bool, workers: usize) -> Self {
        let piece_bits = old.shape.piece_bits.min(new.shape.piece_bits);
        let piece_bits = if keeps_high_bits { piece_bits } else { 0 };
        let mut spilt: Vec<(u64, usize)> =
            old.spill().entries.iter().map(|entry| entry.hash).zip(0..).collect();
        spilt.sort_unstable();
        Self {
            keeps_hashes: keeps_high_bits && old.scrambler.bits() == new.scrambler.bits(),
            piece_bits,
            pieces: Scan::even(workers, 0..1 << piece_bits, 1),
            spilt,
            old,
        }
    }

    /// Moves pieces until none is left to take.
    pub fn help(&self, new: &Table, worker: WorkerId, monitor: &Monitor) -> Result<(), Stop> {
        while let Some(pieces) = self.pieces.next(worker) {
            monitor.check()?;
            pieces.0.for_each(|piece| self.move_piece(piece, new));
        }
        Ok(())
    }

    fn move_piece(&self, piece: u64, new: &Table) {
        let (old, bits) = (&self.old, self.old.shape.labels.total());
        for level in old.shape.levels {
            let lines = level.lines_of(piece, self.piece_bits);
            for number in lines.clone() {
                let (line, hash) = (old.line(number), level.hashes_in(number));
                for slot in 0..line.count() {
                    let id = self.place(hash(line.remainder(level.format, slot)), new);
                    if bits > 0 {
                        let label = line.label(bits, slot) & ones(bits);
                        self.move_label(label, old.numbering.id(number, slot), id, new);
                    }
                }
            }
            old.release(lines);
        }
        let piece_of = |hash: u64| hash.unbounded_shr(old.scrambler.bits() - self.piece_bits);
        let first = self.spilt.partition_point(|&(hash, _)| piece_of(hash) < piece);
        for &(hash, at) in
            self.spilt[first..].iter().take_while(|(hash, _)| piece_of(*hash) == piece)
        {
            let label = old.spill().entries[at].label;
            self.move_label(label, old.spilt_id(at), self.place(hash, new), new);
        }
    }

    /// Adds the state with this hash in the old table to the new one.
    #[inline(always)]
    fn place(&self, hash: u64, new: &Table) -> StateId {
        let hash =
            if self.keeps_hashes { hash } else { new.scrambler.hash(self.old.scrambler.key(hash)) };
        for level in &new.shape.levels {
            let number = level.line_of(hash);
            let line = new.line(number);
            let count = line.count();
            if count < level.format.slots {
                line.alone().append(level.format, count, hash);
                return new.numbering.id(number, count);
            }
        }
        new.find_spilt(hash, true).0
    }

    #[inline(always)]
    fn move_label(&self, label: u64, from: StateId, to: StateId, new: &Table) {
        let (before, after) = (self.old.shape.labels, new.shape.labels);
        let mut count = label & before.released();
        if count == before.full() {
            let excess = self.old.excess().get(&from).copied().unwrap_or(0);
            count = new.counter_for(to, count + excess);
        }
        let label = label >> before.counter << after.counter | count;
        match new.numbering.place(to) {
            (line, slot) if line < new.shape.lines => {
                new.line(line).alone().flip_label(after.total(), slot, label);
            }
            _ => new.set_label(to, label),
        }
    }
}
