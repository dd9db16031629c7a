//! Implication that shows in the syntax (Somenzi and Bloem). It may miss one, but invents none.

use super::guards::ENTRY_STEPS;
use super::limits::{Limited, all, any};
use super::terms::{Form, Term, Terms};

/// The most rules in one chain of reasoning.
const DEPTH: usize = 24;

impl Terms {
    pub fn implies(&mut self, premise: Term, conclusion: Term) -> Limited<bool> {
        self.proves(premise, conclusion, DEPTH)
    }

    /// Whether each of the conclusions follows from one of the premises.
    pub fn imply_all(&mut self, premises: &[Term], conclusions: &[Term]) -> Limited<bool> {
        self.guards.budget.spend(1 + conclusions.len())?;
        let open = conclusions.iter().filter(|each| !premises.contains(each));
        all(open.map(|&q| any(premises.iter().map(|&p| self.implies(p, q)))))
    }

    fn proves(&mut self, premise: Term, conclusion: Term, depth: usize) -> Limited<bool> {
        self.guards.budget.spend(1)?;
        if premise == conclusion || premise == Term::FALSE || conclusion == Term::TRUE {
            return Ok(true);
        }
        if let Some(&known) = self.implications.get(&(premise, conclusion)) {
            return Ok(known);
        }
        let Some(depth) = depth.checked_sub(1) else { return Ok(false) };
        self.guards.budget.spend(ENTRY_STEPS)?;
        let proved = self.by_connective(premise, conclusion, depth)?
            || self.by_operator(premise, conclusion, depth)?;
        self.implications.insert((premise, conclusion), proved);
        Ok(proved)
    }

    fn by_connective(&mut self, p: Term, q: Term, depth: usize) -> Limited<bool> {
        match (self.form(p), self.form(q)) {
            (Form::Now(p), Form::Now(q)) => self.guards.is_subset(p, q),
            (Form::Or(cases), _) => all(cases.iter().map(|&case| self.proves(case, q, depth))),
            (_, Form::And(parts)) => all(parts.iter().map(|&part| self.proves(p, part, depth))),
            _ => {
                let parts = self.conjuncts(p).into_iter().map(|part| (part, q));
                let cases = self.disjuncts(q).into_iter().map(|case| (p, case));
                let smaller = parts.chain(cases).filter(|&pair| pair != (p, q));
                any(smaller.map(|(p, q)| self.proves(p, q, depth)))
            }
        }
    }

    fn by_operator(&mut self, p: Term, q: Term, depth: usize) -> Limited<bool> {
        let (persists, can_wait) = (self.class(p).universal, self.class(q).eventual);
        let (premise, conclusion) = (self.form(p), self.form(q));
        let mut given =
            |pairs: &[(Term, Term)]| all(pairs.iter().map(|&(p, q)| self.proves(p, q, depth)));
        let by_premise = match premise {
            Form::Next(later) | Form::Until(_, later) if can_wait => given(&[(later, q)])?,
            Form::Until(hold, goal) => given(&[(hold, q), (goal, q)])?,
            Form::Release(_, hold) => given(&[(hold, q)])?,
            _ => false,
        };
        Ok(by_premise
            || match conclusion {
                Form::Next(later) | Form::Release(_, later) if persists => given(&[(p, later)])?,
                Form::Release(release, hold) => given(&[(p, release), (p, hold)])?,
                Form::Until(_, goal) => given(&[(p, goal)])?,
                _ => false,
            }
            || match (premise, conclusion) {
                (Form::Next(a), Form::Next(b)) => given(&[(a, b)])?,
                (Form::Until(a, goal), Form::Until(b, _)) => given(&[(a, b), (goal, q)])?,
                (Form::Release(a, _), Form::Release(b, hold)) => given(&[(a, b), (p, hold)])?,
                _ => false,
            })
    }
}
