//! The deterministic automaton of an obligation (Dax, Eisinger and Klaedtke, ATVA 2007).
//!
//! For such a formula the subset construction is enough, because the runs that stay in one of its
//! components are all accepted or all rejected.

use super::components::{Components, trim};
use super::graph::{Edge, Graph, combinations, explore, merge};
use super::guards::{ENTRY_STEPS, Guard, Guards};
use super::limits::Limited;

/// `graph` must be the automaton of an obligation.
pub fn determinise(graph: &Graph, guards: &mut Guards) -> Limited<Graph> {
    let (mut subsets, _) = explore(vec![0], |subset| subset_edges(graph, subset, guards))?;
    let components = Components::new(&subsets).of;
    let accepting = accepting_components(graph, &subsets, &components, guards)?;
    for (edges, component) in subsets.iter_mut().zip(components) {
        for edge in edges {
            *edge = Edge::leaving(accepting[component], edge.target, edge.guard);
        }
    }
    trim(&subsets, guards)
}

/// Divides the letters by the set of states to which they lead from `subset`.
fn subset_edges(
    graph: &Graph,
    subset: &[usize],
    guards: &mut Guards,
) -> Limited<Vec<Edge<Vec<usize>>>> {
    let edges = subset.iter().flat_map(|&state| &graph[state]);
    let mut parts = vec![Edge::new(Vec::new(), Guard::TRUE)];
    for edge in merge(edges.map(|edge| Edge::new(edge.target, edge.guard)).collect(), guards)? {
        for Edge { target, guard, .. } in std::mem::take(&mut parts) {
            guards.budget.spend(ENTRY_STEPS)?;
            let with_edge = [&target[..], &[edge.target]].concat();
            parts.push(Edge::new(with_edge, guards.and(guard, edge.guard)?));
            parts.push(Edge::new(target, guards.minus(guard, edge.guard)?));
        }
        parts.retain(|part| part.guard != Guard::FALSE);
    }
    parts.retain(|part| !part.target.is_empty());
    Ok(parts)
}

/// Runs both automata side by side, to see in which components of `subsets` `graph` can accept.
fn accepting_components(
    graph: &Graph,
    subsets: &Graph,
    component_of: &[usize],
    guards: &mut Guards,
) -> Limited<Vec<bool>> {
    let (product, pairs) = explore((0, 0), |&(state, subset): &(usize, usize)| {
        let mut edges = Vec::new();
        for (edge, step) in combinations(&graph[state], &subsets[subset]) {
            let guard = guards.and(edge.guard, step.guard)?;
            if guard != Guard::FALSE {
                guards.budget.spend(ENTRY_STEPS)?;
                edges.push(Edge { guard, ..edge.redirected((edge.target, step.target)) });
            }
        }
        Ok(edges)
    })?;
    let (components, mut accepting) = (Components::new(&product), vec![false; subsets.len()]);
    for (component, members) in components.members.iter().enumerate() {
        let (_, subset) = pairs[members[0]];
        accepting[component_of[subset]] |= components.accepts(component, guards)?;
    }
    Ok(accepting)
}
