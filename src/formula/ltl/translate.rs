//! The stages of the translation, in order.

use super::assumptions::defer_assumptions;
use super::automaton::strength;
use super::components::{tidy_promises, trim};
use super::degeneralise::degeneralise;
use super::determinise::determinise;
use super::graph::Graph;
use super::guards::Guards;
use super::limits::TooLarge;
use super::lower::lower;
use super::minimise::minimise;
use super::simulation::reduce;
use super::tableau::tableau;
use super::terms::Terms;
use super::{Automaton, Ltl, Strength};

/// An automaton that accepts the runs on which the formula holds. To look for a counterexample,
/// translate the negation.
pub fn translate(formula: &Ltl) -> Result<Automaton, TooLarge> {
    let mut terms = Terms::new();
    let (term, propositions) = lower(formula, &mut terms)?;
    let is_obligation = terms.class(term).obligation;
    let graph = tableau(defer_assumptions(term, &mut terms)?, &mut terms)?;

    let guards = &mut terms.guards;
    let graph = try_to_reduce(trim(&graph, guards)?, guards);
    let graph = try_to_reduce(tidy_promises(&graph, guards)?, guards);
    let graph = degeneralise(&graph, guards)?;
    let mut graph = guards.attempt(|guards| minimise(&graph, guards)).unwrap_or(graph);
    // The language of a terminal automaton is an obligation too, whatever the formula looks like.
    if is_obligation || strength(&graph) == Strength::Terminal {
        let other = guards.attempt(|guards| minimise(&determinise(&graph, guards)?, guards));
        graph = other.filter(|other| other.len() <= graph.len()).unwrap_or(graph);
    }
    Automaton::new(&graph, propositions, guards)
}

fn try_to_reduce(graph: Graph, guards: &mut Guards) -> Graph {
    guards.attempt(|guards| reduce(&graph, guards)).unwrap_or(graph)
}
