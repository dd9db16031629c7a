//! Successors, and saturation (Ciardo, Lüttgen and Siminiceanu, TACAS 2001).
//!
//! A node is *saturated* if none of its [`Events`] leads out of its set. Saturation
//! works from the bottom up, so its diagrams stay far smaller than those of a search by levels.
//!
//! The paper saturates each image as it is made. Here an image joins the states that are known,
//! and then the union is saturated, which takes half the work on BEEM: whole sets are more regular
//! than their parts, and more often met again.

use std::ops::Range;

use super::bundles::Move;
use super::diagram::{BOTTOM, Edge, Key, Level, Node, Operation};
use super::events::{Division, Events};
use super::system::System;
use super::term::Term;

impl System<'_> {
    /// All that can be reached from a set. After a pause, each call gives what it has so far.
    pub(super) fn saturate(&mut self, events: Events, level: Level, set: Node) -> Node {
        if events == Events::NONE || events == Events::IDENTITY {
            return set;
        }
        let key = |set: Node| Key(events.0, set, Node::EMPTY);
        if let Some(saturated) = self.forest.known(Operation::Saturate, key(set)) {
            return saturated;
        }
        let (node, others) = (self.forest.open_copy(set), self.grown.len());
        self.grown.extend(self.forest.edges(set).iter().map(|edge| edge.value));
        while self.grown.len() > others && !self.must_pause() {
            let value = self.grown.pop().unwrap_or_default();
            let Division { moves, below } = self.divide(events, level, value);
            let child = self.saturate(below, level + 1, self.forest.open_child(node, value));
            self.forest.replace(node, value, child);
            let moves = if self.must_pause() { 0..0 } else { moves };
            self.make_moves(moves, level, child, |this, value, rest| {
                let image = this.image(rest, level + 1, child);
                if this.forest.add(node, value, image) && !this.grown[others..].contains(&value) {
                    this.grown.push(value);
                }
            });
        }
        self.grown.truncate(others);
        let saturated = self.forest.close_like(node, [set]);
        if !self.must_pause() {
            self.forest.remember(Operation::Saturate, key(set), saturated);
            if saturated != set {
                self.forest.remember(Operation::Saturate, key(saturated), saturated);
            }
        }
        saturated
    }

    /// The states that are one step from a set, or some of them after a pause.
    #[inline]
    pub(super) fn image(&mut self, events: Events, level: Level, set: Node) -> Node {
        match events {
            Events::NONE => return Node::EMPTY,
            _ if events == Events::IDENTITY || set == Node::EMPTY => return set,
            _ => {}
        }
        let key = Key(events.0, set, Node::EMPTY);
        self.forest.known(Operation::Image, key).unwrap_or_else(|| {
            if self.must_pause() {
                return Node::EMPTY;
            }
            let node = self.forest.open();
            for position in self.forest.span(set) {
                let Edge { value, child } = self.forest.edge(position);
                let add = |this: &mut Self, value: i32, rest: Events| {
                    let image = this.image(rest, level + 1, child);
                    this.forest.add(node, value, image);
                };
                let Division { below, moves } = self.divide(events, level, value);
                add(self, value, below);
                self.make_moves(moves, level, child, add);
            }
            let result = self.forest.close_like(node, [set]);
            if self.must_pause() {
                result
            } else {
                self.forest.remember(Operation::Image, key, result)
            }
        })
    }

    /// Shows `visit` the new value of each move, with what is left to do on `child`.
    #[inline]
    fn make_moves(
        &mut self,
        moves: Range<u32>,
        level: Level,
        child: Node,
        mut visit: impl FnMut(&mut Self, i32, Events),
    ) {
        self.forest.charge(moves.len());
        for position in moves {
            match self.events.get(position) {
                Move::To(value, rest) => visit(self, value, rest),
                Move::Guess(term, rest) => {
                    let values = self.values(term, level + 1, child);
                    self.forest.visit(values);
                    for position in self.forest.span(values) {
                        let value = self.forest.edge(position).value;
                        let rest = self.events.guess(&mut self.terms, term, rest, value);
                        visit(self, value, rest);
                    }
                }
            }
        }
    }

    /// The values that a term has in a set, as the edges of a node.
    fn values(&mut self, term: Term, level: Level, set: Node) -> Node {
        if self.terms.top(term) == BOTTOM {
            let value = self.terms.constant(term);
            return self.forest.singleton(value.as_slice());
        }
        let key = Key(term.0, set, Node::EMPTY);
        self.forest.known(Operation::Values, key).unwrap_or_else(|| {
            let mut all = Node::EMPTY;
            for position in self.forest.span(set) {
                let Edge { value, child } = self.forest.edge(position);
                for reading in self.readings(level, value) {
                    let rest = self.terms.residual(term, level, reading);
                    let values = self.values(rest, level + 1, child);
                    all = self.forest.union(all, values);
                }
            }
            self.forest.remember(Operation::Values, key, all)
        })
    }

    #[inline]
    fn must_pause(&self) -> bool {
        self.is_saturating && (self.forest.meter.is_paused() || self.forest.is_collection_due())
    }
}
