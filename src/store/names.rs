//! What a store calls a state.

/// The name of a stored state, and its row in every column of labels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(pub u32);

impl StateId {
    /// No state. It is zero, so a fresh column of ids names none.
    pub const NONE: Self = Self(0);

    #[inline]
    pub fn is_some(self) -> bool {
        self != Self::NONE
    }
}

impl From<StateId> for u64 {
    #[inline]
    fn from(id: StateId) -> Self {
        id.0.into()
    }
}
