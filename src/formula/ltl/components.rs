//! The strongly connected components of an automaton, and what they show to be useless.
//!
//! Every run ends up inside one component, so only the edges inside components decide acceptance.

use std::collections::BTreeSet;

use super::graph::{Edge, Graph, Promise, explore};
use super::guards::{Guard, Guards};
use super::limits::{Limited, all};
use crate::space::components;

pub struct Components<'a> {
    graph: &'a Graph,
    /// The component of each state. No edge leads to a higher number.
    pub of: Vec<usize>,
    /// The sorted states of each component.
    pub members: Vec<Vec<usize>>,
}

impl<'a> Components<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let of = components(graph.len(), |state| graph[state].iter().map(|edge| edge.target));
        let mut members = vec![Vec::new(); of.iter().max().map_or(0, |last| last + 1)];
        for (state, &component) in of.iter().enumerate() {
            members[component].push(state);
        }
        Self { graph, of, members }
    }

    /// The edges from the component's states, each with its source.
    pub fn edges(&self, component: usize) -> impl Iterator<Item = (usize, &'a Edge)> {
        let from = |&state: &usize| self.graph[state].iter().map(move |edge| (state, edge));
        self.members[component].iter().flat_map(from)
    }

    fn inner_edges(&self, component: usize) -> impl Iterator<Item = (usize, &'a Edge)> {
        self.edges(component).filter(move |(_, edge)| self.of[edge.target] == component)
    }

    pub fn has_cycle(&self, component: usize) -> bool {
        self.inner_edges(component).next().is_some()
    }

    /// Whether an accepted run can stay in the component.
    pub fn accepts(&self, component: usize, guards: &mut Guards) -> Limited<bool> {
        for promise in self.promises(component) {
            let edges = self.inner_edges(component).map(|(_, edge)| edge);
            if all(edges.map(|edge| guards.is_subset(edge.guard, edge.postpones(promise))))? {
                return Ok(false);
            }
        }
        Ok(self.has_cycle(component))
    }

    /// For each component that accepts, the promises that a run in it must be seen to keep.
    pub fn required_promises(&self, guards: &mut Guards) -> Limited<Vec<Option<Vec<Promise>>>> {
        let of_component = |component| match self.accepts(component, guards)? {
            true => self.needed_promises(component, guards).map(Some),
            false => Ok(None),
        };
        (0..self.members.len()).map(of_component).collect()
    }

    fn promises(&self, component: usize) -> BTreeSet<Promise> {
        self.inner_edges(component).flat_map(|(_, edge)| edge.postponed.keys().copied()).collect()
    }

    /// Leaves out a promise that no cycle postpones, and one that is kept whenever another is.
    fn needed_promises(&self, component: usize, guards: &mut Guards) -> Limited<Vec<Promise>> {
        let mut needed = self.promises(component);
        for promise in needed.clone() {
            let mut is_needed = self.can_postpone_for_ever(component, promise, guards)?;
            for &other in needed.iter().filter(|&&other| other != promise) {
                is_needed = is_needed && !self.is_kept_with(component, promise, other, guards)?;
            }
            if !is_needed {
                needed.remove(&promise);
            }
        }
        Ok(needed.into_iter().collect())
    }

    fn can_postpone_for_ever(
        &self,
        component: usize,
        promise: Promise,
        guards: &mut Guards,
    ) -> Limited<bool> {
        let members = &self.members[component];
        let local = |state: usize| members.partition_point(|&member| member < state);
        let mut successors = vec![Vec::new(); members.len()];
        for (source, edge) in self.inner_edges(component) {
            if guards.overlap(edge.guard, edge.postpones(promise))? {
                successors[local(source)].push(local(edge.target));
            }
        }
        let of = components(successors.len(), |state| successors[state].iter().copied());
        Ok(successors.iter().zip(&of).any(|(next, &own)| next.iter().any(|&to| of[to] == own)))
    }

    fn is_kept_with(
        &self,
        component: usize,
        promise: Promise,
        other: Promise,
        guards: &mut Guards,
    ) -> Limited<bool> {
        all(self.inner_edges(component).map(|(_, edge)| {
            let postponed = guards.and(edge.guard, edge.postpones(promise))?;
            guards.is_subset(postponed, edge.postpones(other))
        }))
    }
}

/// Drops the states from which no run is accepted. The initial one stays, if only with no edge.
pub fn trim(graph: &Graph, guards: &mut Guards) -> Limited<Graph> {
    let components = Components::new(graph);
    let mut useful = vec![false; components.members.len()];
    for component in 0..useful.len() {
        let leads_on = components.edges(component).any(|(_, e)| useful[components.of[e.target]]);
        useful[component] = leads_on || components.accepts(component, guards)?;
    }
    let is_useful = |edge: &&Edge| useful[components.of[edge.target]];
    Ok(explore(0, |&state| Ok(graph[state].iter().filter(is_useful).cloned().collect()))?.0)
}

/// Keeps only the promises that each component needs, numbered from 0, and lets the edges on no
/// accepting cycle postpone them all. States that differed in the others then look alike.
pub fn tidy_promises(graph: &Graph, guards: &mut Guards) -> Limited<Graph> {
    let components = Components::new(graph);
    let required_promises = components.required_promises(guards)?;
    let count = required_promises.iter().flatten().map(Vec::len).fold(1, usize::max);
    let mut tidy = graph.clone();
    for (edges, &component) in tidy.iter_mut().zip(&components.of) {
        for edge in edges {
            guards.budget.spend(count)?;
            let letters = match &required_promises[component] {
                Some(needed) if components.of[edge.target] == component => {
                    needed.iter().map(|&promise| edge.postpones(promise)).collect()
                }
                _ => vec![Guard::TRUE; count],
            };
            edge.postponed = (0..).map(Promise).zip(letters).collect();
        }
    }
    Ok(tidy)
}
