//! Predecessors, and constrained saturation (Zhao and Ciardo, ATVA 2009).
//!
//! A step cannot be undone, since it forgets what it overwrites. So its sources are sought within a
//! set, such as that of the reachable states, whose diagram is walked beside that of the targets.

use super::diagram::{Edge, Key, Level, Node, Operation};
use super::relation::{Bundle, Move, Relation};
use super::system::System;

impl System<'_> {
    /// The states of `within` that can reach `targets`, which is a part of it, and never leave it.
    pub(super) fn reaching_at(
        &mut self,
        steps: &Relation,
        level: Level,
        within: Node,
        targets: Node,
    ) -> Node {
        let Some(&own) = steps.bundles.get(level as usize) else { return targets };
        if targets == Node::EMPTY || targets == within {
            return targets;
        }
        let key = Key(steps.number, within, targets);
        self.forest.known(Operation::Reaching, key).unwrap_or_else(|| {
            let mut found = targets;
            loop {
                let saturated = self.map_edges(within, |this, edge| {
                    let targets = this.forest.child(found, edge.value);
                    this.reaching_at(steps, level + 1, edge.child, targets)
                });
                let sources =
                    own.map_or(Node::EMPTY, |it| self.preimage(it, level, within, saturated));
                found = self.forest.union(saturated, sources);
                if found == saturated {
                    self.forest.remember(
                        Operation::Reaching,
                        Key(steps.number, within, found),
                        found,
                    );
                    return self.forest.remember(Operation::Reaching, key, found);
                }
            }
        })
    }

    /// The states of `within` that have a step into `targets`.
    pub(super) fn predecessors_at(
        &mut self,
        steps: &Relation,
        level: Level,
        within: Node,
        targets: Node,
    ) -> Node {
        let Some(&own) = steps.bundles.get(level as usize) else { return Node::EMPTY };
        if within == Node::EMPTY || targets == Node::EMPTY {
            return Node::EMPTY;
        }
        let key = Key(steps.number, within, targets);
        self.forest.known(Operation::Predecessors, key).unwrap_or_else(|| {
            let result = self.map_edges(within, |this, edge| {
                let below = this.forest.child(targets, edge.value);
                let found = this.predecessors_at(steps, level + 1, edge.child, below);
                own.map_or(found, |bundle| this.add_sources(found, bundle, level, edge, targets))
            });
            self.forest.remember(Operation::Predecessors, key, result)
        })
    }

    fn preimage(&mut self, bundle: Bundle, level: Level, within: Node, targets: Node) -> Node {
        if bundle == Bundle::IDENTITY || targets == Node::EMPTY {
            return self.forest.intersection(within, targets);
        }
        let key = Key(bundle.0, within, targets);
        self.forest.known(Operation::Preimage, key).unwrap_or_else(|| {
            let result = self.map_edges(within, |this, edge| {
                this.add_sources(Node::EMPTY, bundle, level, edge, targets)
            });
            self.forest.remember(Operation::Preimage, key, result)
        })
    }

    /// `found`, with the states below an edge from which a bundle leads into `targets`.
    fn add_sources(
        &mut self,
        mut found: Node,
        bundle: Bundle,
        level: Level,
        edge: Edge,
        targets: Node,
    ) -> Node {
        let mut add = |this: &mut Self, rest: Bundle, targets: Node| {
            if found != edge.child {
                let sources = this.preimage(rest, level + 1, edge.child, targets);
                found = this.forest.union(found, sources);
            }
        };
        if self.bundles.top(bundle) > level {
            add(self, bundle, self.forest.child(targets, edge.value));
            return found;
        }
        for position in self.moves(bundle, level, edge.value) {
            match self.bundles.get(position) {
                Move::To(value, rest) => add(self, rest, self.forest.child(targets, value)),
                Move::Guess(term, rest) => {
                    self.forest.visit(targets);
                    for position in self.forest.span(targets) {
                        let Edge { value, child } = self.forest.edge(position);
                        if let Some(rest) = self.bundles.guess(&mut self.terms, term, rest, value) {
                            add(self, rest, child);
                        }
                    }
                }
            }
        }
        found
    }
}
