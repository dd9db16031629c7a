//! What the store and the worklist need of the machine, on shuttle's primitives.

#[allow(dead_code, reason = "the tests use only a part of the worklist")]
#[path = "../../src/machine/worklist.rs"]
pub mod worklist;

pub use dvecheck::internals::machine::{Stop, WorkerId};

pub mod sync {
    pub use dvecheck::internals::machine::sync::unpoisoned;
    pub use shuttle::hint::spin_loop;
    pub use shuttle::sync::atomic::{AtomicBool, AtomicU16, AtomicU32, AtomicU64, AtomicUsize};
    pub use shuttle::sync::{Condvar, Mutex, MutexGuard, RwLock, RwLock as ShardedLock};
}

pub mod monitor {
    use super::Stop;

    /// A machine with no bounds.
    pub struct Monitor;

    impl Monitor {
        pub fn check(&self) -> Result<(), Stop> {
            Ok(())
        }

        pub fn admit(&self, _: usize) -> Result<(), Stop> {
            Ok(())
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

        #[allow(dead_code, reason = "not every store has a table that all workers share")]
        pub fn interleaved(len: usize) -> Result<Self, Stop> {
            Self::new(len)
        }
    }

    impl<T> std::ops::Deref for Region<T> {
        type Target = [T];

        fn deref(&self) -> &[T] {
            &self.0
        }
    }

    pub struct Column<T>(Region<T>, usize);

    impl<T: Default> Column<T> {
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

    pub fn prefetch<T>(_: *const T) {}

    pub fn prefetch_all<T>(_: &[T]) {}
}
