//! Finds a stubborn set from which no step can be left out, by deletion (Valmari, "State Space
//! Generation: Efficiency and Practicality", 1988) over guards (Laarman, Pater, van de Pol and
//! Weber, SPIN 2013).
//!
//! At first every enabled step is *held*. To *release* one is to suppose that it fires: the facts
//! that it gives become known, and no fact is ever lost. Whatever then has all its needs fires too,
//! and releases the held steps that it conflicts with. When that settles, no run that avoids the
//! held steps can disturb one of them. If none is left, the release is taken back.

use super::relations::{Eligibility, Relations};
use super::set::Set;
use crate::ir::actions::{Action, Actions, MOST_ACTIONS};
use crate::machine::bits::accelerated;

/// Some of a state's steps, one in each bit. Those past the last bit are in no stubborn set.
pub type Chosen = u64;

pub trait Chooser: Send + Sync {
    /// Those of the `enabled` actions to keep, or `None` for all.
    fn stubborn_set(&self, enabled: &[usize], facts: &[u64], room: &mut Vec<u64>)
    -> Option<Chosen>;
}

/// The deletion with the narrowest sets that will do.
pub fn chooser(actions: &Actions, relations: &Relations) -> Box<dyn Chooser> {
    match actions.facts.max(actions.all.len()).div_ceil(64) {
        ..=1 => Box::new(Deletion::<1>::new(actions, relations)),
        2 => Box::new(Deletion::<2>::new(actions, relations)),
        3..=4 => Box::new(Deletion::<4>::new(actions, relations)),
        5..=8 => Box::new(Deletion::<8>::new(actions, relations)),
        9..=16 => Box::new(Deletion::<16>::new(actions, relations)),
        17..=32 => Box::new(Deletion::<32>::new(actions, relations)),
        _ => Box::new(Deletion::<{ MOST_ACTIONS / 64 }>::new(actions, relations)),
    }
}

/// Actions go by their [places](Relations::order) here.
struct Deletion<const W: usize> {
    effects: Vec<Effect<W>>,
    /// For each fact, its colour and the actions that need it. No action needs two of one colour.
    users: Vec<(usize, Set<W>)>,
    /// For each colour, the actions that need no fact of it.
    indifferent: Vec<[u64; W]>,
    barred: Set<W>,
    leading: Set<W>,
}

struct Effect<const W: usize> {
    gives: Set<W>,
    conflicts: Set<W>,
}

/// What may happen while the held steps wait.
#[derive(Clone, Copy)]
struct Closure<const W: usize> {
    held: Set<W>,
    fired: Set<W>,
    known: Set<W>,
}

impl<const W: usize> Deletion<W> {
    fn new(actions: &Actions, relations: &Relations) -> Self {
        let in_order = || relations.order.iter().map(|&id| &actions.all[id]);
        let mut users = vec![Set::<W>::EMPTY; actions.facts];
        for (place, action) in in_order().enumerate() {
            action.needs.iter().for_each(|&fact| users[fact as usize].insert(place));
        }
        let mut indifferent: Vec<Set<W>> = vec![(0..actions.all.len()).collect()];
        let with_colour = |users: Set<W>| {
            let free = indifferent.iter().position(|&others| (users & !others).is_empty());
            let colour = free.unwrap_or(indifferent.len());
            indifferent.resize(indifferent.len().max(colour + 1), !Set::EMPTY);
            indifferent[colour] = indifferent[colour] & !users;
            (colour, users)
        };
        let effect = |(place, action): (usize, &Action)| Effect {
            gives: action.gives.iter().map(|&fact| fact as usize).collect(),
            conflicts: relations.conflicts[place].ones().collect(),
        };
        let with = |eligibility| {
            (0..actions.all.len()).filter(move |&it| relations.eligibilities[it] == eligibility)
        };
        Self {
            effects: in_order().enumerate().map(effect).collect(),
            users: users.into_iter().map(with_colour).collect(),
            indifferent: indifferent.into_iter().map(|set| set.0).collect(),
            barred: with(Eligibility::Barred).collect(),
            leading: with(Eligibility::Leading).collect(),
        }
    }

    /// `met` has, for each colour, the actions that lack no fact of it. `spare` is as long.
    #[inline(always)]
    fn delete(
        &self,
        enabled: &[usize],
        facts: Set<W>,
        met: &mut [[u64; W]],
        spare: &mut [[u64; W]],
    ) -> Option<Set<W>> {
        let choosable: Set<W> = enabled.iter().take(Chosen::BITS as usize).copied().collect();
        let held = choosable & !self.barred;
        let mut closure = Closure { held, fired: Set::EMPTY, known: facts };
        // To release one of these has been tried in vain.
        let mut essential = Set::EMPTY;
        let all = enabled.iter().copied().collect();
        if self.linked_by_conflicts(enabled[0], all) == all {
            return None;
        }
        self.learn(facts, met);
        closure = self.settle(closure, essential, met)?;
        while let Some(action) = (closure.held & !essential).last() {
            let released = self.linked_by_conflicts(action, closure.held);
            spare.copy_from_slice(met);
            match self.settle(Closure { held: closure.held & !released, ..closure }, essential, met)
            {
                Some(settled) => closure = settled,
                None => {
                    essential = essential | released;
                    met.copy_from_slice(spare);
                }
            }
        }
        (!closure.fired.is_empty()).then_some(closure.held)
    }

    /// The action, and those `among` which conflicts lead to from it. To release one releases all.
    #[inline(always)]
    fn linked_by_conflicts(&self, action: usize, among: Set<W>) -> Set<W> {
        let mut fresh = Set::from_iter([action]);
        let mut rest = among & !fresh;
        while !fresh.is_empty() && !rest.is_empty() {
            let mut disturbed = Set::EMPTY;
            fresh.for_each(|action| disturbed = disturbed | self.effects[action].conflicts);
            (fresh, rest) = (rest & disturbed, rest & !disturbed);
        }
        among & !rest
    }

    /// Fires all that is not held. `None` if that releases an essential or the last leading step.
    #[inline(always)]
    fn settle(
        &self,
        mut closure: Closure<W>,
        essential: Set<W>,
        met: &mut [[u64; W]],
    ) -> Option<Closure<W>> {
        let Closure { held, fired, known } = &mut closure;
        while !(*held & self.leading).is_empty() && (essential & !*held).is_empty() {
            let firing = met.iter().fold(!(*held | *fired), |ready, &met| ready & Set(met));
            if firing.is_empty() {
                return Some(closure);
            }
            let (mut given, mut disturbed) = (Set::EMPTY, Set::EMPTY);
            firing.for_each(|action| {
                let Effect { gives, conflicts } = &self.effects[action];
                (given, disturbed) = (given | *gives, disturbed | *conflicts);
            });
            self.learn(given & !*known, met);
            (*held, *fired, *known) = (*held & !disturbed, *fired | firing, *known | given);
        }
        None
    }

    #[inline(always)]
    fn learn(&self, facts: Set<W>, met: &mut [[u64; W]]) {
        facts.for_each(|fact| {
            let (colour, users) = self.users[fact];
            met[colour] = (Set(met[colour]) | users).0;
        });
    }
}

impl<const W: usize> Chooser for Deletion<W> {
    fn stubborn_set(
        &self,
        enabled: &[usize],
        facts: &[u64],
        room: &mut Vec<u64>,
    ) -> Option<Chosen> {
        room.resize(2 * W * self.indifferent.len(), 0);
        let (met, spare) = room.as_chunks_mut().0.split_at_mut(self.indifferent.len());
        met.copy_from_slice(&self.indifferent);
        let held = accelerated!(self.delete(enabled, Set::of_words(facts), met, spare))?;
        let bits = enabled.iter().zip(0..Chosen::BITS);
        Some(bits.map(|(&action, bit)| Chosen::from(held.contains(action)) << bit).sum())
    }
}
