//! The grammar, in nom.
//!
//! A few tokens decide each choice, so time is linear. The tree holds slices of the source, which
//! serve as its positions. Only the keywords of DiVinE 2 are reserved: a later word, such as `for`,
//! is told from a name by what follows it.

pub mod bindings;
mod declarations;
pub mod errors;
pub mod expressions;
pub mod other_languages;
mod outline;
pub mod parsed;
mod processes;
pub mod terms;
pub mod tokens;
mod transitions;
pub mod tree;

pub use declarations::initial_value;
pub use outline::{file, macro_definition};
pub use transitions::transition;
