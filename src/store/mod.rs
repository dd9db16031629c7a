//! Concurrent sets of states.

mod kind;
mod numbered;
mod subset;

pub use kind::StoreKind;
pub use numbered::{Allocator, Client, Ids, Reader, Scan, StateId, Store};
pub use subset::{BATCH, keep};
