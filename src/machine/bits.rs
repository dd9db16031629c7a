//! Work on bits, with the processor's own instructions where it has them.

use std::sync::LazyLock;

/// The lowest `count` bits, of up to 64.
#[inline]
pub fn ones(count: u32) -> u64 {
    u64::MAX.unbounded_shr(u64::BITS - count)
}

/// Compiles a hot loop twice, and runs the version with today's instructions for shifting and
/// counting bits if the processor has them. It moves what it uses.
///
/// Only inlined code is in that version, so closures in the loop need `#[inline(always)]`.
macro_rules! accelerated {
    ($job:expr) => {
        $crate::machine::bits::run_accelerated(
            #[inline(always)]
            move || $job,
        )
    };
}
pub(crate) use accelerated;

#[inline(always)]
pub fn run_accelerated<R>(job: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "bmi1,bmi2,lzcnt,ssse3")]
        fn with_features<R>(job: impl FnOnce() -> R) -> R {
            job()
        }
        if is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("ssse3")
        {
            // SAFETY: the processor has all these features.
            return unsafe { with_features(job) };
        }
    }
    job()
}

/// Some bits of a word.
#[derive(Clone, Copy, Debug)]
pub struct Mask {
    bits: u64,
    /// Whether to use the processor's own instructions, which it then has.
    is_native: bool,
}

impl Mask {
    pub fn new(bits: u64) -> Self {
        static IS_NATIVE: LazyLock<bool> = LazyLock::new(has_fast_instructions);
        Self { bits, is_native: *IS_NATIVE }
    }

    #[inline]
    pub fn bits(self) -> u64 {
        self.bits
    }

    /// The bits of `word` under the mask, moved down next to each other.
    #[inline]
    pub fn gather(self, word: u64) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if self.is_native {
            let packed: u64;
            // SAFETY: the processor has BMI2, and the instruction touches only these registers.
            unsafe {
                std::arch::asm!("pext {}, {}, {}", lateout(reg) packed, in(reg) word,
                    in(reg) self.bits, options(pure, nomem, nostack, preserves_flags));
            }
            return packed;
        }
        self.by_runs(|from, to, run| (word >> from & run) << to)
    }

    /// The inverse of [`Self::gather`]. It ignores the bits of `packed` that the mask has no room
    /// for.
    #[inline]
    pub fn scatter(self, packed: u64) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if self.is_native {
            let word: u64;
            // SAFETY: as in `gather`.
            unsafe {
                std::arch::asm!("pdep {}, {}, {}", lateout(reg) word, in(reg) packed,
                    in(reg) self.bits, options(pure, nomem, nostack, preserves_flags));
            }
            return word;
        }
        self.by_runs(|to, from, run| (packed >> from & run) << to)
    }

    /// Joins what `shift` makes of each run of ones, given where it starts in the mask, where it
    /// starts when packed, and its ones.
    #[inline(never)]
    fn by_runs(self, shift: impl Fn(u32, u32, u64) -> u64) -> u64 {
        let (mut left, mut packed_at, mut all) = (self.bits, 0, 0);
        while left != 0 {
            let start = left.trailing_zeros();
            let len = (left >> start).trailing_ones();
            all |= shift(start, packed_at, ones(len));
            left ^= ones(len) << start;
            packed_at += len;
        }
        all
    }
}

#[cfg(target_arch = "x86_64")]
fn has_fast_instructions() -> bool {
    use std::arch::x86_64::__cpuid;
    // Before Zen 3, of family 0x19, AMD's and Hygon's take several cycles for each bit of the mask.
    let is_intel = __cpuid(0).ebx.to_le_bytes() == *b"Genu";
    let signature = __cpuid(1).eax;
    let family = (signature >> 8 & 0xf) + (signature >> 20 & 0xff);
    is_x86_feature_detected!("bmi2") && (is_intel || family >= 0x19)
}

#[cfg(not(target_arch = "x86_64"))]
fn has_fast_instructions() -> bool {
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_to_gather_and_scatter_agree_with_one_bit_at_a_time() {
        let mut rng = fastrand::Rng::with_seed(1);
        let random: Vec<u64> = (0..1000).map(|_| rng.u64(..) | rng.u64(..)).collect();
        for bits in random.into_iter().chain([0, 1, 1 << 63, u64::MAX]) {
            let word = rng.u64(..);
            let places = (0..64).filter(|place| bits >> place & 1 == 1).enumerate();
            let packed: u64 = places.map(|(to, from)| (word >> from & 1) << to).sum();
            for mask in [Mask::new(bits), Mask { bits, is_native: false }] {
                assert_eq!((mask.gather(word), mask.scatter(packed)), (packed, word & bits));
            }
        }
    }
}
