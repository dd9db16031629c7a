//! The questions that the forward phase answers alone (Saad, Dal Zilio and Berthomieu, Section 3.2).

use super::forward::{Decision, Discovery, Objective};
use super::labels::Bits;
use super::predicate::Visit;
use crate::logic::Ctl;
use crate::machine::Stop;

/// `E (through U target)`.
pub struct Reachability {
    pub through: Ctl,
    pub target: Ctl,
}

impl Objective for Reachability {
    #[inline]
    fn visit(&self, visit: &Visit<'_>) -> Result<Decision, Stop> {
        Ok(if visit.satisfies(&self.target)? {
            Decision::Halt(Discovery::State)
        } else if visit.satisfies(&self.through)? {
            Decision::Follow
        } else {
            // The paper refutes the formula here. It is only this path that ends.
            Decision::Prune
        })
    }
}

/// Visits every state, and marks those where an atom holds.
pub struct Exploration<'a> {
    pub atom: Option<usize>,
    pub marked: &'a Bits,
}

impl Objective for Exploration<'_> {
    #[inline]
    fn visit(&self, visit: &Visit<'_>) -> Result<Decision, Stop> {
        if let Some(atom) = self.atom
            && visit.satisfies(&Ctl::Atom(atom))?
        {
            self.marked.insert(visit.id);
        }
        Ok(Decision::Record)
    }
}
