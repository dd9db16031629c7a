//! The operations of sets, on nodes of one level.

use super::{Forest, Key, Node, Operation};

impl Forest<'_> {
    #[inline]
    pub fn union(&mut self, one: Node, other: Node) -> Node {
        let (one, other) = (one.min(other), one.max(other));
        if one == Node::EMPTY || one == other {
            return other;
        }
        let key = Key(0, one, other);
        self.known(Operation::Union, key).unwrap_or_else(|| {
            let result = self.merge(one, other);
            self.remember(Operation::Union, key, result)
        })
    }

    fn merge(&mut self, one: Node, other: Node) -> Node {
        let (node, mut left, mut right) = (self.open(), self.span(one), self.span(other));
        while !left.is_empty() && !right.is_empty() {
            let (a, b) = (self.edge(left.start), self.edge(right.start));
            let mut least = if a.value <= b.value { a } else { b };
            if a.value == b.value {
                least.child = self.union(a.child, b.child);
            }
            self.open.push(least);
            left.start += usize::from(a.value <= b.value);
            right.start += usize::from(b.value <= a.value);
        }
        let rest = if left.is_empty() { right } else { left };
        self.charge(self.span(other).len());
        self.open.extend_from_slice(&self.arena[rest]);
        self.close_like(node, [one, other])
    }

    pub fn intersection(&mut self, one: Node, other: Node) -> Node {
        let (one, other) = (one.min(other), one.max(other));
        if one == Node::EMPTY || one == other {
            return one;
        }
        self.edge_by_edge(Operation::Intersection, one, other, Self::intersection)
    }

    pub fn difference(&mut self, one: Node, other: Node) -> Node {
        if one == Node::EMPTY || one == other {
            return Node::EMPTY;
        }
        if other == Node::EMPTY {
            return one;
        }
        self.edge_by_edge(Operation::Difference, one, other, Self::difference)
    }

    /// An operation whose result is a subset of `one`.
    fn edge_by_edge(
        &mut self,
        operation: Operation,
        one: Node,
        other: Node,
        apply: impl Fn(&mut Self, Node, Node) -> Node,
    ) -> Node {
        let key = Key(0, one, other);
        self.known(operation, key).unwrap_or_else(|| {
            let node = self.open();
            for position in self.span(one) {
                let edge = self.edge(position);
                let child = apply(self, edge.child, self.child(other, edge.value));
                self.push(edge.value, child);
            }
            let result = self.close_like(node, [one, other]);
            self.remember(operation, key, result)
        })
    }

    /// The set of one valuation, which has a value for each level.
    pub fn singleton(&mut self, values: &[i32]) -> Node {
        values.iter().rev().fold(Node::END, |child, &value| {
            let node = self.open();
            self.push(value, child);
            self.close(node)
        })
    }

    pub fn contains(&self, node: Node, values: &[i32]) -> bool {
        values.iter().fold(node, |node, &value| self.child(node, value)) == Node::END
    }

    /// The least valuation of a set that is not empty.
    pub fn first(&self, node: Node) -> Vec<i32> {
        let first = |node: Node| self.edges(node).first();
        std::iter::successors(first(node), |edge| first(edge.child))
            .map(|edge| edge.value)
            .collect()
    }
}
