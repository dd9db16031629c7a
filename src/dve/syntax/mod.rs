//! The grammar, in nom.
//!
//! One token decides each choice, so time is linear. The tree holds slices of the source, which
//! serve as its positions.

mod declarations;
pub mod errors;
pub mod expressions;
pub mod other_languages;
mod outline;
pub mod parsed;
mod processes;
pub mod tokens;
pub mod tree;

pub use outline::file;
pub use processes::transition;
