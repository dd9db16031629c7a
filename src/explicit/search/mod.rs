//! The one forward traversal, and the machinery that the algorithms share.
//!
//! Nothing here knows more of a model than [`crate::space::StateSpace`] tells.

mod context;
mod counters;
mod edges;
mod expand;
mod fairness;
mod forward;
mod labels;
mod marks;
mod objective;
mod ranks;
mod scans;
mod sons;
mod task;
mod visit;
mod worker_exchange;

pub use context::{CALLER, Options, Search};
pub use edges::Edges;
pub use expand::Expander;
pub use fairness::FairnessCounts;
pub use forward::{forward, unless_broken};
pub use labels::{Bits, Pointers};
pub use marks::{MARK_FLAGS, Mark, Marks};
pub use objective::{Decision, Discovery, Objective, Recorder};
pub use ranks::StateExchange;
pub use sons::other_successors_flag;
pub use task::{Task, next_task};
pub use visit::Visit;
