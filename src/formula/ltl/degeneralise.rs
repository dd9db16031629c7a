//! From promises on edges to accepting states, one component at a time (Babiak, Badie, Duret-Lutz,
//! Křetínský and Strejček, SPIN 2013).
//!
//! A state is paired with a level: how many of its component's promises have been kept, in order.
//! The top level accepts, and starts again. A component that needs no promise is not copied.

use super::components::Components;
use super::graph::{Edge, Graph, Promise, explore};
use super::guards::{ENTRY_STEPS, Guard, Guards};
use super::limits::Limited;

/// How many times its cubes a guard may grow to climb several levels at once. Climbing as far as
/// the letter allows keeps the product small, but `(p1 | q1) & .. & (pn | qn)` has 2^n cubes.
const GROWTH: usize = 16;

/// A state and a level.
type LevelledState = (usize, usize);

pub fn degeneralise(graph: &Graph, guards: &mut Guards) -> Limited<Graph> {
    let components = Components::new(graph);
    let required_promises = components.required_promises(guards)?;
    let mut levels = Levels { graph, components, required_promises, entries: vec![0; graph.len()] };
    // A component may be entered at any level. A first pass shows which copies a run keeps coming back
    // to, and entering at those makes the others unreachable.
    let (first_pass, copies) = levels.build(guards)?;
    let mut ranked: Vec<_> = Components::new(&first_pass).of.into_iter().zip(copies).collect();
    ranked.sort_unstable();
    for &(_, (state, level)) in ranked.iter().rev() {
        levels.entries[state] = level;
    }
    Ok(levels.build(guards)?.0)
}

struct Levels<'a> {
    graph: &'a Graph,
    components: Components<'a>,
    required_promises: Vec<Option<Vec<Promise>>>,
    /// The level at which each state is entered from another component.
    entries: Vec<usize>,
}

impl Levels<'_> {
    fn build(&self, guards: &mut Guards) -> Limited<(Graph, Vec<LevelledState>)> {
        explore((0, self.entries[0]), |&replica| self.edges(replica, guards))
    }

    fn edges(
        &self,
        (state, level): LevelledState,
        guards: &mut Guards,
    ) -> Limited<Vec<Edge<LevelledState>>> {
        let component = self.components.of[state];
        let promises = self.required_promises[component].as_deref();
        let accepting = promises.is_some_and(|promises| level == promises.len());
        let mut edges = Vec::new();
        for edge in &self.graph[state] {
            let arrivals = match promises {
                Some(promises) if self.components.of[edge.target] == component => {
                    next_levels(edge, if accepting { 0 } else { level }, promises, guards)?
                }
                _ => vec![(self.entries[edge.target], edge.guard)],
            };
            for (level, guard) in arrivals {
                guards.budget.spend(ENTRY_STEPS)?;
                edges.push(Edge::leaving(accepting, (edge.target, level), guard));
            }
        }
        Ok(edges)
    }
}

/// The levels to which an edge leads from level `start`, each with its letters.
fn next_levels(
    edge: &Edge,
    start: usize,
    promises: &[Promise],
    guards: &mut Guards,
) -> Limited<Vec<(usize, Guard)>> {
    let most_cubes = guards.most_cubes(edge.guard).saturating_mul(GROWTH);
    let (mut arrivals, mut level, mut letters) = (Vec::new(), start, edge.guard);
    for &promise in &promises[start..] {
        let kept = guards.minus(letters, edge.postpones(promise))?;
        if kept == Guard::FALSE || (level > start && guards.most_cubes(kept) > most_cubes) {
            break;
        }
        arrivals.push((level, guards.minus(letters, kept)?));
        (level, letters) = (level + 1, kept);
    }
    arrivals.push((level, letters));
    Ok(arrivals)
}
