//! The limits on input. Below them, time and memory grow in step with the text.

/// The bytes in a model or a property file.
pub const FILE_BYTES: usize = 64 << 20;

/// The characters in a name.
pub const NAME_LENGTH: usize = 1024;

/// The levels of an expression or formula. This is what makes recursion on them safe.
pub const NESTING: usize = 256;

/// The elements of an array, the items in a buffer, and the names of an enumeration. An `int` can
/// count through them all.
pub const ARRAY_LENGTH: usize = 1 << 15;

/// The dimensions of an array.
pub const DIMENSIONS: usize = 16;

/// The parameters of a template or a macro, and the ranges in one list.
pub const BOUND_NAMES: usize = 64;

/// The elements of all constant arrays together.
pub const TABLE_ELEMENTS: usize = 1 << 20;

/// The types in a channel's list.
pub const MESSAGE_VALUES: usize = 256;

/// The values in a state: scalars, array elements, locations and the contents of buffers.
pub const STATE_SLOTS: usize = 1 << 16;

/// The processes in a model. A step names its process in 16 bits.
pub const PROCESSES: usize = (1 << 16) - 1;

/// The locations of one process. A slot has at most 16 bits.
pub const LOCATIONS: usize = 1 << 16;

/// The steps from one state of a synchronous system.
pub const SYNCHRONOUS_STEPS: usize = 1 << 20;

/// The bytes of text that the instances, ranges and expression macros of a model stand for.
pub const EXPANDED_MODEL_BYTES: usize = 32 << 20;

/// The same for a property file or a formula, with its defined names.
pub const EXPANSION_BYTES: usize = 8 << 20;

/// The calls and expansions of macros that have begun and not ended.
pub const MACRO_DEPTH: usize = 1 << 16;

/// The tokens that are read from expansions, and the pieces that those are put together from.
pub const MACRO_STEPS: usize = 1 << 23;

/// The bytes of all expansions together, those that are only scanned again included.
pub const MACRO_BYTES: usize = 32 << 20;

/// Stops the search at a state of a synchronous system whose steps, one for each combination of
/// moves, are too many to list: that alone could outlast any bound on time or memory.
pub fn admit_combinations(count: u64) {
    if count > SYNCHRONOUS_STEPS as u64 {
        crate::machine::Stop::TooMany("steps from one state of a synchronous system").raise();
    }
}
