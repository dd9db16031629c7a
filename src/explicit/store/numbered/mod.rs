//! The numbered stores: the paper's three.
//!
//! A store keeps each state once, in the arena of the worker that added it, and names it by a
//! [`StateId`] that never changes. An index finds the id of a state, and is rebuilt from the
//! arenas whenever it gets crowded. The three kinds of store differ only in which table of the
//! index a state belongs to.

mod arenas;
mod batch;
mod client;
mod ids;
mod index;
mod labels;
mod localized;
mod partitioned;
mod recent;
mod router;
mod set;
mod shared;
mod table;

pub(super) use client::NumberedClient;
pub use ids::IdAllocator;
pub use labels::LabelColumns;
pub use partitioned::Partition;
pub use set::Numbered;

use super::StateId;
