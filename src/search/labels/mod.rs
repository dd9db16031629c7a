//! What the algorithms note about each state, in columns beside the arenas.

mod bits;
mod counters;
mod pointers;

pub use bits::Bits;
pub use counters::Counters;
pub use pointers::Pointers;
