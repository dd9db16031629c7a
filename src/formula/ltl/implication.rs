//! Implication that shows in the syntax (Somenzi and Bloem). It may miss one, but invents none.

use super::guards::ENTRY_STEPS;
use super::limits::Limited;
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
        for &conclusion in conclusions.iter().filter(|each| !premises.contains(each)) {
            if !self.proves_any(premises.iter().map(|&each| (each, conclusion)), DEPTH)? {
                return Ok(false);
            }
        }
        Ok(true)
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
            (Form::Or(cases), _) => self.proves_all(cases.iter().map(|&case| (case, q)), depth),
            (_, Form::And(parts)) => self.proves_all(parts.iter().map(|&part| (p, part)), depth),
            _ => {
                let parts = self.conjuncts(p).into_iter().map(|part| (part, q));
                let cases = self.disjuncts(q).into_iter().map(|case| (p, case));
                self.proves_any(parts.chain(cases).filter(|&pair| pair != (p, q)), depth)
            }
        }
    }

    fn by_operator(&mut self, p: Term, q: Term, depth: usize) -> Limited<bool> {
        let (persists, can_wait) = (self.class(p).universal, self.class(q).eventual);
        let (premise, conclusion) = (self.form(p), self.form(q));
        let mut all = |pairs: &[(Term, Term)]| self.proves_all(pairs.iter().copied(), depth);
        let by_premise = match premise {
            Form::Next(later) | Form::Until(_, later) if can_wait => all(&[(later, q)])?,
            Form::Until(hold, goal) => all(&[(hold, q), (goal, q)])?,
            Form::Release(_, hold) => all(&[(hold, q)])?,
            _ => false,
        };
        Ok(by_premise
            || match conclusion {
                Form::Next(later) | Form::Release(_, later) if persists => all(&[(p, later)])?,
                Form::Release(release, hold) => all(&[(p, release), (p, hold)])?,
                Form::Until(_, goal) => all(&[(p, goal)])?,
                _ => false,
            }
            || match (premise, conclusion) {
                (Form::Next(a), Form::Next(b)) => all(&[(a, b)])?,
                (Form::Until(a, goal), Form::Until(b, _)) => all(&[(a, b), (goal, q)])?,
                (Form::Release(a, _), Form::Release(b, hold)) => all(&[(a, b), (p, hold)])?,
                _ => false,
            })
    }

    fn proves_all(
        &mut self,
        pairs: impl IntoIterator<Item = (Term, Term)>,
        depth: usize,
    ) -> Limited<bool> {
        for (premise, conclusion) in pairs {
            if !self.proves(premise, conclusion, depth)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn proves_any(
        &mut self,
        pairs: impl IntoIterator<Item = (Term, Term)>,
        depth: usize,
    ) -> Limited<bool> {
        for (premise, conclusion) in pairs {
            if self.proves(premise, conclusion, depth)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
