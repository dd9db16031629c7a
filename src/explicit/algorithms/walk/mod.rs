//! Random walks, which may settle a question long before the search would. They are not in the
//! paper.
//!
//! A walk can only find a run that exists. When none does, the complete search decides as if there
//! had been none.

mod depth_first;
mod priorities;
mod to_lasso;
mod to_state;

pub use depth_first::DepthFirst;
pub(super) use priorities::{Priorities, scramble};
pub use to_lasso::{Interludes, from_root, grow_by_walks};
pub use to_state::{Walk, to_states};
