//! The textbook meaning of CTL, Büchi acceptance and fairness, by naive fixed points.

use dvecheck::internals::engine::Counts;
use dvecheck::internals::formula::{Ctl, Quantifier};

use crate::demands::{Demands, union};
use crate::graph::Graph;

/// For each state, whether the formula holds there.
pub fn label(graph: &Graph, formula: &Ctl) -> Vec<bool> {
    label_under(graph, formula, &Demands::default())
}

pub fn label_under(graph: &Graph, formula: &Ctl, fairness: &Demands) -> Vec<bool> {
    let label = |graph, formula: &Ctl| label_under(graph, formula, fairness);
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
    // Where a fair run stays within a set for ever, or until it is `stuck`.
    let stays = |within: &[bool], stuck: &dyn Fn(usize) -> bool| {
        let on_cycle = on_fair_cycle(graph, within, fairness);
        let ends = |node| on_cycle[node] || graph.is_deadlock(node) || stuck(node);
        fixed_point(false, &|set, node| {
            within[node] && (ends(node) || next(Quantifier::Exists, set, node))
        })
    };
    let opposite = |set: Vec<bool>| each(&|node| !set[node]);
    match formula {
        Ctl::Always(Quantifier::Exists, hold) if !fairness.0.is_empty() => {
            stays(&label(graph, hold), &|_| false)
        }
        Ctl::Eventually(Quantifier::All, goal) if !fairness.0.is_empty() => {
            opposite(stays(&opposite(label(graph, goal)), &|_| false))
        }
        Ctl::Until(Quantifier::All, hold, goal) if !fairness.0.is_empty() => {
            let hold = label(graph, hold);
            opposite(stays(&opposite(label(graph, goal)), &|node| !hold[node]))
        }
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

/// For each state, whether a fair cycle goes through it and stays within a set.
///
/// This tries every set of strong demands as those that the cycle never enables.
pub fn on_fair_cycle(graph: &Graph, within: &[bool], fairness: &Demands) -> Vec<bool> {
    let served = fairness.served(graph);
    let enabled = |node: usize| union(&served[node]);
    let mut on_cycle = vec![false; within.len()];
    for shunned in fairness.shunned_sets(&served) {
        let allowed = (0..within.len()).map(|node| within[node] && enabled(node) & shunned == 0);
        for component in components(graph, allowed.collect()) {
            let steps =
                component.iter().flat_map(|&at| graph.successors[at].iter().zip(&served[at]));
            let inside = steps.filter(|(to, _)| component.binary_search(to).is_ok());
            let taken = inside.map(|(_, &set)| set).reduce(|all, set| all | set);
            let each = component.iter().map(|&node| enabled(node));
            if taken.is_some_and(|taken| fairness.are_met(each, taken)) {
                component.iter().for_each(|&node| on_cycle[node] = true);
            }
        }
    }
    on_cycle
}

/// Kosaraju's algorithm. Each component is sorted.
pub fn components(graph: &Graph, allowed: Vec<bool>) -> Vec<Vec<usize>> {
    let finish = |root: usize, edges: &[Vec<usize>], unseen: &mut [bool]| {
        let (mut stack, mut finished) = (vec![(root, false)], Vec::new());
        while let Some((node, is_finished)) = stack.pop() {
            if is_finished {
                finished.push(node);
            } else if std::mem::take(&mut unseen[node]) {
                stack.push((node, true));
                stack.extend(edges[node].iter().map(|&to| (to, false)));
            }
        }
        finished
    };
    let (mut ahead, mut behind) = (allowed.clone(), allowed);
    let order: Vec<usize> =
        (0..ahead.len()).flat_map(|root| finish(root, &graph.successors, &mut ahead)).collect();
    let mut all: Vec<Vec<usize>> =
        order.iter().rev().map(|&root| finish(root, &graph.predecessors, &mut behind)).collect();
    all.iter_mut().for_each(|component| component.sort_unstable());
    all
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
