//! The macros of `.mdve` and `.mltl` files: a part of GNU m4, and DiVinE's library on top of it.
//!
//! [`input`] holds what is still to be read, and [`expander`] collects each [`call`] and puts its
//! result back there. Both keep their stacks on the heap, so the depth of the macros is never that
//! of the program. All text is [`Traced`](super::text::Traced) to its place in the user's file.

mod builtins;
mod call;
mod channels;
mod eval;
mod expander;
mod input;
mod library;
mod loops;
mod output;
mod prose;
mod table;

use rustc_hash::FxHashSet;

use super::{Diagnostic, Parameter, Source};
use expander::Expander;

/// The calls and expansions that have begun and not ended.
pub const DEPTH: usize = 1 << 16;

/// The tokens that are read from expansions, and the pieces that those are put together from.
pub const STEPS: usize = 1 << 23;

/// The bytes of all expansions together, those that are only scanned again included.
pub const OUTPUT_BYTES: usize = 32 << 20;

/// A file with its macros expanded, and what was seen on the way.
pub(super) struct Expansion {
    pub source: Source,
    /// The names that the file calls, tests or defines as macros.
    pub macros: FxHashSet<String>,
    pub warnings: Vec<Diagnostic>,
}

/// Expands the macros of a file. Each parameter is one more macro, which need not be used.
pub fn expand(source: &Source, parameters: &[Parameter]) -> Result<Source, Diagnostic> {
    Ok(expansion(source, parameters)?.source)
}

pub(super) fn expansion(
    source: &Source,
    parameters: &[Parameter],
) -> Result<Expansion, Diagnostic> {
    let file = source.file();
    Expander::new(file, parameters).run().map_err(|problem| problem.into_error(file))
}
