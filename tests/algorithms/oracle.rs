//! The textbook meaning of CTL and of Büchi acceptance, by naive fixed points.

use dvecheck::internals::formula::{Ctl, Quantifier};
use dvecheck::internals::search::Counts;

use crate::graph::Graph;

/// For each state, whether the formula holds there.
pub fn label(graph: &Graph, formula: &Ctl) -> Vec<bool> {
    let nodes = 0..graph.successors.len();
    let each = |at: &dyn Fn(usize) -> bool| nodes.clone().map(at).collect::<Vec<_>>();
    let next = |quantifier, set: &[bool], node: usize| match quantifier {
        _ if graph.is_deadlock(node) => set[node],
        Quantifier::Exists => graph.successors[node].iter().any(|&to| set[to]),
        Quantifier::All => graph.successors[node].iter().all(|&to| set[to]),
    };
    let fixed_point = |start: bool, at: &dyn Fn(&[bool], usize) -> bool| {
        let mut set = each(&|_| start);
        while let Some(node) = nodes.clone().rev().find(|&node| at(&set, node) != set[node]) {
            (0..=node).rev().for_each(|node| set[node] = at(&set, node));
        }
        set
    };
    let all = |operands: &[Ctl]| operands.iter().map(|each| label(graph, each)).collect::<Vec<_>>();
    match formula {
        Ctl::Constant(value) => each(&|_| *value),
        Ctl::Atom(atom) => each(&|node| graph.labels[node] >> atom & 1 == 1),
        Ctl::Deadlock => each(&|node| graph.is_deadlock(node)),
        Ctl::Not(operand) => label(graph, operand).into_iter().map(|value| !value).collect(),
        Ctl::And(operands) => {
            let sets = all(operands);
            each(&|node| sets.iter().all(|set| set[node]))
        }
        Ctl::Or(operands) => {
            let sets = all(operands);
            each(&|node| sets.iter().any(|set| set[node]))
        }
        Ctl::Next(quantifier, operand) => {
            let set = label(graph, operand);
            each(&|node| next(*quantifier, &set, node))
        }
        Ctl::Eventually(quantifier, goal) => {
            let goal = label(graph, goal);
            fixed_point(false, &|set, node| goal[node] || next(*quantifier, set, node))
        }
        Ctl::Always(quantifier, hold) => {
            let hold = label(graph, hold);
            fixed_point(true, &|set, node| hold[node] && next(*quantifier, set, node))
        }
        Ctl::Until(quantifier, hold, goal) => {
            let (hold, goal) = (label(graph, hold), label(graph, goal));
            fixed_point(false, &|set, node| {
                goal[node] || hold[node] && next(*quantifier, set, node)
            })
        }
    }
}

/// The distance of each state from the nearest of `starts`.
pub fn distances(graph: &Graph, starts: &[usize]) -> Vec<Option<usize>> {
    let mut distances = vec![None; graph.successors.len()];
    let mut queue: std::collections::VecDeque<_> = starts.iter().map(|&node| (node, 0)).collect();
    while let Some((node, distance)) = queue.pop_front() {
        if distances[node].is_none() {
            distances[node] = Some(distance);
            queue.extend(graph.successors[node].iter().map(|&to| (to, distance + 1)));
        }
    }
    distances
}

pub fn reachable(graph: &Graph) -> Vec<usize> {
    let distances = distances(graph, &[0]);
    (0..distances.len()).filter(|&node| distances[node].is_some()).collect()
}

pub fn has_accepting_cycle(graph: &Graph) -> bool {
    let is_on_cycle = |node: usize| distances(graph, &graph.successors[node])[node].is_some();
    reachable(graph).into_iter().any(|node| graph.labels[node] & 1 == 1 && is_on_cycle(node))
}

pub fn counts(graph: &Graph) -> Counts {
    let nodes = reachable(graph);
    let sum = |of: &dyn Fn(usize) -> u64| nodes.iter().map(|&node| of(node)).sum::<u64>();
    let faults = sum(&|node| graph.faults[node]);
    Counts {
        states: nodes.len() as u64 + u64::from(faults > 0),
        transitions: sum(&|node| graph.successors[node].len() as u64) + faults,
        deadlocks: sum(&|node| graph.is_deadlock(node).into()) + u64::from(faults > 0),
        faults,
        alarms: 0,
    }
}
