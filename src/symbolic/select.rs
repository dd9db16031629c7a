//! The states of a set in which terms hold.

use super::diagram::{Edge, Key, Level, Node, Operation};
use super::system::System;
use super::term::Term;

impl System<'_> {
    /// A set with the same values as `set` at its top, and new children.
    #[inline]
    pub(super) fn map_edges(
        &mut self,
        set: Node,
        mut child: impl FnMut(&mut Self, Edge) -> Node,
    ) -> Node {
        let node = self.forest.open();
        for position in self.forest.span(set) {
            let edge = self.forest.edge(position);
            let child = child(self, edge);
            self.forest.push(edge.value, child);
        }
        self.forest.close_like(node, [set])
    }

    /// Where the term is true, for some value of any choice that it reads.
    pub(super) fn select_at(&mut self, term: Term, level: Level, set: Node) -> Node {
        match term {
            Term::FALSE => return Node::EMPTY,
            _ if term == Term::TRUE || set == Node::EMPTY => return set,
            _ => {}
        }
        let key = Key(term.0, set, Node::EMPTY);
        self.forest.known(Operation::Select, key).unwrap_or_else(|| {
            let result = self.map_edges(set, |this, edge| {
                this.readings(level, edge.value).fold(Node::EMPTY, |found, reading| {
                    let rest = this.terms.residual(term, level, reading);
                    let more = this.select_at(rest, level + 1, edge.child);
                    this.forest.union(found, more)
                })
            });
            self.forest.remember(Operation::Select, key, result)
        })
    }
}
