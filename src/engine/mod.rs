//! What the checker asks of an engine, and what it gets back.

mod algorithm;
mod fairness;
mod path;
mod settings;
mod store_kind;

pub use algorithm::Algorithm;
pub use fairness::Fairness;
pub use path::{Claim, Path};
pub use settings::Settings;
pub use store_kind::StoreKind;
