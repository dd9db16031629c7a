//! What a model's steps do, as guards and writes over slots with their ranges.
//!
//! [`lower()`] makes a [`Program`] of a model, and [`analyse`] proves a range for each slot.
//! [`actions`] says what each step needs and does within those ranges.

#![forbid(unsafe_code)]

pub mod actions;
mod analysis;
mod bounds;
mod faults;
mod interval;
mod lower;
mod program;
mod rendezvous;
mod rule;
mod term;

pub use analysis::{Proven, analyse};
pub use bounds::Bounds;
pub use interval::{Interval, negation};
pub use lower::lower;
pub use program::{Predicate, Program, Unit};
pub use rendezvous::Rendezvous;
pub use rule::{Queue, Role, Rule, Statement, Write};
pub use term::{Cell, Operation, Term};
