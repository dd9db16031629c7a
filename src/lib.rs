//! A parallel, NUMA-aware model checker for DiVinE's DVE models, with CTL, LTL and fairness.
//!
//! ```
//! use dvecheck::{Checker, Model, Verdict};
//!
//! // Each process looks at the lock, and takes it one step later.
//! let model = Model::parse(
//!     "byte locked;
//!      process P { state idle, sure, cs; init idle; trans
//!          idle -> sure { guard not locked; },
//!          sure -> cs { effect locked = 1; },
//!          cs -> idle { effect locked = 0; }; }
//!      process Q { state idle, sure, cs; init idle; trans
//!          idle -> sure { guard not locked; },
//!          sure -> cs { effect locked = 1; },
//!          cs -> idle { effect locked = 0; }; }
//!      system async;",
//! )?;
//! let checker = Checker::new();
//! assert_eq!(checker.check(&model.formula("A[] E<> P.cs")?)?.verdict(), Verdict::Holds);
//!
//! let outcome = checker.check(&model.formula("A[] not (P.cs and Q.cs)")?)?;
//! assert_eq!(outcome.verdict(), Verdict::Violated);
//! assert_eq!(outcome.trace().map(|trace| trace.step_count()), Some(4));
//! # Ok::<(), dvecheck::Error>(())
//! ```
//!
//! Load a [`Model`], parse a [`Property`] against it, give that to a [`Checker`], and read the
//! [`Outcome`]. [`Checker::verify`] checks all that there is to check at once. A system written in
//! plain Rust needs no DVE: implement [`StateSpace`] and call [`Checker::check_space`], as
//! `examples/river_crossing.rs` does.

// Data flows down this list: a module imports only from those above it.
mod machine;

mod space;

mod formula;

mod dve;

mod logic;

mod ir;

mod native;

mod reduction;

mod engine;

mod explicit;

mod symbolic;

mod checker;

mod output;

mod bench;

mod report;

mod cli;

pub use checker::api::*;
pub use engine::{Algorithm, StoreKind};
pub use output::Page;
pub use space::{Fairness, StateSpace, Step, Steps};

#[doc(hidden)]
pub use cli::{Allocator, run_command_line};

/// The private modules, for this package's own tests, benchmarks and fuzz targets.
#[cfg(feature = "unstable-internals")]
#[doc(hidden)]
pub mod internals {
    macro_rules! open {
        ($($name:ident),*) => { $(pub mod $name { pub use crate::$name::*; })* };
    }
    open!(
        machine, space, formula, dve, logic, ir, native, reduction, engine, explicit, symbolic,
        checker, bench, report
    );
}
