//! LTL with no model: the translation, the twins in CTL and the evaluator, against a plain oracle.

mod automata;
mod evaluator;
mod limits;
mod oracle;
mod random;
mod text;
mod twins;
