//! Another state for each state: a father, a watched successor, a step back along a path.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use crate::explicit::store::StateId;
use crate::machine::memory::{Column, prefetch};

/// Only for a numbered store. All start as [`StateId::NONE`].
///
/// Relaxed: barriers and worklists order what must be ordered.
pub struct Pointers(Column<AtomicU32>);

impl Pointers {
    pub fn new(workers: usize) -> Self {
        Self(Column::new(workers))
    }

    #[inline]
    pub fn get(&self, id: StateId) -> StateId {
        StateId::from(self.0.at(id).load(Relaxed))
    }

    #[inline]
    pub fn set(&self, id: StateId, to: StateId) {
        self.0.at(id).store(to.narrow(), Relaxed);
    }

    /// Points to `to` if that is greater than the present value, and says whether it was.
    #[inline]
    pub fn raise(&self, id: StateId, to: StateId) -> bool {
        self.get(id) < to && self.0.at(id).fetch_max(to.narrow(), Relaxed) < to.narrow()
    }

    #[inline]
    pub fn prefetch(&self, id: StateId) {
        prefetch(self.0.at(id));
    }
}
