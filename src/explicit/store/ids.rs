//! What a store calls a state.

use bytemuck::{Pod, Zeroable};

/// The name of a stored state for as long as the store lives. Work lists hold these.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Key(pub u64);

/// The place of a stored state, and its row in every column of labels.
///
/// In a numbered store it never changes. In the compact store it changes with each growth, and so
/// lasts only once the forward phase has ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct StateId(pub u64);

impl Key {
    /// The id of a state of a numbered store, whose keys are its ids.
    #[inline]
    pub fn numbered(self) -> StateId {
        StateId(self.0)
    }
}

impl StateId {
    /// No state. It is zero, so a fresh column of ids names none.
    pub const NONE: Self = Self(0);

    #[inline]
    pub fn is_some(self) -> bool {
        self != Self::NONE
    }

    /// The id of a state of a numbered store, which has 32 bits.
    #[inline]
    pub fn narrow(self) -> u32 {
        debug_assert!(self.0 <= u32::MAX.into());
        self.0 as u32
    }
}

impl From<u32> for StateId {
    #[inline]
    fn from(id: u32) -> Self {
        Self(id.into())
    }
}

impl From<StateId> for u64 {
    #[inline]
    fn from(id: StateId) -> Self {
        id.0
    }
}
