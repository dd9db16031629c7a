//! Loads and prefetches that plain Rust cannot express.

use std::sync::atomic::{AtomicU32, AtomicU64};

use wide::{i8x16, i32x8};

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
    bytemuck::cast(cells.each_ref().map(|cell| cell.load(std::sync::atomic::Ordering::Acquire)))
}

/// Which of the first 48 bytes of `cells` equal `byte`, as a set of bits. A word counts from its
/// lowest byte, and is loaded as if relaxed.
#[inline]
pub fn matching_bytes(cells: &[AtomicU64; 8], byte: u8) -> u64 {
    #[cfg(target_arch = "x86_64")]
    let thirds: [i8x16; 3] = {
        let mut thirds: [std::arch::x86_64::__m128i; 3] = bytemuck::Zeroable::zeroed();
        // SAFETY: this reads 48 bytes of `cells` and nothing else, and as in `load_eight` it
        // behaves as the portable code below.
        unsafe {
            std::arch::asm!(
                "movdqu {0}, [{cells}]",
                "movdqu {1}, [{cells} + 16]",
                "movdqu {2}, [{cells} + 32]",
                out(xmm_reg) thirds[0],
                out(xmm_reg) thirds[1],
                out(xmm_reg) thirds[2],
                cells = in(reg) cells,
                options(nostack, readonly, preserves_flags),
            );
        }
        bytemuck::cast(thirds)
    };
    #[cfg(not(target_arch = "x86_64"))]
    let thirds: [i8x16; 3] = bytemuck::cast(std::array::from_fn::<u64, 6, _>(|word| {
        cells[word].load(std::sync::atomic::Ordering::Relaxed).to_le()
    }));
    let wanted = i8x16::splat(byte.cast_signed());
    let matches =
        |third: usize| u64::from(thirds[third].simd_eq(wanted).to_bitmask()) << (16 * third);
    matches(0) | matches(1) | matches(2)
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

/// Starts to bring an address into the first-level cache, to be written. An atomic write overlaps
/// with nothing around it, so it would otherwise wait for that in full.
#[inline]
pub fn prefetch_to_write<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch has no effect but on timing. Where it is not known it does nothing.
    unsafe {
        std::arch::asm!("prefetchw [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}

/// [`prefetch`] for every cache line of a row. A row of two words is taken to lie in one.
#[inline]
pub fn prefetch_all<T>(row: &[T]) {
    prefetch(row.as_ptr());
    if size_of_val(row) > 16 {
        row[1..].iter().rev().step_by(64 / size_of::<T>()).for_each(|word| prefetch(word));
    }
}
