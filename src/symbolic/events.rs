//! Sets of actions, as they stand at one node. That depends on the path to it (Molnár and Majzik,
//! Petri Nets 2019).
//!
//! An action that only reads a level need not be fired there. What is left of it joins the actions
//! of the levels below, where saturation does far better than one step at a time.

use std::collections::BTreeMap;
use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::bundles::{Action, ActionId, Bundle, Bundles, Move};
use super::diagram::{BOTTOM, Level};
use super::term::{Term, Terms};

/// The lists can multiply from level to level. Past so many, bundles go down one by one.
const MOST_PER_LEVEL: usize = 1 << 10;

/// A list of bundles, in the order of their tops.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Events(pub u32);

impl Events {
    pub const NONE: Self = Self(u32::MAX);
    /// The one action that tests nothing and writes nothing.
    pub const IDENTITY: Self = Self(0);
}

/// What some events do at one level, where the variable has some value.
#[derive(Clone)]
pub struct Division {
    /// What is left of those that keep the value.
    pub below: Events,
    /// The positions of the others' moves, for [`EventLists::get`].
    pub moves: Range<u32>,
}

pub struct EventLists {
    bundles: Bundles,
    links: IndexSet<(Bundle, Events), FxBuildHasher>,
    tops: Vec<Level>,
    divisions: FxHashMap<(Events, i32), Division>,
    moves: Vec<Move<Events>>,
    guesses: FxHashMap<(Term, ActionId, i32), Events>,
    /// For each level, how many of its divisions have made a new list.
    made: FxHashMap<Level, usize>,
}

impl EventLists {
    pub fn new() -> Self {
        let (links, tops, divisions, moves, guesses, made) = Default::default();
        let mut new =
            Self { bundles: Bundles::new(), links, tops, divisions, moves, guesses, made };
        new.link(Bundle::IDENTITY, Events::NONE);
        new
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        let entries =
            self.links.len() + self.divisions.len() + self.moves.len() + self.guesses.len();
        32 * entries + self.bundles.bytes()
    }

    pub fn of(&mut self, terms: &Terms, actions: Vec<Action>) -> Events {
        let bundles = self.bundles.group(terms, actions);
        bundles.into_iter().rfold(Events::NONE, |rest, first| self.link(first, rest))
    }

    #[inline]
    fn top(&self, events: Events) -> Level {
        self.tops.get(events.0 as usize).copied().unwrap_or(BOTTOM)
    }

    #[inline]
    pub fn get(&self, position: u32) -> Move<Events> {
        self.moves[position as usize]
    }

    fn link(&mut self, first: Bundle, rest: Events) -> Events {
        let (index, is_new) = self.links.insert_full((first, rest));
        self.tops.extend(is_new.then_some(self.bundles.top(first)));
        Events(index as u32)
    }

    fn insert(&mut self, bundle: Bundle, events: Events) -> Events {
        let key = |it: Bundle| (self.bundles.top(it), it);
        match self.links.get_index(events.0 as usize).copied() {
            Some((first, _)) if first == bundle => events,
            Some((first, rest)) if key(first) < key(bundle) => {
                let rest = self.insert(bundle, rest);
                self.link(first, rest)
            }
            _ => self.link(bundle, events),
        }
    }

    /// The rest of an action, which also tests that `term` has the value that was guessed.
    #[inline]
    pub fn guess(&mut self, terms: &mut Terms, term: Term, rest: ActionId, value: i32) -> Events {
        if !terms.range(term).contains(value.into()) {
            return Events::NONE;
        }
        self.guesses.get(&(term, rest, value)).copied().unwrap_or_else(|| {
            let checked = self.bundles.checking(terms, rest, term, value);
            let events = self.of(terms, vec![checked]);
            *self.guesses.entry((term, rest, value)).or_insert(events)
        })
    }

    /// The division, unless it has yet to be [worked out](Self::divide).
    #[inline]
    pub fn division(&self, events: Events, level: Level, value: i32) -> Option<Division> {
        if self.top(events) > level {
            return Some(Division { below: events, moves: 0..0 });
        }
        self.divisions.get(&(events, value)).cloned()
    }

    /// Gives the number of lookups that it took as well.
    #[cold]
    pub fn divide(
        &mut self,
        terms: &mut Terms,
        events: Events,
        value: i32,
        readings: Range<i32>,
    ) -> (Division, usize) {
        let (level, lists, start) = (self.top(events), self.links.len(), self.moves.len() as u32);
        let (mut moves, mut rest, mut work) = (Vec::new(), events, 0);
        while self.top(rest) == level {
            let first;
            (first, rest) = self.links[rest.0 as usize];
            moves.extend_from_slice(self.bundles.moves(
                terms,
                first,
                value,
                readings.clone(),
                &mut work,
            ));
        }
        let may_join = self.made.get(&level).is_none_or(|&made| made < MOST_PER_LEVEL);
        let mut joined = BTreeMap::from([(value, rest)]);
        // A list grows at its head, and a bundle's moves come in the order of their tops.
        for each in moves.into_iter().rev() {
            match each {
                Move::To(new, bundle) if may_join => {
                    let list = joined.entry(new).or_insert(Events::NONE);
                    *list = self.insert(bundle, *list);
                }
                Move::To(new, bundle) => {
                    let alone = self.link(bundle, Events::NONE);
                    self.moves.push(Move::To(new, alone));
                }
                Move::Guess(term, rest) => self.moves.push(Move::Guess(term, rest)),
            }
        }
        *self.made.entry(level).or_default() += usize::from(self.links.len() > lists);
        let below = joined.remove(&value).unwrap_or(rest);
        self.moves.extend(joined.into_iter().map(|(new, list)| Move::To(new, list)));
        let division = Division { below, moves: start..self.moves.len() as u32 };
        self.divisions.insert((events, value), division.clone());
        (division, work + self.links.len() - lists)
    }
}
