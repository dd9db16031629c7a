//! Concurrent sets of states.

mod growth;
mod interface;
mod kind;
mod names;
mod numbered;
mod scan;
mod subset;

pub use interface::{Addressing, Client, Found, Growth, LabelBits, Labels, Settled, Store, Then};
pub use kind::StoreKind;
pub use names::{Key, StateId};
pub use numbered::{Allocator, LabelColumns, Numbered};
pub use scan::{Ids, Scan};
pub use subset::{BATCH, keep};
