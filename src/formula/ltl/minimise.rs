//! The last reduction, which uses that it is all the same whether a state on no cycle accepts.

use super::components::Components;
use super::graph::{Edge, Graph, is_accepting};
use super::guards::{Guard, Guards};
use super::limits::Limited;
use super::simulation::reduce;

/// Reduces an automaton that accepts on its states, trying those on no cycle both ways. If it is
/// deterministic and weak, the result is the smallest such (Löding, 2001).
pub fn minimise(graph: &Graph, guards: &mut Guards) -> Limited<Graph> {
    let ranks = ranks(graph, guards)?;
    let graph = reduce(&settle_transient(graph, |state| ranks[state].is_multiple_of(2)), guards)?;
    let graph = reduce(&settle_transient(&graph, |_| false), guards)?;
    Ok(settle_transient(&graph, |_| false))
}

/// How often a run from each state can still pass between accepting and rejecting components.
/// States that accept the same runs have the same rank, if the automaton is deterministic and weak.
fn ranks(graph: &Graph, guards: &mut Guards) -> Limited<Vec<usize>> {
    let components = Components::new(graph);
    // Even ranks accept. A missing edge leads to a rejecting sink, of rank 1.
    let mut ranks = vec![0_usize; components.members.len()];
    for (component, members) in components.members.iter().enumerate() {
        let below = components.edges(component).map(|(_, edge)| ranks[components.of[edge.target]]);
        let mut rank = below.max().unwrap_or(0);
        for &state in members {
            let letters =
                graph[state].iter().try_fold(Guard::FALSE, |all, e| guards.or(all, e.guard));
            rank = rank.max(usize::from(letters? != Guard::TRUE));
        }
        let accepts = members.iter().any(|&state| is_accepting(&graph[state]));
        let differs = components.has_cycle(component) && accepts != rank.is_multiple_of(2);
        ranks[component] = rank + usize::from(differs);
    }
    Ok(components.of.iter().map(|&component| ranks[component]).collect())
}

/// Decides afresh whether the states on no cycle accept, which changes the fate of no run.
fn settle_transient(graph: &Graph, accepts: impl Fn(usize) -> bool) -> Graph {
    let (components, mut settled) = (Components::new(graph), graph.clone());
    for component in (0..components.members.len()).filter(|&each| !components.has_cycle(each)) {
        let state = components.members[component][0];
        for edge in &mut settled[state] {
            *edge = Edge::leaving(accepts(state), edge.target, edge.guard);
        }
    }
    settled
}
