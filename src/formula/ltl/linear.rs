//! A formula of LTL with all that a search needs to know of it.

use super::{Automaton, Ltl, TooLarge, translate};
use crate::formula::Ctl;

#[derive(Clone, Debug)]
pub struct Linear {
    pub formula: Ltl,
    /// See [`Ltl::twin`].
    pub twin: Option<Ctl>,
    /// Accepts the runs on which the formula fails.
    pub refuter: Automaton,
}

impl Linear {
    pub fn new(formula: Ltl) -> Result<Self, TooLarge> {
        let refuter = translate(&Ltl::Not(Box::new(formula.clone())))?;
        Ok(Self { twin: formula.twin(), formula, refuter })
    }
}
