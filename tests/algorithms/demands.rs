//! Fairness as the oracles know it: a plain list, and sets of its entries as bits.

use std::collections::BTreeSet;

use dvecheck::Fairness::{self, Strong, Weak};
use dvecheck::internals::engine::{Constraints, Origin, Path};
use fastrand::Rng;

use crate::graph::Graph;

#[derive(Clone, Debug)]
pub enum Subject {
    Process(u16),
    Action(Vec<u32>),
}

/// At most 128.
#[derive(Clone, Debug, Default)]
pub struct Demands(pub Vec<(Subject, Fairness)>);

impl Demands {
    /// The same for every process of the graph.
    pub fn of_processes(graph: &Graph, strength: Fairness) -> Self {
        let all: BTreeSet<u16> = graph.movers.iter().flatten().flatten().copied().collect();
        Self(all.into_iter().map(|process| (Subject::Process(process), strength)).collect())
    }

    /// No fairness, and weak and strong fairness of every process.
    pub fn uniform(graph: &Graph) -> [Self; 3] {
        [Self::default(), Self::of_processes(graph, Weak), Self::of_processes(graph, Strong)]
    }

    /// No fairness, weak fairness of some processes and actions, and that with a few made strong.
    /// Every second list has more than 64 entries, with those that matter anywhere among them.
    pub fn mixed(graph: &Graph, rng: &mut Rng) -> [Self; 3] {
        let all: BTreeSet<u32> = graph.transitions.iter().flatten().flatten().copied().collect();
        let mut transitions = Vec::from_iter(all);
        rng.shuffle(&mut transitions);
        let actions = transitions.chunks(rng.usize(1..=2)).map(|it| Subject::Action(it.to_vec()));
        let mut weak = Self::of_processes(graph, Weak).0;
        weak.retain(|_| rng.u8(..4) == 0);
        weak.extend(actions.filter(|_| rng.bool()).map(|action| (action, Weak)));
        let mut order = Vec::from_iter(0..weak.len());
        rng.shuffle(&mut order);
        let mut mixed = weak.clone();
        order.iter().take(4).for_each(|&at| mixed[at].1 = Strong);
        for unused in 1000..if rng.bool() { 1100 } else { 1000 } {
            let at = rng.usize(..=weak.len());
            weak.insert(at, (Subject::Action(vec![unused]), Weak));
            mixed.insert(at, (Subject::Action(vec![unused]), rng.choice([Weak, Strong]).unwrap()));
        }
        [Self::default(), Self(weak), Self(mixed)]
    }

    /// The same, as an engine takes it.
    pub fn constraints(&self) -> Option<Constraints> {
        let mut constraints = Constraints::new(Origin::Declared(format!("{self:?}")));
        for (subject, strength) in &self.0 {
            match subject {
                Subject::Process(process) => constraints.add_process(*process, *strength),
                Subject::Action(transitions) => constraints.add_action(transitions, *strength),
            }
        }
        (!self.0.is_empty()).then_some(constraints)
    }

    fn set(&self, has: impl Fn(&(Subject, Fairness)) -> bool) -> u128 {
        (0..self.0.len()).filter(|&at| has(&self.0[at])).map(|at| 1u128 << at).sum()
    }

    pub fn strong(&self) -> u128 {
        self.set(|demand| demand.1 == Strong)
    }

    /// For each step of each state, those that it serves.
    pub fn served(&self, graph: &Graph) -> Vec<Vec<u128>> {
        let by_step = |node: usize, index: usize| {
            let (processes, transitions) = graph.names(node, index);
            self.set(|(subject, _)| match subject {
                Subject::Process(process) => processes.contains(process),
                Subject::Action(own) => transitions.iter().any(|it| own.contains(it)),
            })
        };
        let nodes = graph.successors.iter().enumerate();
        nodes
            .map(|(node, all)| (0..all.len()).map(|index| by_step(node, index)).collect())
            .collect()
    }

    /// Every set of the strong ones that are served anywhere, to try as those that a cycle never
    /// enables.
    pub fn shunned_sets(&self, served: &[Vec<u128>]) -> impl Iterator<Item = u128> {
        let all = self.strong() & union(served.iter().flatten());
        std::iter::successors(Some(all), move |set| Some(set.checked_sub(1)? & all))
    }

    /// Whether a cycle is fair, given what each of its states enables and what its steps serve.
    pub fn are_met(&self, enabled: impl Iterator<Item = u128>, served: u128) -> bool {
        let (always, ever) = enabled.fold((!0, 0), |(all, any), set| (all & set, any | set));
        (always | ever & self.strong()) & !served == 0
    }

    /// Whether a path is finite, or a lasso whose turns are steps of the graph and make it fair.
    pub fn are_met_by(&self, graph: &Graph, path: &Path) -> bool {
        let Some(start) = path.loop_start.filter(|_| !self.0.is_empty()) else { return true };
        let nodes: Vec<usize> = path.states[start..].iter().map(|it| Graph::node(it)).collect();
        let served = self.served(graph);
        let taken = nodes.windows(2).zip(&path.turns).map(|(pair, &turn)| {
            let (from, targets) = (pair[0], &graph.successors[pair[0]]);
            let fits =
                |&index: &usize| targets[index] == pair[1] && graph.step(from, index) == turn;
            &served[from][(0..targets.len()).find(fits).expect("the turn is a step")]
        });
        self.are_met(nodes.iter().map(|&node| union(&served[node])), union(taken))
    }
}

pub fn union<'a>(sets: impl IntoIterator<Item = &'a u128>) -> u128 {
    sets.into_iter().fold(0, |all, set| all | set)
}
