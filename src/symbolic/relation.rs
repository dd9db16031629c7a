//! Steps that go down a diagram. There is no diagram of the transition relation: each level fixes
//! one variable, and what is left of an action is a smaller action.

use std::collections::BTreeMap;
use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::diagram::{BOTTOM, Level};
use super::term::{Term, Terms};
use crate::dve::model::BinaryOp::Equal;

/// A guard, and writes in the order of their levels. All read the state before the step.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Action {
    pub guard: Term,
    pub writes: Box<[(Level, Term)]>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ActionId(u32);

/// Actions that have the same top, and so go down together.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Bundle(pub u32);

impl Bundle {
    /// The action that tests nothing and writes nothing.
    pub const IDENTITY: Self = Self(0);
}

/// What becomes of some actions of a bundle at its top, where the variable has some value.
#[derive(Clone, Copy)]
pub enum Move {
    /// The variable's new value, and what is left to do below.
    To(i32, Bundle),
    /// The new value depends on lower levels, so it must be [guessed](Bundles::guess).
    Guess(Term, ActionId),
}

/// A set of actions.
pub struct Relation {
    pub number: u32,
    /// For each level, down to the last that is the top of any, the actions whose top it is.
    pub bundles: Vec<Option<Bundle>>,
}

pub struct Bundles {
    actions: IndexSet<Action, FxBuildHasher>,
    bundles: IndexSet<Box<[ActionId]>, FxBuildHasher>,
    /// The first level that each bundle reads or writes.
    tops: Vec<Level>,
    relations: u32,
    /// For a bundle and a value, a part of `moves`.
    moves_of: FxHashMap<(Bundle, i32), Range<u32>>,
    moves: Vec<Move>,
    guesses: FxHashMap<(Term, ActionId, i32), Option<Bundle>>,
}

impl Action {
    fn top(&self, terms: &Terms) -> Level {
        let writes = self.writes.iter().map(|&(level, value)| level.min(terms.top(value)));
        writes.fold(terms.top(self.guard), Level::min)
    }
}

impl Bundles {
    pub fn new() -> Self {
        let (actions, bundles, tops, moves_of, moves, guesses) = Default::default();
        let mut new = Self { actions, bundles, tops, relations: 0, moves_of, moves, guesses };
        let nothing = new.action(Action { guard: Term::TRUE, writes: Box::default() });
        new.bundle(BOTTOM, vec![nothing]);
        new
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        96 * (self.actions.len() + self.bundles.len())
            + 48 * (self.moves.len() + self.moves_of.len())
    }

    fn action(&mut self, action: Action) -> ActionId {
        ActionId(self.actions.insert_full(action).0 as u32)
    }

    fn bundle(&mut self, top: Level, mut actions: Vec<ActionId>) -> Bundle {
        actions.sort_unstable();
        actions.dedup();
        let (index, is_new) = self.bundles.insert_full(actions.into());
        self.tops.extend(is_new.then_some(top));
        Bundle(index as u32)
    }

    #[inline]
    pub fn top(&self, bundle: Bundle) -> Level {
        self.tops[bundle.0 as usize]
    }

    pub fn relation(
        &mut self,
        terms: &Terms,
        actions: impl IntoIterator<Item = Action>,
    ) -> Relation {
        let mut by_top = BTreeMap::<Level, Vec<ActionId>>::new();
        for action in actions.into_iter().filter(|action| action.guard != Term::FALSE) {
            // A step that touches nothing can start anywhere.
            let top = Some(action.top(terms)).filter(|&top| top != BOTTOM).unwrap_or(0);
            by_top.entry(top).or_default().push(self.action(action));
        }
        let mut bundles = Vec::new();
        for (top, actions) in by_top {
            bundles.resize(top as usize, None);
            bundles.push(Some(self.bundle(top, actions)));
        }
        self.relations += 1;
        Relation { number: self.relations, bundles }
    }

    /// The positions of a bundle's moves, for [`Self::get`], where its top holds `value`.
    /// `readings` are the values that a step may then read there.
    #[inline]
    pub fn moves(
        &mut self,
        terms: &mut Terms,
        bundle: Bundle,
        value: i32,
        readings: Range<i32>,
    ) -> Range<u32> {
        self.moves_of.get(&(bundle, value)).cloned().unwrap_or_else(|| {
            let start = self.moves.len() as u32;
            self.find_moves(terms, bundle, value, readings);
            self.moves_of.insert((bundle, value), start..self.moves.len() as u32);
            start..self.moves.len() as u32
        })
    }

    /// Gives some moves their positions.
    pub fn list(&mut self, moves: Vec<Move>) -> Range<u32> {
        let start = self.moves.len() as u32;
        self.moves.extend(moves);
        start..self.moves.len() as u32
    }

    #[inline]
    pub fn get(&self, position: u32) -> Move {
        self.moves[position as usize]
    }

    #[cold]
    fn find_moves(&mut self, terms: &mut Terms, bundle: Bundle, value: i32, readings: Range<i32>) {
        let level = self.top(bundle);
        // Actions stay together only if they wait for the same level, or bundles would multiply.
        let mut groups = BTreeMap::<(i32, Level), Vec<ActionId>>::new();
        for id in self.bundles[bundle.0 as usize].clone() {
            for reading in readings.clone() {
                let action = &self.actions[id.0 as usize];
                let guard = terms.residual(action.guard, level, reading);
                if guard == Term::FALSE {
                    continue;
                }
                let residual =
                    |&(to, term): &(Level, Term)| (to, terms.residual(term, level, reading));
                let mut writes = action.writes.iter().map(residual).peekable();
                let own = writes.next_if(|&(to, _)| to == level).map(|(_, term)| term);
                let rest = Action { guard, writes: writes.collect() };
                let (top, rest) = (rest.top(terms), self.action(rest));
                match own.map_or(Ok(value), |term| terms.constant(term).ok_or(term)) {
                    Ok(new) => groups.entry((new, top)).or_default().push(rest),
                    Err(term) => self.moves.push(Move::Guess(term, rest)),
                }
            }
        }
        for ((new, top), actions) in groups {
            let rest = self.bundle(top, actions);
            self.moves.push(Move::To(new, rest));
        }
    }

    /// The rest of an action, which also tests that `term` has the value that was guessed.
    pub fn guess(
        &mut self,
        terms: &mut Terms,
        term: Term,
        rest: ActionId,
        value: i32,
    ) -> Option<Bundle> {
        if !terms.range(term).contains(value.into()) {
            return None;
        }
        self.guesses.get(&(term, rest, value)).copied().unwrap_or_else(|| {
            let mut action = self.actions[rest.0 as usize].clone();
            let is_right = terms.with(term, Equal, value);
            action.guard = terms.and(action.guard, is_right);
            let bundle = (action.guard != Term::FALSE).then(|| {
                let (top, checked) = (action.top(terms), self.action(action));
                self.bundle(top, vec![checked])
            });
            *self.guesses.entry((term, rest, value)).or_insert(bundle)
        })
    }
}
