//! The ways in which a step goes wrong.

use super::model::TransitionId;

/// Why a step leads to the error state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub kind: FaultKind,
    /// The transition whose guard, `sync` or effect is to blame.
    pub transition: TransitionId,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FaultKind {
    #[error("value out of range: {value} does not fit the {ty} `{variable}`")]
    OutOfRange { variable: String, ty: String, value: i32 },
    #[error("value out of range: {value} does not fit the {ty} that `{channel}` passes")]
    OutOfEnumeration { channel: String, ty: String, value: i32 },
    /// Of several dimensions, `array` has the indices before the one that is out.
    #[error("index out of bounds: `{array}` has length {length}, but the index is {index}")]
    OutOfBounds { array: String, length: usize, index: i32 },
    #[error("division by zero")]
    DivisionByZero,
    #[error("write conflict: two processes assign `{variable}` in one step")]
    WriteConflict { variable: String },
    #[error("lost value: the receiver on `{channel}` has nowhere to put what is sent")]
    LostValue { channel: String },
}

impl FaultKind {
    pub(super) fn blame(self, transition: TransitionId) -> Fault {
        Fault { kind: self, transition }
    }
}
