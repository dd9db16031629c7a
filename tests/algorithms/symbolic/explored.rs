//! The graph of a DVE model, found by the interpreter, as the oracles take it.

use dvecheck::Fairness;
use dvecheck::internals::dve::interpreter::{Successor, holds, successors};
use dvecheck::internals::dve::model::{ActionId, TransitionId};
use dvecheck::internals::dve::{Model, Source};
use dvecheck::internals::logic::Property;
use indexmap::IndexSet;

use crate::demands::{Demands, Subject};
use crate::graph::Graph;
use crate::oracle;

pub struct Explored {
    pub model: Model,
    /// The valuation of each node, in breadth-first order.
    pub states: IndexSet<Vec<i32>>,
    pub graph: Graph,
}

impl Explored {
    /// `None` if there are more than `most` states.
    pub fn new(model: Model, most: usize) -> Option<Self> {
        let mut states = IndexSet::from([model.initial.clone()]);
        let (mut edges, mut movers, mut transitions, mut faults) = (vec![], vec![], vec![], vec![]);
        while let Some(state) = states.get_index(edges.len()).cloned() {
            let (mut targets, mut pairs, mut faulty) = (Vec::new(), Vec::new(), 0);
            for Successor { fired, outcome } in successors(&model, &state) {
                let Ok(next) = outcome else {
                    faulty += 1;
                    continue;
                };
                targets.push(states.insert_full(next).0);
                // The property process comes last, and is owed nothing.
                pairs.push([fired[0], *fired.get(1).unwrap_or(&fired[0])]);
            }
            let mover = |id: TransitionId| model[id].process.0 as u16;
            movers.push(pairs.iter().map(|pair| pair.map(mover)).collect());
            transitions.push(pairs.iter().map(|pair| pair.map(|id| id.0 as u32)).collect());
            edges.push(targets);
            faults.push(faulty);
            if states.len() > most {
                return None;
            }
        }
        let graph = Graph { movers, transitions, faults, ..Graph::new(edges, Vec::new()) };
        Some(Self { model, states, graph })
    }

    /// The value of a condition in each state, if the model has its names.
    pub fn values(&self, condition: &str) -> Option<Vec<bool>> {
        let text = format!("({condition}) + 0 == 1");
        let atoms = Property::parse(&Source::new("", text), &self.model, None).ok()?.atoms;
        self.states.iter().map(|state| holds(&self.model, atoms.first()?, state).ok()).collect()
    }

    /// The steps to the nearest node that passes a test.
    pub fn distance(&self, test: impl Fn(usize) -> bool) -> Option<usize> {
        oracle::distances(&self.graph, &[0])[(0..self.states.len()).find(|&node| test(node))?]
    }

    /// What the model declares, if that is kept, and what is added for every process.
    pub fn demands(&self, is_declared: bool, added: Option<Fairness>) -> Demands {
        let (model, mut demands) = (&self.model, Vec::new());
        for id in model.system().filter(|_| !model.synchronous) {
            let strengths = model[id].fairness.filter(|_| is_declared).into_iter().chain(added);
            demands.extend(strengths.map(|it| (Subject::Process(id.0 as u16), it)));
        }
        for (id, action) in model.actions.iter().enumerate().filter(|_| is_declared) {
            let all = (0..).zip(&model.transitions);
            let own = all.filter(|(_, it)| it.action == Some(ActionId(id))).map(|(it, _)| it);
            demands.extend(action.fairness.map(|it| (Subject::Action(own.collect()), it)));
        }
        Demands(demands)
    }
}
