//! The questions that the forward phase answers alone (Saad, Dal Zilio and Berthomieu, Section 3.2).

use crate::formula::{Ctl, Reachability};
use crate::machine::Stop;
use crate::search::{Bits, Decision, Discovery, Objective, Visit};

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
