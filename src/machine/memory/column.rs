//! An array that is mapped as it is used, and whose rows never move.
//!
//! The rows are laid end to end, and that line is cut into pieces of one huge page. So a piece
//! costs the same address space however wide the rows are, and is found by a constant shift. A row
//! belongs to the piece in which it starts, and every mapping has room for its last row to
//! overhang.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::region::{HUGE_PAGE, Region, Zeroed};
use crate::machine::Stop;
use crate::machine::sync::unpoisoned;

/// The number of rows in a [`Column`].
pub const ROWS: usize = 1 << 32;

/// The number of consecutive rows that one worker should take at a time in a large search, so that
/// it shares no huge page with another.
pub const CHUNK: usize = 1 << 20;

/// The fewest that it should take, so that it shares no word of a column of bits.
pub const SMALLEST_CHUNK: usize = 64;

/// A column is out of memory at 4 TiB. That keeps the table of pieces to 16 MiB of addresses.
const MOST_PIECES: usize = 1 << 21;

/// The most pieces in one mapping.
const LONGEST_RUN: usize = 64;

/// A zeroed row for every index below [`ROWS`], mapped piece by piece on first use.
///
/// Every access can raise [`Stop::OutOfMemory`], and one past the end raises [`Stop::TooMany`].
pub struct Column<T> {
    width: usize,
    /// The number of rows that start in a piece that `pieces` has room for.
    rows: u64,
    /// The start of each piece, or null. The regions themselves are in `mapped`.
    pieces: Region<AtomicPtr<T>>,
    mapped: Mutex<Mapped<T>>,
}

struct Mapped<T> {
    regions: Vec<Region<T>>,
    /// How many more pieces get small pages. There is one for each worker, or a tiny model would
    /// cost a huge page for every column, and the workers' first chunks would share a NUMA node.
    small_pieces: usize,
}

impl<T: Zeroed> Column<T> {
    /// The elements in a piece.
    const PIECE: usize = (HUGE_PAGE / size_of::<T>()).next_power_of_two();

    /// A column with one element a row, to be filled by `workers` workers.
    pub fn new(workers: usize) -> Self {
        Self::with_width(1, workers)
    }

    pub fn with_width(width: usize, workers: usize) -> Self {
        assert!(width > 0, "a row has at least one element");
        let count = ROWS.saturating_mul(width).div_ceil(Self::PIECE).min(MOST_PIECES);
        // Without its table the column has no rows, so the first access reports the refusal.
        let pieces = Region::map(count, usize::MAX).unwrap_or_else(|_| Region::empty());
        let rows = (pieces.len() * Self::PIECE).div_ceil(width).min(ROWS) as u64;
        let mapped = Mutex::new(Mapped { regions: Vec::new(), small_pieces: workers });
        Self { width, rows, pieces, mapped }
    }

    /// The first element of a row.
    #[inline]
    pub fn at(&self, index: impl Into<u64>) -> &T {
        // SAFETY: `start_of` points at `width` elements, and `width > 0`.
        unsafe { &*self.start_of(index.into()) }
    }

    #[inline]
    pub fn row(&self, index: impl Into<u64>) -> &[T] {
        // SAFETY: `start_of` points at `width` elements.
        unsafe { std::slice::from_raw_parts(self.start_of(index.into()), self.width) }
    }

    /// A pointer to `width` valid elements that live as long as `self`.
    #[inline]
    fn start_of(&self, index: u64) -> *const T {
        if index >= self.rows {
            no_such_row(index);
        }
        let element = index as usize * self.width;
        let piece = element / Self::PIECE;
        // SAFETY: the first `rows` rows start in pieces that the table has room for.
        let entry = unsafe { self.pieces.get_unchecked(piece) };
        // Acquire pairs with the Release in `map_piece`.
        let mut start = entry.load(Acquire);
        if start.is_null() {
            start = self.map_piece(piece);
        }
        // SAFETY: at least `PIECE + width - 1` elements follow the start of a piece.
        unsafe { start.add(element % Self::PIECE) }
    }

    #[cold]
    fn map_piece(&self, piece: usize) -> *mut T {
        // The lock orders the relaxed loads after the stores.
        let mut mapped = unpoisoned(self.mapped.lock());
        if self.pieces[piece].load(Relaxed).is_null() {
            let run = run_around(piece);
            let entries = &self.pieces[run.start..run.end.min(self.pieces.len())];
            let len = (entries.len() * Self::PIECE).saturating_add(self.width - 1);
            let small = mapped.small_pieces.saturating_mul(HUGE_PAGE);
            let region = Region::<T>::map(len, small).unwrap_or_else(|stop| stop.raise());
            let start = region.as_ptr().cast_mut();
            mapped.regions.push(region);
            mapped.small_pieces = mapped.small_pieces.saturating_sub(entries.len());
            for (at, entry) in entries.iter().enumerate() {
                entry.store(start.wrapping_add(at * Self::PIECE), Release);
            }
        }
        self.pieces[piece].load(Relaxed)
    }
}

/// The pieces that share a mapping with `piece`: at most an eighth as many as come before them.
/// With a mapping for each, Linux's limit on their number would stop a search at 128 GiB.
fn run_around(piece: usize) -> Range<usize> {
    let len = 1 << (piece / 8).clamp(1, LONGEST_RUN).ilog2();
    let start = piece / len * len;
    start..start + len
}

#[cold]
fn no_such_row(index: u64) -> ! {
    if index < ROWS as u64 { Stop::OutOfMemory } else { Stop::TooMany("rows for a column") }.raise()
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicU64;

    use super::*;
    use crate::machine::catch_stop;

    const PIECE: usize = Column::<AtomicU64>::PIECE;

    #[test]
    fn rows_start_zeroed_and_do_not_overlap_at_the_ends_of_pieces() {
        for width in [1, 3, 251, PIECE + 1] {
            let column = Column::<AtomicU64>::with_width(width, usize::MAX);
            // The second border lies inside a mapping, and the others between two.
            let borders = [3, 17, 24].map(|piece| (piece * PIECE / width) as u64);
            let rows = borders.iter().flat_map(|row| row - 1..=row + 1).chain([0, column.rows - 1]);
            for row in rows.clone() {
                assert!(column.row(row).iter().all(|cell| cell.swap(row + 1, Relaxed) == 0));
            }
            for row in rows {
                assert!(column.row(row).iter().all(|cell| cell.load(Relaxed) == row + 1));
            }
        }
    }

    #[test]
    fn address_space_follows_use_at_any_width() {
        for width in [1, 250, 10_000] {
            let column = Column::<AtomicU64>::with_width(width, 64);
            for row in (0..100 * PIECE / width).step_by(PIECE / width / 2) {
                column.at(row as u64);
                let regions = &column.mapped.lock().unwrap().regions;
                let mapped: usize = regions.iter().map(|region| region.len()).sum();
                assert!(mapped <= (row + 1) * width * 5 / 4 + PIECE);
            }
        }
    }

    #[test]
    fn an_index_past_the_end_is_a_stop() {
        let column = Column::<AtomicU64>::with_width(2, 1);
        let read = |index: u64| catch_stop(|| Ok(column.at(index).load(Relaxed)));
        assert_eq!(read(ROWS as u64 - 1), Ok(0));
        for index in [ROWS as u64, 1 << 63, u64::MAX] {
            assert_eq!(read(index), Err(Stop::TooMany("rows for a column")));
        }
    }

    #[test]
    fn a_refused_mapping_is_a_stop() {
        let column = Column::<AtomicU64>::with_width(1 << 57, 1);
        for index in [0u32, 1] {
            assert_eq!(catch_stop(|| Ok(column.at(index).load(Relaxed))), Err(Stop::OutOfMemory));
        }
    }
}
