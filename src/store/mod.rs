//! Concurrent sets of states.

mod kind;
mod names;
mod numbered;
mod subset;

pub use kind::StoreKind;
pub use names::StateId;
pub use numbered::{Allocator, Client, Ids, Reader, Scan, Store};
pub use subset::{BATCH, keep};
