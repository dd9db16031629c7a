//! A parallel, NUMA-aware model checker for CTL and for DiVinE's DVE models.

// Data flows down this list: a module imports only from those above it.
mod machine;

mod space;

mod dve;

mod logic;

mod native;

mod store;

mod check;

mod verify;

mod bench;

mod report;

mod cli;

pub use check::Algorithm;
pub use space::{StateSpace, Step, Steps};
pub use store::StoreKind;
pub use verify::api::*;

#[doc(hidden)]
pub use cli::run_command_line;

/// The private modules, for this package's own tests, benchmarks and fuzz targets.
#[cfg(feature = "unstable-internals")]
#[doc(hidden)]
pub mod internals {
    macro_rules! open {
        ($($name:ident),*) => { $(pub mod $name { pub use crate::$name::*; })* };
    }
    open!(machine, space, dve, logic, native, store, check, verify, bench, report);
}
