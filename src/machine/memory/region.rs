//! One zeroed mapping of a fixed size.

use std::ops::{Deref, Range};
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicPtr, AtomicU8, AtomicU16, AtomicU32, AtomicU64};

use crate::machine::Stop;
use crate::machine::topology::Topology;
use crate::machine::usage::page_size;

pub(super) const HUGE_PAGE: usize = 2 << 20;

/// Address space that a mapping must leave free, so that under `ulimit -v` it is a mapping that
/// fails first and not one of the small allocations around it.
const HEADROOM: usize = 32 << 20;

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

    /// A region for all workers to share, with its pages spread over their NUMA nodes. Otherwise
    /// the node that happened to write most of it first would serve everybody's reads.
    pub fn interleaved(len: usize) -> Result<Self, Stop> {
        let region = Self::new(len)?;
        Topology::detect().interleave(&region);
        Ok(region)
    }

    /// No elements, and no mapping that could be refused.
    pub(super) fn empty() -> Self {
        Self { start: NonNull::dangling(), len: 0, mapped: 0 }
    }

    /// Gives the system the pages that lie wholly within some elements, which nobody will read
    /// again.
    pub fn release(&self, elements: Range<usize>) {
        let Range { start, end } = self[elements].as_ptr_range();
        let page = page_size();
        let first = start.map_addr(|address| address.next_multiple_of(page));
        if let Some(bytes @ 1..) = (end.addr() / page * page).checked_sub(first.addr()) {
            // SAFETY: the pages lie in this mapping. They hold atomics, which may change behind a
            // shared reference, and for which the zeros that they come back with are valid.
            unsafe { libc::madvise(first.cast_mut().cast(), bytes, libc::MADV_DONTNEED) };
        }
    }

    /// Maps `len` elements, and asks for huge pages after the first `small` bytes.
    pub(super) fn map(len: usize, small: usize) -> Result<Self, Stop> {
        let bytes = len.checked_mul(size_of::<T>()).filter(|&bytes| bytes < usize::MAX / 4);
        let bytes = bytes.ok_or(Stop::OutOfMemory)?;
        let mapped = bytes.max(1).next_multiple_of(page_size());
        let reserved = mapped + HEADROOM;
        let protection = libc::PROT_READ | libc::PROT_WRITE;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: an anonymous mapping at an address of the kernel's choice disturbs nothing.
        let base = unsafe { libc::mmap(ptr::null_mut(), reserved, protection, flags, -1, 0) };
        if base == libc::MAP_FAILED {
            return Err(Stop::OutOfMemory);
        }
        let alignment = if bytes < HUGE_PAGE { 1 } else { HUGE_PAGE };
        let before = base.addr().next_multiple_of(alignment) - base.addr();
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
        if self.mapped > 0 {
            // SAFETY: this is the part of the mapping that `map` kept, and nothing borrows it now.
            unsafe { libc::munmap(self.start.as_ptr().cast(), self.mapped) };
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering::Relaxed;

    use super::*;

    #[test]
    fn a_region_maps_less_than_a_page_more_than_it_holds() {
        for len in [1, 5000, HUGE_PAGE, HUGE_PAGE + 1] {
            let region = Region::<AtomicU8>::new(len).unwrap();
            assert!((len..len + page_size()).contains(&region.mapped));
            assert_eq!(region[len - 1].swap(1, Relaxed), 0);
            assert!(len < HUGE_PAGE || region.as_ptr().addr().is_multiple_of(HUGE_PAGE));
        }
    }

    #[test]
    fn an_interleaved_region_is_zeroed_and_writable() {
        for len in [0, 3, HUGE_PAGE] {
            let region = Region::<AtomicU16>::interleaved(len).unwrap();
            assert_eq!(region.iter().filter(|cell| cell.swap(1, Relaxed) == 0).count(), len);
        }
    }
}
