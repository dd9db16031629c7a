//! Models and formulas as DVE that DiVinE 2.5.2 and LTSmin read as we do.
//!
//! [`model`] makes [`edits`] to the user's text. [`refuter`] finds the automaton for a formula, and
//! [`process`] writes it as a property process, with [`guards`].

mod edits;
mod guards;
mod model;
mod obstacles;
mod process;
mod refuter;

use model::Rewriter;
pub use obstacles::obstacles;

use super::Property;
use crate::dve::{Model, Source};

/// The text, or the reason why there is none.
type Text = Result<String, String>;

/// All of `model`, which was parsed from `source`.
pub fn plain(source: &Source, model: &Model) -> String {
    Rewriter::new(source, model).whole()
}

/// The system of `model`, with a property process that accepts the runs that refute `property`.
pub fn combined(source: &Source, model: &Model, property: &Property) -> Text {
    let automaton = refuter::of(&property.formula)?;
    let system = Rewriter::new(source, model).system();
    process::append(system, model, property, &automaton)
}
