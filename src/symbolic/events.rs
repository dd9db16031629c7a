//! The actions under which a node is saturated, which depend on the path that leads to it (Molnár
//! and Majzik, Petri Nets 2019).
//!
//! An action that only reads a level need not be fired there. What is left of it joins the actions
//! of the levels below, where saturation does far better than one step at a time.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::diagram::{BOTTOM, Level};
use super::relation::{Bundle, Bundles, Move, Relation};
use super::system::System;

/// The lists can multiply from level to level. Past so many, actions are fired where they start.
const MOST_PER_LEVEL: usize = 1 << 10;

/// A list of bundles, in the order of their tops.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Events(pub u32);

impl Events {
    pub const NONE: Self = Self(u32::MAX);
}

/// What some events do at one level, where the variable has some value.
#[derive(Clone)]
pub struct Division {
    /// The moves to fire there.
    pub moves: Range<u32>,
    pub below: Events,
}

#[derive(Default)]
pub struct EventLists {
    links: IndexSet<(Bundle, Events), FxBuildHasher>,
    divisions: FxHashMap<(Events, i32), Division>,
    /// For each level, how many of its divisions have made a new list.
    made: FxHashMap<Level, usize>,
}

impl EventLists {
    pub fn of(&mut self, relation: &Relation) -> Events {
        relation.bundles.iter().flatten().rfold(Events::NONE, |rest, &first| self.link(first, rest))
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        32 * (self.links.len() + self.divisions.len())
    }

    fn link(&mut self, first: Bundle, rest: Events) -> Events {
        Events(self.links.insert_full((first, rest)).0 as u32)
    }

    fn split(&self, events: Events) -> Option<(Bundle, Events)> {
        self.links.get_index(events.0 as usize).copied()
    }

    fn insert(&mut self, bundles: &Bundles, bundle: Bundle, events: Events) -> Events {
        let key = |it: Bundle| (bundles.top(it), it.0);
        match self.split(events) {
            Some((first, _)) if first == bundle => events,
            Some((first, rest)) if key(first) < key(bundle) => {
                let rest = self.insert(bundles, bundle, rest);
                self.link(first, rest)
            }
            _ => self.link(bundle, events),
        }
    }
}

impl System<'_> {
    #[inline]
    pub(super) fn divide(&mut self, events: Events, level: Level, value: i32) -> Division {
        if self.events.split(events).map_or(BOTTOM, |(first, _)| self.bundles.top(first)) > level {
            return Division { moves: 0..0, below: events };
        }
        self.events.divisions.get(&(events, value)).cloned().unwrap_or_else(|| {
            let division = self.find_division(events, level, value);
            self.events.divisions.insert((events, value), division.clone());
            division
        })
    }

    #[cold]
    fn find_division(&mut self, events: Events, level: Level, value: i32) -> Division {
        let (mut moves, mut below) = (Vec::new(), events);
        while let Some((first, rest)) =
            self.events.split(below).filter(|it| self.bundles.top(it.0) == level)
        {
            moves.extend(self.moves(first, level, value).map(|at| self.bundles.get(at)));
            below = rest;
        }
        if self.events.made.get(&level).copied().unwrap_or(0) < MOST_PER_LEVEL {
            let before = self.events.links.len();
            moves.retain(|&it| match it {
                Move::To(new, rest) if new == value => {
                    if rest != Bundle::IDENTITY {
                        below = self.events.insert(&self.bundles, rest, below);
                    }
                    false
                }
                _ => true,
            });
            *self.events.made.entry(level).or_default() +=
                usize::from(self.events.links.len() > before);
        }
        Division { moves: self.bundles.list(moves), below }
    }
}
