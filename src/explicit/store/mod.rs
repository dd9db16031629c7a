//! Concurrent sets of states.

mod cache;
mod compact;
mod duplicates;
mod growth;
mod ids;
mod interface;
mod numbered;
mod scan;
mod states;
mod subset;

pub use compact::{Compact, Cut, MOST_SLOTS};
pub use duplicates::{DuplicateMerger, Merged};
pub use ids::{Key, StateId};
pub use interface::{Addressing, Client, Found, Growth, LabelBits, Labels, Settled, Store, Then};
pub use numbered::{IdAllocator, LabelColumns, Numbered, Partition};
pub use scan::{Ids, Scan};
pub use subset::{BATCH, NEARLY_A_BATCH, keep};

use crate::engine::StoreKind;
use crate::machine::memory::trim_heap;
use crate::machine::monitor::Monitor;
use crate::space::{StateSpace, words_for};

/// An empty store for the states of `space`.
pub fn open<'a>(
    kind: StoreKind,
    space: &dyn StateSpace,
    labels: LabelBits,
    workers: usize,
    monitor: &'a Monitor,
) -> Box<dyn Store + 'a> {
    match kind {
        StoreKind::Compact => {
            let cut = Cut::choose(space, monitor);
            trim_heap();
            Box::new(Compact::new(&cut, labels, MOST_SLOTS, workers, monitor))
        }
        _ => Box::new(Numbered::new(kind, words_for(space.state_bits()), workers, monitor)),
    }
}
