//! Tells quickly that a state meets none of many targets.
//!
//! Most targets are an atom or its negation, and one call gives the values of 64 atoms. So twenty
//! invariants cost about what one does.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crate::engine::Reach;
use crate::explicit::search::Visit;
use crate::formula::{Ctl, Target};

/// A stale value only sends a state to a closer look, so every access is relaxed.
pub(super) struct TargetFilter<'a> {
    properties: &'a [Reach],
    /// For each word of atoms, those that are sought as false, and those sought as true.
    literals: Vec<[AtomicU64; 2]>,
    /// The numbers of the other targets, and whether each is still sought.
    others: Vec<(usize, AtomicBool)>,
}

impl<'a> TargetFilter<'a> {
    pub fn new(properties: &'a [Reach]) -> Self {
        let (mut literals, mut others) = (Vec::<[AtomicU64; 2]>::new(), Vec::new());
        for (number, Reach { target, .. }) in properties.iter().enumerate() {
            let Some((word, value, bit)) = literal(target) else {
                others.push((number, AtomicBool::new(true)));
                continue;
            };
            literals.resize_with(literals.len().max(word + 1), Default::default);
            *literals[word][value].get_mut() |= bit;
        }
        Self { properties, literals, others }
    }

    /// False only if no target that is still sought is met, or lacks a value.
    #[inline]
    pub fn may_meet(&self, visit: &Visit<'_>) -> bool {
        let is_hit = |(word, [as_false, as_true]): (usize, &[AtomicU64; 2])| {
            let (as_false, as_true) = (as_false.load(Relaxed), as_true.load(Relaxed));
            let sought = as_false | as_true;
            sought != 0 && {
                let truths = visit.space.truths(word, sought, visit.state);
                (truths.holds & as_true) | (!truths.holds & as_false) | (truths.undefined & sought)
                    != 0
            }
        };
        let is_met = |(number, is_sought): &(usize, AtomicBool)| {
            is_sought.load(Relaxed)
                && !matches!(self.properties[*number].target.is_met(visit), Ok(false))
        };
        self.literals.iter().enumerate().any(is_hit) || self.others.iter().any(is_met)
    }

    /// Stops seeking a target. Whoever finds one must test its equals in the same state.
    pub fn close(&self, number: usize) {
        if let Some((word, value, bit)) = literal(&self.properties[number].target) {
            self.literals[word][value].fetch_and(!bit, Relaxed);
        } else if let Ok(at) = self.others.binary_search_by_key(&number, |other| other.0) {
            self.others[at].1.store(false, Relaxed);
        }
    }
}

/// The word of the target's atom, the value that is sought, and the atom's bit.
fn literal(target: &Target) -> Option<(usize, usize, u64)> {
    let (atom, value) = match target {
        Target::State(Ctl::Atom(atom)) => (*atom, 1),
        Target::State(Ctl::Not(operand)) if let Ctl::Atom(atom) = **operand => (atom, 0),
        _ => return None,
    };
    Some((atom / 64, value, 1 << (atom % 64)))
}
