//! Automata under construction: generalised Büchi automata that accept on their edges.
//!
//! A run is accepted unless it postpones some promise at every step from some point on. An edge
//! says on which letters it postpones each promise, so `G F p1 & .. & G F pn` is one state with one
//! edge, where an edge for each set of promises would make 2^n.

use std::collections::BTreeMap;
use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::guards::{ENTRY_STEPS, Guard, Guards};
use super::limits::{Limited, STATES, TooLarge};

/// The edges from each state, at most one to each target. State 0 is the initial one.
pub type Graph = Vec<Vec<Edge>>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Promise(pub usize);

#[derive(Clone)]
pub struct Edge<Target = usize> {
    pub target: Target,
    pub guard: Guard,
    /// The letters on which each promise is postponed. Those outside the guard mean nothing.
    pub postponed: BTreeMap<Promise, Guard>,
}

impl<Target> Edge<Target> {
    /// An edge that postpones nothing.
    pub fn new(target: Target, guard: Guard) -> Self {
        Self { target, guard, postponed: BTreeMap::new() }
    }

    /// An edge of an automaton that accepts on its states, from a state that does or does not.
    pub fn leaving(accepting: bool, target: Target, guard: Guard) -> Self {
        let postponed = (!accepting).then_some((Promise(0), Guard::TRUE));
        Self { target, guard, postponed: postponed.into_iter().collect() }
    }

    pub fn redirected<Other>(&self, target: Other) -> Edge<Other> {
        Edge { target, guard: self.guard, postponed: self.postponed.clone() }
    }

    pub fn postpones(&self, promise: Promise) -> Guard {
        self.postponed.get(&promise).copied().unwrap_or(Guard::FALSE)
    }

    /// Those `letters` on which this edge can be taken, and postpones no more than `other`.
    pub fn matches(&self, other: &Self, letters: Guard, guards: &mut Guards) -> Limited<Guard> {
        let mut letters = guards.and(letters, self.guard)?;
        for (&promise, &postponed) in &self.postponed {
            if letters == Guard::FALSE {
                break;
            }
            let worse = guards.minus(postponed, other.postpones(promise))?;
            letters = guards.minus(letters, worse)?;
        }
        Ok(letters)
    }

    /// Takes in an edge with the same ends. A promise is then kept wherever either edge keeps it,
    /// since a run that comes by again and again can take them in turns.
    fn absorb(&mut self, other: &Self, guards: &mut Guards) -> Limited<()> {
        let promises: Vec<_> = self.postponed.keys().chain(other.postponed.keys()).collect();
        let mut postponed = BTreeMap::new();
        for &promise in promises {
            let by_this = guards.imply(self.guard, self.postpones(promise))?;
            let by_other = guards.imply(other.guard, other.postpones(promise))?;
            postponed.insert(promise, guards.and(by_this, by_other)?);
        }
        self.postponed = postponed;
        self.guard = guards.or(self.guard, other.guard)?;
        Ok(())
    }
}

/// Whether a state with these edges accepts, in an automaton made by [`Edge::leaving`].
pub fn is_accepting(edges: &[Edge]) -> bool {
    edges.first().is_some_and(|edge| edge.postponed.is_empty())
}

/// The edges that can be taken, made into one for each target.
pub fn merge<Target: Ord>(
    mut edges: Vec<Edge<Target>>,
    guards: &mut Guards,
) -> Limited<Vec<Edge<Target>>> {
    edges.retain(|edge| edge.guard != Guard::FALSE);
    edges.sort_by(|left, right| left.target.cmp(&right.target));
    let mut merged: Vec<Edge<Target>> = Vec::new();
    for edge in edges {
        guards.budget.spend(ENTRY_STEPS + edge.postponed.len())?;
        match merged.last_mut() {
            Some(last) if last.target == edge.target => last.absorb(&edge, guards)?,
            _ => merged.push(edge),
        }
    }
    Ok(merged)
}

/// Takes from edge `worse` the letters on which edge `better` does as well, given that its target
/// accepts as much. Most determinism comes from here.
pub fn give_way<Target>(
    edges: &mut [Edge<Target>],
    worse: usize,
    better: usize,
    guards: &mut Guards,
) -> Limited<()> {
    let needless = edges[better].matches(&edges[worse], edges[worse].guard, guards)?;
    edges[worse].guard = guards.minus(edges[worse].guard, needless)?;
    Ok(())
}

/// The ordered pairs of different indices below `count`.
pub fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |a| (0..count).filter(move |&b| a != b).map(move |b| (a, b)))
}

/// Each item on the left with each on the right.
pub fn combinations<'a, T>(left: &'a [T], right: &'a [T]) -> impl Iterator<Item = (&'a T, &'a T)> {
    left.iter().flat_map(move |a| right.iter().map(move |b| (a, b)))
}

/// The automaton that `edges` spans from `initial`, and what each of its states stands for.
pub fn explore<Key: Eq + Hash>(
    initial: Key,
    mut edges: impl FnMut(&Key) -> Limited<Vec<Edge<Key>>>,
) -> Limited<(Graph, Vec<Key>)> {
    let (mut graph, mut keys) = (Graph::new(), IndexSet::<_, FxBuildHasher>::from_iter([initial]));
    while let Some(key) = keys.get_index(graph.len()) {
        let possible = edges(key)?.into_iter().filter(|edge| edge.guard != Guard::FALSE);
        let numbered = possible.map(|Edge { target, guard, postponed }| {
            let (target, _) = keys.insert_full(target);
            Edge { target, guard, postponed }
        });
        graph.push(numbered.collect());
        if keys.len() > STATES {
            return Err(TooLarge::States);
        }
    }
    Ok((graph, keys.into_iter().collect()))
}
