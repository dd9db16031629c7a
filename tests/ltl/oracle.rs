//! The meaning of formulas and automata on a lasso, written as the definitions read.

use std::collections::BTreeSet;

use dvecheck::internals::formula::ltl::Automaton;
use dvecheck::internals::formula::{Ctl, Ltl};

/// The bit of a letter that says whether its state is a deadlock. The others are atoms.
pub const DEADLOCK: usize = 63;

#[derive(Clone, Debug)]
pub struct Lasso {
    pub letters: Vec<u64>,
    pub loop_start: usize,
}

impl Lasso {
    fn after(&self, at: usize) -> usize {
        if at + 1 < self.letters.len() { at + 1 } else { self.loop_start }
    }

    /// The positions from `at` on, until all have come.
    fn future(&self, at: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(at), |&at| Some(self.after(at))).take(self.letters.len())
    }

    fn until(&self, at: usize, hold: impl Fn(usize) -> bool, goal: impl Fn(usize) -> bool) -> bool {
        self.future(at).find(|&at| goal(at) || !hold(at)).is_some_and(&goal)
    }

    pub fn satisfies(&self, formula: &Ltl) -> bool {
        self.ltl(formula, 0)
    }

    fn ltl(&self, formula: &Ltl, at: usize) -> bool {
        match formula {
            Ltl::Now(predicate) => self.ctl(predicate, at),
            Ltl::Not(p) => !self.ltl(p, at),
            Ltl::And(all) => all.iter().all(|p| self.ltl(p, at)),
            Ltl::Or(any) => any.iter().any(|p| self.ltl(p, at)),
            Ltl::Iff(p, q) => self.ltl(p, at) == self.ltl(q, at),
            Ltl::Next(p) => self.ltl(p, self.after(at)),
            Ltl::Eventually(p) => self.future(at).any(|at| self.ltl(p, at)),
            Ltl::Always(p) => self.future(at).all(|at| self.ltl(p, at)),
            Ltl::Until(p, q) => self.until(at, |at| self.ltl(p, at), |at| self.ltl(q, at)),
            Ltl::Release(p, q) => !self.until(at, |at| !self.ltl(p, at), |at| !self.ltl(q, at)),
            Ltl::WeakUntil(p, q) => {
                self.until(at, |at| self.ltl(p, at), |at| self.ltl(q, at))
                    || self.future(at).all(|at| self.ltl(p, at))
            }
        }
    }

    /// A lasso has one run, so the quantifiers make no difference.
    pub fn ctl(&self, formula: &Ctl, at: usize) -> bool {
        match formula {
            Ctl::Constant(value) => *value,
            Ctl::Atom(atom) => self.letters[at] >> atom & 1 == 1,
            Ctl::Deadlock => self.letters[at] >> DEADLOCK == 1,
            Ctl::Not(p) => !self.ctl(p, at),
            Ctl::And(all) => all.iter().all(|p| self.ctl(p, at)),
            Ctl::Or(any) => any.iter().any(|p| self.ctl(p, at)),
            Ctl::Next(_, p) => self.ctl(p, self.after(at)),
            Ctl::Eventually(_, p) => self.future(at).any(|at| self.ctl(p, at)),
            Ctl::Always(_, p) => self.future(at).all(|at| self.ctl(p, at)),
            Ctl::Until(_, p, q) => self.until(at, |at| self.ctl(p, at), |at| self.ctl(q, at)),
        }
    }

    /// Whether the product has a reachable accepting state that can reach itself.
    pub fn is_accepted_by(&self, automaton: &Automaton) -> bool {
        let letter = |at: usize| {
            let bits = automaton.propositions.iter().map(|each| u64::from(self.ctl(each, at)));
            bits.rev().fold(0, |letter, bit| letter << 1 | bit)
        };
        let letters: Vec<u64> = (0..self.letters.len()).map(letter).collect();
        let successors = |(state, at): (usize, usize)| {
            let enabled =
                automaton.states[state].transitions.iter().filter(|t| t.admits(letters[at]));
            enabled.map(|transition| (transition.target, self.after(at))).collect()
        };
        let mut reached = beyond((0, 0), successors).into_iter();
        reached.any(|pair| {
            automaton.states[pair.0].accepting && beyond(pair, successors).contains(&pair)
        })
    }
}

/// What one step or more can reach.
pub fn beyond<T: Copy + Ord>(start: T, successors: impl Fn(T) -> Vec<T>) -> BTreeSet<T> {
    let (mut seen, mut stack) = (BTreeSet::new(), vec![start]);
    while let Some(node) = stack.pop() {
        stack.extend(successors(node).into_iter().filter(|&next| seen.insert(next)));
    }
    seen
}
