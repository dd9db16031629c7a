//! Growth as a stream. Each worker takes a piece of the old table, writes it into the same piece of
//! the new one, which nobody else touches, and gives the old pages back.
//!
//! Nearly all states lie on the first level and stay there. Those are sorted into their new buckets
//! a strip at a time, and each line is written once. The others are then added one by one.

use super::line::MOST_SLOTS;
use super::shape::STRIP_BITS;
use super::table::CompactTable;
use crate::explicit::store::{Scan, StateId};
use crate::machine::bits::accelerated;
use crate::machine::monitor::Monitor;
use crate::machine::{Stop, WorkerId};

/// The room for each bucket while a strip is sorted: an odd number, which spreads the rows over the
/// sets of the cache.
const ROW: usize = MOST_SLOTS as usize + 1;

/// A table on its way into the next.
pub struct Migration {
    old: CompactTable,
    /// The high bits that every hash keeps.
    kept_bits: u32,
    piece_bits: u32,
    /// Each worker starts in a part of its own, so that two seldom fill one huge page.
    pieces: Scan,
    /// The hash and the position of each entry of the old spill, in ascending order.
    spilt: Vec<(u64, usize)>,
}

/// One worker's buffers.
#[derive(Default)]
struct Strip {
    /// The old id, the new hash and the new label of each state.
    ids: Vec<StateId>,
    hashes: Vec<u64>,
    labels: Vec<u64>,
    /// A row for each new bucket.
    sorted_hashes: Vec<u64>,
    sorted_labels: Vec<u64>,
    counts: Vec<u32>,
    /// The old ids of the states that must be added one by one.
    later: Vec<StateId>,
}

impl Migration {
    pub fn new(old: CompactTable, new: &CompactTable, kept_bits: u32, workers: usize) -> Self {
        let piece_bits = old.shape.piece_bits.min(new.shape.piece_bits).min(kept_bits);
        let mut spilt: Vec<(u64, usize)> =
            old.spill().entries.iter().map(|entry| entry.hash).zip(0..).collect();
        spilt.sort_unstable();
        let pieces = Scan::even(workers, 0..1 << piece_bits, 1);
        Self { old, kept_bits, piece_bits, pieces, spilt }
    }

    /// Moves pieces until none is left to take.
    pub fn help(
        &self,
        new: &CompactTable,
        worker: WorkerId,
        monitor: &Monitor,
    ) -> Result<(), Stop> {
        let mut strip = Strip::default();
        while let Some(pieces) = self.pieces.next(worker) {
            monitor.check()?;
            pieces.0.for_each(|piece| self.move_piece(piece, new, &mut strip));
        }
        Ok(())
    }

    fn move_piece(&self, piece: u64, new: &CompactTable, strip: &mut Strip) {
        let (old, bits) = (&self.old, self.piece_bits);
        let has_strips = bits + STRIP_BITS <= self.kept_bits;
        if has_strips {
            for prefix in piece << STRIP_BITS..(piece + 1) << STRIP_BITS {
                self.read_strip(prefix, new, strip);
                self.write_strip(prefix, new, strip);
            }
        }
        let later = &mut strip.later;
        for level in &old.shape.levels[usize::from(has_strips)..] {
            for line in level.lines_of(piece, bits) {
                later.extend((0..old.line(line).count()).map(|slot| old.numbering.id(line, slot)));
            }
        }
        let piece_of = |hash: u64| hash.unbounded_shr(old.scrambler.bits() - bits);
        let spilt = &self.spilt[self.spilt.partition_point(|&(hash, _)| piece_of(hash) < piece)..];
        let spilt = spilt.iter().take_while(|&&(hash, _)| piece_of(hash) == piece);
        later.extend(spilt.map(|&(_, position)| old.spilt_id(position)));
        accelerated!({
            for id in later.drain(..) {
                self.move_state(id, new)
            }
        });
        old.shape.levels.iter().for_each(|level| old.release(level.lines_of(piece, bits)));
    }

    fn read_strip(&self, prefix: u64, new: &CompactTable, strip: &mut Strip) {
        accelerated!({
            let (old, level, places) =
                (&self.old, self.old.shape.levels[0], &self.old.shape.label_places);
            let Strip { ids, hashes, labels, .. } = strip;
            let lines = level.lines_of(prefix, self.piece_bits + STRIP_BITS);
            let room = (lines.end - lines.start) as usize * level.format.slots as usize;
            ids.resize(room, StateId::NONE);
            hashes.resize(room, 0);
            labels.resize(if old.shape.labels.total() > 0 { room } else { 0 }, 0);
            let (mut len, slots) = (0, level.format.slots as usize);
            for number in lines {
                let (line, hash_of) = (old.line(number), level.hashes_in(number));
                // The free slots are read too, and overwritten: a loop of one length is predicted.
                for (slot, (id, hash)) in
                    (0..).zip(ids[len..][..slots].iter_mut().zip(&mut hashes[len..]))
                {
                    (*id, *hash) = (
                        old.numbering.id(number, slot),
                        hash_of(line.remainder(level.format, slot)),
                    );
                }
                for (slot, label) in (0..).zip(labels.iter_mut().skip(len).take(slots)) {
                    *label = line.label(places, slot).get();
                }
                len += line.count() as usize;
            }
            hashes.truncate(len);
            if old.scrambler.bits() != new.scrambler.bits() {
                let (before, after) = (old.scrambler, new.scrambler);
                for hash in hashes {
                    *hash = after.hash(before.key(*hash));
                }
            }
        });
    }

    fn write_strip(&self, prefix: u64, new: &CompactTable, strip: &mut Strip) {
        accelerated!({
            let (before, after, level) =
                (self.old.shape.labels, new.shape.labels, new.shape.levels[0]);
            let Strip { ids, hashes, labels, sorted_hashes, sorted_labels, counts, later } = strip;
            let lines = level.lines_of(prefix, self.piece_bits + STRIP_BITS);
            counts.clear();
            counts.resize((lines.end - lines.start) as usize, 0);
            sorted_hashes.resize(counts.len() * ROW, 0);
            sorted_labels.resize(counts.len() * ROW, 0);
            for (at, &hash) in hashes.iter().enumerate() {
                let bucket = (level.line_of(hash) - lines.start) as usize;
                let (count, label) = (counts[bucket], labels.get(at).copied().unwrap_or(0));
                // A full counter has an excess to move, which goes by the new id.
                if count == level.format.slots || label & before.released() == before.full() {
                    later.push(ids[at]);
                    continue;
                }
                counts[bucket] = count + 1;
                sorted_hashes[bucket * ROW + count as usize] = hash;
                sorted_labels[bucket * ROW + count as usize] =
                    label >> before.counter << after.counter | label & before.released();
            }
            for ((number, &count), start) in lines.zip(&*counts).zip((0..).step_by(ROW)) {
                let hashes = &sorted_hashes[start..][..count as usize];
                let labels = &sorted_labels[start..][..labels.len().min(count as usize)];
                new.line(number).fill(level.format, &new.shape.label_places, hashes, labels);
            }
        });
    }

    #[inline(always)]
    fn move_state(&self, from: StateId, new: &CompactTable) {
        let (old, before, after) = (&self.old, self.old.shape.labels, new.shape.labels);
        let to = new.append(new.scrambler.hash(old.scrambler.key(old.hash_of(from))));
        if before.total() > 0 {
            let label = old.label(from);
            let mut count = label & before.released();
            if count == before.full() {
                count += old.excess().get(&from).copied().unwrap_or(0);
            }
            new.set_label(
                to,
                label >> before.counter << after.counter | new.counter_for(to, count),
            );
        }
    }
}
