//! Reduction by direct simulation (Etessami and Holzmann; Somenzi and Bloem).
//!
//! One state simulates another if it can answer each of its steps on the same letter, postponing no
//! more, into a state that simulates the other's target. States that simulate each other become
//! one, and an edge gives way to a sibling that simulates it.

use super::components::trim;
use super::graph::{Edge, Graph, explore, give_way, merge, pairs};
use super::guards::{Guard, Guards};
use super::limits::Limited;

pub fn reduce(graph: &Graph, guards: &mut Guards) -> Limited<Graph> {
    let above = simulators(graph, guards)?;
    let first_alike = |a: usize| (0..a).find(|&b| above[a][b] && above[b][a]).unwrap_or(a);
    let class: Vec<usize> = (0..graph.len()).map(first_alike).collect();
    let (quotient, _) = explore(0, |&state| {
        let edges = graph[state].iter().map(|edge| edge.redirected(class[edge.target]));
        let mut edges = merge(edges.collect(), guards)?;
        guards.budget.spend(edges.len().pow(2))?;
        for (worse, better) in pairs(edges.len()) {
            if above[edges[worse].target][edges[better].target] {
                give_way(&mut edges, worse, better, guards)?;
            }
        }
        Ok(edges)
    })?;
    trim(&quotient, guards)
}

/// For each state, whether each other state simulates it.
fn simulators(graph: &Graph, guards: &mut Guards) -> Limited<Vec<Vec<bool>>> {
    let count = graph.len();
    let mut above = Vec::new();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        guards.budget.spend(count * count)?;
        above.resize(count, vec![true; count]);
        // Differences travel against the edges, which mostly lead to later states.
        for (low, high) in pairs(count).map(|(a, b)| (count - 1 - a, count - 1 - b)) {
            if above[low][high] && !answers(&graph[high], &graph[low], &above, guards)? {
                above[low][high] = false;
                changed = true;
            }
        }
    }
    Ok(above)
}

fn answers(
    replies: &[Edge],
    steps: &[Edge],
    above: &[Vec<bool>],
    guards: &mut Guards,
) -> Limited<bool> {
    for step in steps {
        guards.budget.spend(replies.len())?;
        let mut unanswered = step.guard;
        for reply in replies.iter().filter(|reply| above[step.target][reply.target]) {
            let answered = reply.matches(step, unanswered, guards)?;
            unanswered = guards.minus(unanswered, answered)?;
        }
        if unanswered != Guard::FALSE {
            return Ok(false);
        }
    }
    Ok(true)
}
