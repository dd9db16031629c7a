//! Loads and prefetches that plain Rust cannot express.

use std::sync::atomic::AtomicU32;

use wide::i32x8;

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
