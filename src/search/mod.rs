//! The one forward traversal, and the machinery that the algorithms share.
//!
//! Nothing here knows more of a model than [`crate::space::StateSpace`] tells.

mod context;
mod expand;
mod figures;
mod forward;
mod labels;
mod task;
mod visit;

pub use context::{CALLER, Options, Search};
pub use expand::Expander;
pub use figures::{Counts, Teamwork, WorkerStats};
pub use forward::{Decision, Discovery, Edge, Edges, Objective, Recorder, forward, unless_broken};
pub use labels::{Bits, Counters, Pointers};
pub use task::{Task, next_task};
pub use visit::{Visit, evaluate};
