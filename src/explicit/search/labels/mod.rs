//! What the algorithms note about each state, in columns beside a settled store.

mod bits;
mod pointers;

pub use bits::Bits;
pub use pointers::Pointers;
