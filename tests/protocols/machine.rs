//! What the store and the worklist need of the machine, on shuttle's primitives.

#[path = "../../src/machine/bits.rs"]
pub mod bits;
#[allow(dead_code, reason = "the tests use only a part of the worklist")]
#[path = "../../src/machine/worklist.rs"]
pub mod worklist;

pub use dvecheck::internals::machine::{Stop, WorkerId, catch_stop};

pub mod sync {
    pub use dvecheck::internals::machine::sync::unpoisoned;
    pub use shuttle::hint::spin_loop;
    pub use shuttle::sync::atomic::{
        AtomicBool, AtomicU8, AtomicU16, AtomicU32, AtomicU64, AtomicUsize,
    };
    pub use shuttle::sync::{
        Condvar, Mutex, MutexGuard, RwLock as ShardedLock, RwLockReadGuard as ShardedLockReadGuard,
    };
    pub use shuttle::thread::yield_now;
}

pub mod monitor {
    use super::Stop;

    /// By default, a machine with no bounds.
    #[derive(Default)]
    pub struct Monitor {
        fails_checks: bool,
        admits_nothing: bool,
    }

    impl Monitor {
        pub fn failing_checks() -> Self {
            Self { fails_checks: true, ..Self::default() }
        }

        pub fn admitting_nothing() -> Self {
            Self { admits_nothing: true, ..Self::default() }
        }

        pub fn check(&self) -> Result<(), Stop> {
            if self.fails_checks { Err(Stop::OutOfMemory) } else { Ok(()) }
        }

        pub fn announce_growth(&self, _: u64) {}

        pub fn admit(&self, _: usize) -> Result<(), Stop> {
            if self.admits_nothing { Err(Stop::OutOfMemory) } else { Ok(()) }
        }
    }
}

/// Shuttle's atomics cannot live in zeroed pages, so these are small vectors.
pub mod memory {
    use super::Stop;

    /// So small that workers run through several chunks.
    pub const SMALLEST_CHUNK: usize = 4;
    pub const CHUNK: usize = 8;
    pub const ROWS: usize = 256;

    pub struct Region<T>(Vec<T>);

    impl<T: Default> Region<T> {
        pub fn new(len: usize) -> Result<Self, Stop> {
            Ok(Self(std::iter::repeat_with(T::default).take(len).collect()))
        }

        pub fn interleaved(len: usize) -> Result<Self, Stop> {
            Self::new(len)
        }

        pub fn release(&self, _: std::ops::Range<usize>) {}
    }

    impl<T> std::ops::Deref for Region<T> {
        type Target = [T];

        fn deref(&self) -> &[T] {
            &self.0
        }
    }

    pub struct Column<T>(Region<T>, usize);

    impl<T: Default> Column<T> {
        pub fn new(workers: usize) -> Self {
            Self::with_width(1, workers)
        }

        pub fn at(&self, index: impl Into<u64>) -> &T {
            &self.row(index)[0]
        }

        pub fn with_width(width: usize, _: usize) -> Self {
            Self(Region::new(width * ROWS).unwrap(), width)
        }

        pub fn row(&self, index: impl Into<u64>) -> &[T] {
            &self.0[index.into() as usize * self.1..][..self.1]
        }
    }

    /// Eight separate loads, so that other threads can run between them.
    pub fn load_eight(cells: &[super::sync::AtomicU32; 8]) -> wide::i32x8 {
        bytemuck::cast(cells.each_ref().map(|cell| cell.load(std::sync::atomic::Ordering::Acquire)))
    }

    /// Six separate loads, likewise.
    pub fn matching_bytes(cells: &[super::sync::AtomicU64; 8], byte: u8) -> u64 {
        let words = cells[..6].iter().map(|cell| cell.load(std::sync::atomic::Ordering::Relaxed));
        let bytes = words.flat_map(u64::to_le_bytes).enumerate();
        bytes.map(|(at, other)| u64::from(other == byte) << at).sum()
    }

    pub fn trim_heap() {}

    pub fn prefetch_to_write<T>(_: *const T) {}

    pub fn prefetch<T>(_: *const T) {}

    pub fn prefetch_all<T>(_: &[T]) {}
}
