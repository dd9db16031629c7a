//! The compact store, which keeps only the bits of a state that its place does not imply.
//!
//! A state is first folded into a *key* of one word: a narrow state is its own key, and a wide one
//! is a [`tree`] whose halves are replaced by their numbers. The bits of the key that vary are
//! scrambled by a bijection, into a *hash*. The high bits of the hash choose a bucket, and the
//! bucket keeps the low ones, beside the state's label (Cleary, "Compact Hash Tables Using
//! Bidirectional Linear Probing", 1984). The key can be worked out again from the two, so the set
//! is exact.

mod client;
mod differences;
mod labels;
mod line;
mod lookup;
mod migration;
mod recent;
mod scramble;
mod set;
mod shape;
mod table;
mod tree;

pub use line::MOST_SLOTS;
pub use set::Compact;
pub use tree::Cut;
