//! The questions that the forward phase answers alone (Saad, Dal Zilio and Berthomieu, Section 3.2).

use crate::formula::{Ctl, Reachability};
use crate::machine::Stop;
use crate::search::{Call, Decision, Objective, Visit};
use crate::store::Key;

impl Reachability {
    #[inline]
    pub fn decide(&self, visit: &Visit<'_>) -> Result<Decision, Stop> {
        Ok(if visit.satisfies(&self.target)? {
            Decision::Halt
        } else if visit.satisfies(&self.through)? {
            Decision::Follow
        } else {
            // The paper refutes the formula here. It is only this path that ends.
            Decision::Prune
        })
    }
}

impl Objective for Reachability {
    #[inline]
    fn visit(&self, visit: &Visit<'_>, _: Key, _: Call) -> Result<Decision, Stop> {
        self.decide(visit)
    }
}

/// Visits every state, and counts those where the atom `alarm` holds.
pub struct Exploration {
    pub alarm: Option<usize>,
}

impl Objective for Exploration {
    #[inline]
    fn visit(&self, visit: &Visit<'_>, _: Key, _: Call) -> Result<Decision, Stop> {
        Ok(match self.alarm {
            Some(atom) if visit.satisfies(&Ctl::Atom(atom))? => Decision::Alarm,
            _ => Decision::Follow,
        })
    }
}
