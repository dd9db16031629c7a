//! Finds a stubborn set from which no step can be left out, by deletion (Valmari, "State Space
//! Generation: Efficiency and Practicality", 1988) over guards (Laarman, Pater, van de Pol and Weber,
//! SPIN 2013).
//!
//! At first every enabled step is *held*. To *release* one is to let it fire in the mind: the facts that
//! it gives become known, and no fact is ever lost. Whatever then has all its needs fires too, and
//! releases the held steps that it conflicts with. When that settles, no run that avoids the held steps
//! can disturb one of them. If none is left, the release is taken back.

use super::relations::{ActionId, Relations, Standing};
use crate::native::Fact;
use crate::space::Step;

/// Enabled steps, one in each bit. Steps past the last bit are released from the start.
pub type Lanes = u64;

/// A worker's room for the search.
#[derive(Default)]
pub struct Deletion {
    enabled: Vec<ActionId>,
    order: Vec<(u32, u32)>,
    /// The facts that hold, or that the released steps may lead to.
    known: Vec<u64>,
    saved: Vec<u64>,
    fired: Vec<ActionId>,
    held: Lanes,
    /// One of these must stay held.
    leading: Lanes,
    /// To release one of these has been tried in vain.
    essential: Lanes,
}

impl Deletion {
    /// Those of the `steps` to keep, or `None` for all. `facts` writes those that hold.
    pub fn stubborn_set(
        &mut self,
        relations: &Relations,
        steps: &[Step],
        facts: impl FnOnce(&mut [u64]),
    ) -> Option<Lanes> {
        (self.held, self.leading, self.essential) = (0, 0, 0);
        self.enabled.clear();
        self.fired.clear();
        self.order.clear();
        for (lane, &step) in (0..).zip(steps) {
            let action = relations.action_of(step)?;
            let entry = relations.entry(action);
            self.enabled.push(action);
            if entry.standing == Standing::Barred || lane >= Lanes::BITS {
                self.fired.push(action);
            } else {
                self.held |= 1 << lane;
                self.leading |= Lanes::from(entry.standing == Standing::Leading) << lane;
                self.order.push((entry.rivals, lane));
            }
        }
        self.known.resize(relations.facts.div_ceil(64), 0);
        facts(&mut self.known);
        if self.leading == 0 || !self.settle(relations) {
            return None;
        }
        self.order.sort_unstable();
        while let Some((_, lane)) = self.order.pop() {
            if self.held & 1 << lane != 0 {
                self.release(relations, lane);
            }
        }
        (self.held.count_ones() as usize != steps.len()).then_some(self.held)
    }

    fn release(&mut self, relations: &Relations, lane: u32) {
        let held = self.held;
        self.saved.clone_from(&self.known);
        self.held &= !(1 << lane);
        self.fired.clear();
        self.fired.push(self.enabled[lane as usize]);
        if self.held & self.leading == 0 || !self.settle(relations) {
            (self.held, self.essential) = (held, self.essential | 1 << lane);
            std::mem::swap(&mut self.known, &mut self.saved);
        }
    }

    /// Follows up what has fired, and says whether a leading step is still held.
    fn settle(&mut self, relations: &Relations) -> bool {
        let mut next = 0;
        while let Some(&action) = self.fired.get(next) {
            next += 1;
            let mut rest = self.held;
            while rest != 0 {
                let lane = rest.trailing_zeros();
                rest &= rest - 1;
                if relations.conflict(self.enabled[lane as usize], action) {
                    self.held &= !(1 << lane);
                    if self.essential & 1 << lane != 0 || self.held & self.leading == 0 {
                        return false;
                    }
                    self.fired.push(self.enabled[lane as usize]);
                }
            }
            for &fact in &relations.entry(action).gives {
                if !self.knows(fact) {
                    self.known[fact as usize / 64] |= 1 << (fact % 64);
                    for &user in relations.users(fact) {
                        if relations.entry(user).needs.iter().all(|&need| self.knows(need)) {
                            self.fired.push(user);
                        }
                    }
                }
            }
        }
        true
    }

    #[inline]
    fn knows(&self, fact: Fact) -> bool {
        self.known[fact as usize / 64] >> (fact % 64) & 1 != 0
    }
}
