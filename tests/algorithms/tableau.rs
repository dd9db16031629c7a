//! The textbook meaning of LTL, by the tableau of Lichtenstein and Pnueli. It knows no automaton.

use dvecheck::internals::formula::Ltl;

use crate::demands::{Demands, union};
use crate::graph::Graph;
use crate::oracle;

/// A place is a graph's state, with a guess at what each temporal subformula leaves to the next.
struct Tableau<'a> {
    graph: &'a Graph,
    temporal: Vec<&'a Ltl>,
}

fn gather<'a>(formula: &'a Ltl, temporal: &mut Vec<&'a Ltl>) {
    let is_boolean =
        matches!(formula, Ltl::Now(_) | Ltl::Not(_) | Ltl::And(_) | Ltl::Or(_) | Ltl::Iff(..));
    temporal.extend((!is_boolean && !temporal.contains(&formula)).then_some(formula));
    formula.operands().into_iter().for_each(|operand| gather(operand, temporal));
}

impl Tableau<'_> {
    fn value(&self, formula: &Ltl, place: usize) -> bool {
        let of = |operand: &Ltl| self.value(operand, place);
        let later = || place >> self.temporal.iter().position(|&f| f == formula).unwrap() & 1 == 1;
        match formula {
            Ltl::Now(predicate) => oracle::label(self.graph, predicate)[self.node(place)],
            Ltl::Not(p) => !of(p),
            Ltl::And(all) => all.iter().all(of),
            Ltl::Or(any) => any.iter().any(of),
            Ltl::Iff(p, q) => of(p) == of(q),
            Ltl::Next(_) => later(),
            Ltl::Eventually(q) => of(q) || later(),
            Ltl::Always(p) => of(p) && later(),
            Ltl::Until(p, q) | Ltl::WeakUntil(p, q) => of(q) || of(p) && later(),
            Ltl::Release(p, q) => of(q) && (of(p) || later()),
        }
    }

    fn node(&self, place: usize) -> usize {
        place >> self.temporal.len()
    }

    /// The guess that a place makes true for the one before it.
    fn fulfils(&self, place: usize) -> usize {
        let value = |f: &Ltl| self.value(if let Ltl::Next(p) = f { p } else { f }, place);
        self.temporal.iter().enumerate().map(|(bit, f)| usize::from(value(f)) << bit).sum()
    }

    /// Whether the value of `formula` here is not merely put off.
    fn settles(&self, formula: &Ltl, place: usize) -> bool {
        let of = |operand: &Ltl| self.value(operand, place);
        match formula {
            Ltl::Eventually(q) | Ltl::Until(_, q) => !of(formula) || of(q),
            Ltl::Always(q) | Ltl::Release(_, q) => of(formula) || !of(q),
            Ltl::WeakUntil(p, q) => of(formula) || !of(p) && !of(q),
            _ => true,
        }
    }

    /// The steps of a state, each with its number. A deadlock stutters, by a step that has none.
    fn steps(&self, node: usize) -> impl Iterator<Item = (usize, Option<usize>)> {
        let steps = self.graph.successors[node].iter().enumerate();
        let stutter = self.graph.is_deadlock(node).then_some((node, None));
        steps.map(|(index, &to)| (to, Some(index))).chain(stutter)
    }
}

/// Whether the formula holds on every fair, infinite run, under each fairness.
pub fn verdicts<const N: usize>(graph: &Graph, formula: &Ltl, each: &[Demands; N]) -> [bool; N] {
    let mut tableau = Tableau { graph, temporal: Vec::new() };
    gather(formula, &mut tableau.temporal);
    let guesses = 1 << tableau.temporal.len();
    let places = 0..graph.successors.len() * guesses;
    let fulfilled: Vec<usize> = places.clone().map(|place| tableau.fulfils(place)).collect();
    let edges_of = |place: usize| {
        let steps = tableau.steps(place / guesses);
        let all = steps.flat_map(|(to, who)| (0..guesses).map(move |g| (to * guesses + g, who)));
        all.filter(|&(next, _)| fulfilled[next] == place % guesses).collect::<Vec<_>>()
    };
    let edges: Vec<_> = places.clone().map(edges_of).collect();
    let targets = edges.iter().map(|edges| edges.iter().map(|edge| edge.0).collect());
    let unfolded = Graph::new(targets.collect(), Vec::new());
    let starts: Vec<usize> = (0..guesses).filter(|&at| !tableau.value(formula, at)).collect();
    let distances = oracle::distances(&unfolded, &starts);

    each.each_ref().map(|fairness| {
        let served = fairness.served(graph);
        let enabled = |place: usize| union(&served[place / guesses]);
        let refutes = |component: &Vec<usize>| {
            let steps = component.iter().flat_map(|&at| edges[at].iter().map(move |e| (at, e)));
            let inside = steps.filter(|(_, edge)| component.contains(&edge.0));
            let taken =
                inside.map(|(at, edge)| edge.1.map_or(0, |step| served[at / guesses][step]));
            let is_fair = |taken| fairness.are_met(component.iter().map(|&at| enabled(at)), taken);
            let is_settled = |f: &&Ltl| component.iter().any(|&place| tableau.settles(f, place));
            taken.reduce(|all, set| all | set).is_some_and(is_fair)
                && tableau.temporal.iter().all(is_settled)
        };
        !fairness.shunned_sets(&served).any(|shunned| {
            let allowed =
                places.clone().map(|at| distances[at].is_some() && enabled(at) & shunned == 0);
            oracle::components(&unfolded, allowed.collect()).iter().any(refutes)
        })
    })
}
