//! Large zeroed arrays of atomics, on huge pages, straight from the kernel.
//!
//! A page costs nothing until it is written, and then lands on the NUMA node of the worker that
//! wrote it. A refused mapping is a [`Stop`], where a refused `Vec` would abort the process.

use std::ops::{Deref, Range};
use std::ptr::{self, NonNull};
use std::sync::Mutex;
use std::sync::atomic::{AtomicPtr, AtomicU8, AtomicU16, AtomicU32, AtomicU64, Ordering};

use wide::i32x8;

use super::Stop;
use super::sync::unpoisoned;

const HUGE_PAGE: usize = 2 << 20;

/// Address space that a mapping must leave free, so that under `ulimit -v` it is a mapping that
/// fails first and not one of the small allocations around it.
const HEADROOM: usize = 32 << 20;

/// The number of consecutive rows of a [`Column`] that one worker should take at a time, so that
/// it shares no huge page with another.
pub const CHUNK: usize = 1 << 20;

/// The number of chunks in a [`Column`].
pub const CHUNKS: usize = (1 << 32) / CHUNK;

/// A type that can live in a fresh mapping.
///
/// # Safety
///
/// The type must consist of atomics, for which all-zero bytes are a valid value.
pub unsafe trait Zeroed: Send + Sync {}

// SAFETY: an atomic has the representation of its integer, and no drop.
unsafe impl Zeroed for AtomicU8 {}
// SAFETY: as above.
unsafe impl Zeroed for AtomicU16 {}
// SAFETY: as above.
unsafe impl Zeroed for AtomicU32 {}
// SAFETY: as above.
unsafe impl Zeroed for AtomicU64 {}
// SAFETY: zero is the null pointer.
unsafe impl<T> Zeroed for AtomicPtr<T> {}
// SAFETY: an array holds nothing but its elements.
unsafe impl<T: Zeroed, const N: usize> Zeroed for [T; N] {}

/// A zeroed slice in a mapping of its own.
pub struct Region<T> {
    start: NonNull<T>,
    len: usize,
    mapped: usize,
}

// SAFETY: a region owns its elements like a `Box<[T]>`, and they are `Send` and `Sync`.
unsafe impl<T: Zeroed> Send for Region<T> {}
// SAFETY: as above.
unsafe impl<T: Zeroed> Sync for Region<T> {}

impl<T: Zeroed> Region<T> {
    pub fn new(len: usize) -> Result<Self, Stop> {
        Self::map(len, 0)
    }

    /// Gives the system the pages that lie wholly within some elements, which nobody will read
    /// again.
    pub fn release(&self, elements: Range<usize>) {
        let Range { start, end } = self[elements].as_ptr_range();
        // SAFETY: `sysconf` takes no pointer and has no precondition.
        let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
        let first = start.map_addr(|address| address.next_multiple_of(page));
        if let Some(bytes @ 1..) = (end.addr() / page * page).checked_sub(first.addr()) {
            // SAFETY: the pages lie in this mapping. They hold atomics, which may change behind a
            // shared reference, and for which the zeros that they come back with are valid.
            unsafe { libc::madvise(first.cast_mut().cast(), bytes, libc::MADV_DONTNEED) };
        }
    }

    /// Maps `len` elements, and asks for huge pages after the first `small` bytes.
    fn map(len: usize, small: usize) -> Result<Self, Stop> {
        let bytes = len.checked_mul(size_of::<T>()).filter(|&bytes| bytes < usize::MAX / 4);
        let bytes = bytes.ok_or(Stop::OutOfMemory)?;
        let mapped = bytes.max(1).next_multiple_of(HUGE_PAGE);
        let reserved = mapped + HEADROOM;
        let protection = libc::PROT_READ | libc::PROT_WRITE;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: an anonymous mapping at an address of the kernel's choice disturbs nothing.
        let base = unsafe { libc::mmap(ptr::null_mut(), reserved, protection, flags, -1, 0) };
        if base == libc::MAP_FAILED {
            return Err(Stop::OutOfMemory);
        }
        let before = base.addr().next_multiple_of(HUGE_PAGE) - base.addr();
        // SAFETY: `before < HUGE_PAGE < HEADROOM`, so the aligned part and the two margins that
        // are given back all lie in the new mapping, on page boundaries.
        let start = unsafe {
            let start = base.byte_add(before);
            if before > 0 {
                libc::munmap(base, before);
            }
            libc::munmap(start.byte_add(mapped), HEADROOM - before);
            start
        };
        let small = if bytes < HUGE_PAGE { mapped } else { small.min(mapped) };
        advise(start, small, false);
        advise(start.wrapping_byte_add(small), mapped - small, true);
        Ok(Self { start: NonNull::new(start.cast()).ok_or(Stop::OutOfMemory)?, len, mapped })
    }
}

/// Asks for huge pages or for small ones. A refusal costs only speed or memory.
fn advise(start: *mut libc::c_void, bytes: usize, huge: bool) {
    #[cfg(target_os = "linux")]
    if bytes > 0 {
        let advice = if huge { libc::MADV_HUGEPAGE } else { libc::MADV_NOHUGEPAGE };
        // SAFETY: neither advice changes the contents of any memory.
        unsafe { libc::madvise(start, bytes, advice) };
    }
    #[cfg(not(target_os = "linux"))]
    let _ = (start, bytes, huge);
}

impl<T> Deref for Region<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: the mapping holds `len` elements, which start out as valid zeros.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T> Drop for Region<T> {
    fn drop(&mut self) {
        // SAFETY: this is the part of the mapping that `map` kept, and nothing borrows it now.
        unsafe { libc::munmap(self.start.as_ptr().cast(), self.mapped) };
    }
}

/// A zeroed row for every 32-bit index, mapped piece by piece on first use. Rows never move.
///
/// Every access can raise [`Stop::OutOfMemory`].
pub struct Column<T> {
    width: usize,
    workers: usize,
    /// The start of each piece, or null. The regions themselves are in `owned`.
    pieces: Box<[AtomicPtr<T>; CHUNKS]>,
    owned: Mutex<Vec<Region<T>>>,
}

impl<T: Zeroed> Column<T> {
    /// The rows in a piece: enough to fill a huge page.
    const ROWS: usize = if size_of::<T>() == 1 { 2 * CHUNK } else { CHUNK };

    /// A column with one element a row, to be filled by `workers` workers.
    pub fn new(workers: usize) -> Self {
        Self::with_width(1, workers)
    }

    pub fn with_width(width: usize, workers: usize) -> Self {
        assert!(width > 0, "a row has at least one element");
        let pieces = Box::new([const { AtomicPtr::new(ptr::null_mut()) }; CHUNKS]);
        Self { width, workers, pieces, owned: Mutex::default() }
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
        let (piece, row) = (index as usize / Self::ROWS, index as usize % Self::ROWS);
        // Acquire pairs with the Release in `map_piece`.
        let mut start = self.pieces[piece].load(Ordering::Acquire);
        if start.is_null() {
            start = self.map_piece(piece);
        }
        // SAFETY: a piece has `ROWS * width` elements, and `row < ROWS`.
        unsafe { start.add(row * self.width) }
    }

    #[cold]
    fn map_piece(&self, piece: usize) -> *mut T {
        let mut owned = unpoisoned(self.owned.lock());
        if self.pieces[piece].load(Ordering::Relaxed).is_null() {
            // Each worker's first piece starts on small pages, or a tiny model would cost a huge
            // page for every worker and column.
            let small = if owned.len() < self.workers { HUGE_PAGE } else { 0 };
            let len = Self::ROWS.saturating_mul(self.width);
            let region = Region::map(len, small).unwrap_or_else(|stop| stop.raise());
            let start = region.start.as_ptr();
            owned.push(region);
            self.pieces[piece].store(start, Ordering::Release);
        }
        self.pieces[piece].load(Ordering::Relaxed)
    }
}

/// Eight acquiring loads at once, for a vector comparison.
#[inline]
pub fn load_eight(cells: &[AtomicU32; 8]) -> i32x8 {
    #[cfg(target_arch = "x86_64")]
    {
        let (low, high): (std::arch::x86_64::__m128i, std::arch::x86_64::__m128i);
        // SAFETY: this reads the 32 bytes of `cells` and nothing else. On x86-64 a load never tears
        // an aligned 32-bit element, and every load acquires; the compiler moves no access across
        // the block. So it behaves as the portable code below, which compilers do not vectorise.
        unsafe {
            std::arch::asm!(
                "movdqu {low}, [{cells}]",
                "movdqu {high}, [{cells} + 16]",
                cells = in(reg) cells,
                low = out(xmm_reg) low,
                high = out(xmm_reg) high,
                options(nostack, preserves_flags),
            );
        }
        bytemuck::cast([low, high])
    }
    #[cfg(not(target_arch = "x86_64"))]
    bytemuck::cast(cells.each_ref().map(|cell| cell.load(Ordering::Acquire)))
}

/// Starts to bring an address into the second-level cache. Any address will do.
///
/// That cache can wait for more lines at once than the first, and random reads measured up to twice
/// as fast through it. A prefetch also waits for its page, so they overlap best in a tight loop.
#[inline]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch has no effect but on timing, and every x86-64 has SSE.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T1);
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch has no effect but on timing.
    unsafe {
        std::arch::asm!("prfm pldl2keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}

/// The same for every cache line of a row. A row of two words is taken to lie in one.
#[inline]
pub fn prefetch_all<T>(row: &[T]) {
    prefetch(row.as_ptr());
    if size_of_val(row) > 16 {
        row[1..].iter().rev().step_by(64 / size_of::<T>()).for_each(|word| prefetch(word));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::catch_stop;

    #[test]
    fn rows_start_zeroed_and_do_not_overlap_at_the_ends_of_pieces() {
        let column = Column::<AtomicU64>::with_width(3, 1);
        let rows = [0, CHUNK as u32 - 1, CHUNK as u32, u32::MAX];
        for row in rows {
            for cell in column.row(row) {
                assert_eq!(cell.swap(u64::from(row) + 1, Ordering::Relaxed), 0);
            }
        }
        for row in rows {
            assert_eq!(column.row(row)[2].load(Ordering::Relaxed), u64::from(row) + 1);
        }
    }

    #[test]
    fn a_refused_mapping_is_a_stop() {
        let column = Column::<AtomicU64>::with_width(1 << 37, 1);
        let result = catch_stop(|| Ok(column.at(0u32).load(Ordering::Relaxed)));
        assert_eq!(result, Err(Stop::OutOfMemory));
    }
}
