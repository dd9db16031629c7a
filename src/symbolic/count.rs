//! Exact counts: the states of a set, and those of them in which terms hold.

use dashu_int::UBig;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::diagram::{BOTTOM, Edge, Level, Node, Set};
use super::system::System;
use super::term::Term;
use crate::machine::Stop;

/// The nodes of one level, each with the number of paths that lead to it.
type Prefixes = IndexMap<Node, UBig, FxBuildHasher>;

struct Counter<'s, 'a> {
    system: &'s mut System<'a>,
    sizes: FxHashMap<Node, UBig>,
    satisfying: FxHashMap<(Term, Node), UBig>,
}

impl<'a> System<'a> {
    fn counter(&mut self) -> Counter<'_, 'a> {
        Counter { system: self, sizes: FxHashMap::default(), satisfying: FxHashMap::default() }
    }

    /// The states of a set, and its nodes.
    pub fn size(&mut self, set: &Set) -> (UBig, usize) {
        let mut counter = self.counter();
        (counter.size(set.node()), counter.sizes.len())
    }

    /// For each term, the states of a set in which it holds, each once for every choice that makes
    /// it hold. A term costs only the levels that it spans.
    pub fn count_each(&mut self, terms: &[Term], set: &Set) -> Vec<UBig> {
        let top = |index: usize| {
            Some(self.terms.top(terms[index])).filter(|&it| it != BOTTOM).unwrap_or(0)
        };
        let mut pending: Vec<(Level, usize)> = (0..terms.len()).map(|it| (top(it), it)).collect();
        pending.sort_unstable();
        let (mut counter, mut counts) = (self.counter(), vec![UBig::ZERO; terms.len()]);
        let (mut level, mut prefixes) = (0, Prefixes::from_iter([(set.node(), UBig::ONE)]));
        for (top, index) in pending {
            while level < top {
                (level, prefixes) = (level + 1, counter.descend(&prefixes));
            }
            if terms[index] != Term::FALSE {
                for (&node, paths) in &prefixes {
                    counts[index] += counter.satisfying(terms[index], level, node) * paths;
                }
            }
        }
        counts
    }
}

impl Counter<'_, '_> {
    fn descend(&mut self, prefixes: &Prefixes) -> Prefixes {
        let mut below = Prefixes::default();
        for (&node, paths) in prefixes {
            self.system.forest.visit(node);
            Stop::raise_on_refusal(|| below.try_reserve(self.system.forest.span(node).len()));
            for edge in self.system.forest.edges(node) {
                *below.entry(edge.child).or_default() += paths;
            }
        }
        self.satisfying.clear();
        below
    }

    fn size(&mut self, node: Node) -> UBig {
        if node.is_terminal() {
            return UBig::from(node == Node::END);
        }
        self.sizes.get(&node).cloned().unwrap_or_else(|| {
            self.system.forest.visit(node);
            let span = self.system.forest.span(node);
            let size: UBig = span.map(|at| self.size(self.system.forest.edge(at).child)).sum();
            Stop::raise_on_refusal(|| self.sizes.try_reserve(1));
            self.sizes.insert(node, size.clone());
            size
        })
    }

    fn satisfying(&mut self, term: Term, level: Level, node: Node) -> UBig {
        let mut count = UBig::ZERO;
        if term == Term::TRUE {
            return self.size(node);
        }
        self.system.forest.visit(node);
        for position in self.system.forest.span(node) {
            let Edge { value, child } = self.system.forest.edge(position);
            let is_read = self.system.terms.top(term) == level;
            for reading in if is_read { self.system.readings(level, value) } else { 0..1 } {
                match self.system.terms.residual(term, level, reading) {
                    Term::FALSE => {}
                    Term::TRUE => count += self.size(child),
                    rest => {
                        count += self.satisfying.get(&(rest, child)).cloned().unwrap_or_else(|| {
                            let below = self.satisfying(rest, level + 1, child);
                            Stop::raise_on_refusal(|| self.satisfying.try_reserve(1));
                            self.satisfying.insert((rest, child), below.clone());
                            below
                        })
                    }
                }
            }
        }
        count
    }
}
