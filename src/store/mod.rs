//! Concurrent sets of states.

mod kind;

pub use kind::StoreKind;
