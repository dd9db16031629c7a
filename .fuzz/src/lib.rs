//! The parsers, for the fuzz targets.
//!
//! They are compiled from their sources, because a dependency on the whole crate would instrument
//! Cranelift too, which takes far longer to build than all the rest.

#![allow(dead_code, unused_imports)]

#[path = "../../src/machine/stop.rs"]
mod stop;

/// All that the parsers and the interpreter need of `machine`.
mod machine {
    pub use crate::stop::{Stop, catch_stop};

    pub mod monitor {
        use super::Stop;

        /// The fuzzer has bounds of its own.
        pub struct Monitor;

        impl Monitor {
            pub fn check(&self) -> Result<(), Stop> {
                Ok(())
            }

            pub fn admit(&self, _bytes: usize) -> Result<(), Stop> {
                Ok(())
            }
        }
    }
}

#[path = "../../src/space/mod.rs"]
mod space;

#[path = "../../src/formula/mod.rs"]
mod formula;

#[path = "../../src/dve/mod.rs"]
pub mod dve;

#[path = "../../src/logic/mod.rs"]
pub mod logic;

#[path = "../../tests/language/exercise.rs"]
pub mod exercise;

#[path = "../../tests/language/macros_exercise.rs"]
pub mod macros_exercise;
