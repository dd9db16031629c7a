//! The meaning of a model. It is the oracle for native code, so it is plain before it is fast.

mod expressions;
mod firing;
mod message;
mod steps;

pub use expressions::{evaluate, failed_assertion, holds};
pub use message::{Message, message};
pub use steps::{Successor, fire, steps, successors};

pub use super::fault::{Fault, FaultKind};
