//! The one forward traversal, and the machinery that the algorithms share.
//!
//! Nothing here knows more of a model than [`crate::space::StateSpace`] tells.

mod calls;
mod clerk;
mod context;
mod edges;
mod expand;
mod fairness;
mod figures;
mod forward;
mod labels;
mod post;
mod ranks;
mod task;
mod visit;

pub use calls::{CALL_FLAGS, Call, Calls};
pub use context::{CALLER, Options, Search};
pub use edges::Edges;
pub use expand::Expander;
pub use fairness::{Account, Fairness, movers};
pub use figures::{Counts, Teamwork, WorkerStats};
pub use forward::{Decision, Discovery, Objective, Recorder, forward, unless_broken};
pub use labels::{Bits, Pointers};
pub use ranks::Courier;
pub use task::{Task, next_task};
pub use visit::{Visit, evaluate};
