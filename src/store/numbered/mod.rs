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
mod localized;
mod partitioned;
mod reader;
mod recent;
mod router;
mod scan;
mod set;
mod shared;
mod table;

use super::StateId;
pub use client::Client;
pub use ids::Allocator;
pub use reader::Reader;
pub use scan::{Ids, Scan};
pub use set::Store;
