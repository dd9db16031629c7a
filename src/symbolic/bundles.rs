//! Steps that go down a diagram. There is no diagram of the transition relation: each level fixes
//! one variable, and what is left of an action is a smaller action.

use std::collections::BTreeMap;
use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::diagram::{BOTTOM, LOOKUP, Level};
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
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bundle(u32);

impl Bundle {
    /// The action that tests nothing and writes nothing.
    pub const IDENTITY: Self = Self(0);
}

/// What becomes of some actions of a bundle at its top, where the variable has some value.
#[derive(Clone, Copy)]
pub enum Move<Rest = Bundle> {
    /// The variable's new value, and what is left to do below.
    To(i32, Rest),
    /// The new value depends on lower levels, so it must be guessed, and the rest must check it.
    Guess(Term, ActionId),
}

pub struct Bundles {
    actions: IndexSet<Action, FxBuildHasher>,
    bundles: IndexSet<Box<[ActionId]>, FxBuildHasher>,
    /// The first level that each bundle reads or writes.
    tops: Vec<Level>,
    moves: FxHashMap<(Bundle, i32), Box<[Move]>>,
}

impl Action {
    fn top(&self, terms: &Terms) -> Level {
        let writes = self.writes.iter().map(|&(level, value)| level.min(terms.top(value)));
        writes.fold(terms.top(self.guard), Level::min)
    }
}

impl Bundles {
    pub fn new() -> Self {
        let (actions, bundles, tops, moves) = Default::default();
        let mut new = Self { actions, bundles, tops, moves };
        let nothing = new.action(Action { guard: Term::TRUE, writes: Box::default() });
        new.bundle(BOTTOM, vec![nothing]);
        new
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        96 * (self.actions.len() + self.bundles.len() + self.moves.len())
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

    /// One bundle for each top that the actions have, in the order of those.
    pub fn group(&mut self, terms: &Terms, actions: Vec<Action>) -> Vec<Bundle> {
        let mut by_top = BTreeMap::<Level, Vec<ActionId>>::new();
        for action in actions.into_iter().filter(|action| action.guard != Term::FALSE) {
            by_top.entry(action.top(terms)).or_default().push(self.action(action));
        }
        by_top.into_iter().map(|(top, actions)| self.bundle(top, actions)).collect()
    }

    /// The moves of a bundle where its top holds `value`. `readings` are the values that a step may
    /// then read there. The lookups that this takes are added to `work`.
    pub fn moves(
        &mut self,
        terms: &mut Terms,
        bundle: Bundle,
        value: i32,
        readings: Range<i32>,
        work: &mut usize,
    ) -> &[Move] {
        *work += 1;
        if !self.moves.contains_key(&(bundle, value)) {
            let lookups = |id: &ActionId| 4 + self.actions[id.0 as usize].writes.len() / LOOKUP;
            *work +=
                self.bundles[bundle.0 as usize].iter().map(lookups).sum::<usize>() * readings.len();
            let moves = self.find_moves(terms, bundle, value, readings);
            self.moves.insert((bundle, value), moves.into());
        }
        &self.moves[&(bundle, value)]
    }

    fn find_moves(
        &mut self,
        terms: &mut Terms,
        bundle: Bundle,
        value: i32,
        readings: Range<i32>,
    ) -> Vec<Move> {
        let (level, mut moves) = (self.top(bundle), Vec::new());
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
                    Err(term) => moves.push(Move::Guess(term, rest)),
                }
            }
        }
        let to = |((new, top), actions)| Move::To(new, self.bundle(top, actions));
        moves.extend(groups.into_iter().map(to));
        moves
    }

    /// An action that also tests that `term` has a value.
    pub fn checking(&self, terms: &mut Terms, action: ActionId, term: Term, value: i32) -> Action {
        let (action, is_right) = (&self.actions[action.0 as usize], terms.with(term, Equal, value));
        Action { guard: terms.and(action.guard, is_right), writes: action.writes.clone() }
    }
}
