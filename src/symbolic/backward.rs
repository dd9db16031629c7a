//! Predecessors, and constrained saturation (Zhao and Ciardo, ATVA 2009).
//!
//! A step cannot be undone, since it forgets what it overwrites. So its sources are sought within a
//! set, such as that of the reachable states, whose diagram is walked beside that of the targets.

use std::ops::Range;

use super::bundles::Move;
use super::diagram::{Edge, Key, Level, Node, Operation};
use super::events::{Division, Events};
use super::system::System;

impl System<'_> {
    /// The states of `within` that can reach `targets`, which is a part of it, and never leave it.
    pub(super) fn saturate_backward(
        &mut self,
        events: Events,
        level: Level,
        within: Node,
        targets: Node,
    ) -> Node {
        let is_trivial = events == Events::NONE || events == Events::IDENTITY;
        if is_trivial || targets == Node::EMPTY || targets == within {
            return targets;
        }
        let key = |targets: Node| Key(events.0, within, targets);
        self.forest.known(Operation::SaturateBackward, key(targets)).unwrap_or_else(|| {
            let mut found = targets;
            loop {
                let saturated = self.map_edges(within, |this, edge| {
                    let below = this.divide(events, level, edge.value).below;
                    this.saturate_backward(
                        below,
                        level + 1,
                        edge.child,
                        this.forest.child(found, edge.value),
                    )
                });
                found = self.map_edges(within, |this, edge| {
                    let moves = this.divide(events, level, edge.value).moves;
                    this.add_sources(
                        this.forest.child(saturated, edge.value),
                        moves,
                        level,
                        edge.child,
                        saturated,
                    )
                });
                self.forest.visit(within);
                if found == saturated {
                    self.forest.remember(Operation::SaturateBackward, key(found), found);
                    return self.forest.remember(Operation::SaturateBackward, key(targets), found);
                }
            }
        })
    }

    /// The states of `within` that have a step into `targets`.
    pub(super) fn preimage(
        &mut self,
        events: Events,
        level: Level,
        within: Node,
        targets: Node,
    ) -> Node {
        if events == Events::NONE || within == Node::EMPTY || targets == Node::EMPTY {
            return Node::EMPTY;
        }
        if events == Events::IDENTITY {
            return self.forest.intersection(within, targets);
        }
        let key = Key(events.0, within, targets);
        self.forest.known(Operation::Preimage, key).unwrap_or_else(|| {
            let result = self.map_edges(within, |this, Edge { value, child }| {
                let Division { below, moves } = this.divide(events, level, value);
                let found =
                    this.preimage(below, level + 1, child, this.forest.child(targets, value));
                this.add_sources(found, moves, level, child, targets)
            });
            self.forest.remember(Operation::Preimage, key, result)
        })
    }

    /// `found`, with the states of `child` from which a move leads into `targets`.
    fn add_sources(
        &mut self,
        mut found: Node,
        moves: Range<u32>,
        level: Level,
        child: Node,
        targets: Node,
    ) -> Node {
        let mut add = |this: &mut Self, rest: Events, targets: Node| {
            if found != child {
                let sources = this.preimage(rest, level + 1, child, targets);
                found = this.forest.union(found, sources);
            }
        };
        self.forest.charge(moves.len());
        for position in moves {
            match self.events.get(position) {
                Move::To(value, rest) => add(self, rest, self.forest.child(targets, value)),
                Move::Guess(term, rest) => {
                    self.forest.visit(targets);
                    for position in self.forest.span(targets) {
                        let target = self.forest.edge(position);
                        let rest = self.events.guess(&mut self.terms, term, rest, target.value);
                        add(self, rest, target.child);
                    }
                }
            }
        }
        found
    }
}
