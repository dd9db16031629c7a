//! LTL: formulas, and their translation to Büchi automata.

// What can be read off a formula with no automaton.
mod evaluate;
mod formula;
mod twin;

mod linear;

// The translation, whose stages `translate` lists.
mod assumptions;
mod automaton;
mod components;
mod degeneralise;
mod determinise;
mod graph;
mod guards;
mod implication;
mod limits;
mod lower;
mod minimise;
mod rewrite;
mod simulation;
mod tableau;
mod terms;
mod translate;

pub use automaton::{Automaton, State, Strength, Transition};
pub use formula::Ltl;
pub use guards::Cube;
pub use limits::TooLarge;
pub use linear::Linear;
pub use translate::translate;
