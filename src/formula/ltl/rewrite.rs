//! Constructors of terms that simplify as they build (Etessami and Holzmann; Somenzi and Bloem).
//!
//! The rules aim at few choices in the automaton rather than at a short formula: `F` gathers its
//! cases, so that one state waits for them all, and `G` is split, so that its parts stay apart.

use super::guards::Guard;
use super::limits::Limited;
use super::terms::{Form, Term, Terms};

impl Terms {
    pub fn now(&mut self, guard: Guard) -> Limited<Term> {
        self.intern(Form::Now(guard))
    }

    pub fn and(&mut self, operands: &[Term]) -> Limited<Term> {
        let (mut now, mut next, mut at_last, mut rest) = (Guard::TRUE, vec![], vec![], vec![]);
        for part in operands.iter().flat_map(|&each| self.conjuncts(each)).collect::<Vec<_>>() {
            match self.form(part) {
                Form::Now(guard) => now = self.guards.and(now, guard)?,
                Form::Next(later) => next.push(later),
                Form::Until(Term::TRUE, goal) if self.class(goal).universal => at_last.push(goal),
                _ => rest.push(part),
            }
        }
        rest.push(self.now(now)?);
        // X p & X q = X (p & q), and F G p & F G q = F (G p & G q).
        rest.extend(self.gather(&next, Self::and, Self::next)?);
        rest.extend(self.gather(&at_last, Self::and, Self::eventually)?);
        let parts = rest.iter().flat_map(|&each| self.conjuncts(each)).collect();
        match self.without_redundant(parts, |terms, part, other| terms.implies(other, part))?[..] {
            [] => Ok(Term::TRUE),
            [only] => Ok(only),
            ref parts => self.intern(Form::And(parts.into())),
        }
    }

    pub fn or(&mut self, operands: &[Term]) -> Limited<Term> {
        let (mut now, mut next, mut goals, mut rest) = (Guard::FALSE, vec![], vec![], vec![]);
        let mut recurring = vec![];
        for case in operands.iter().flat_map(|&each| self.disjuncts(each)).collect::<Vec<_>>() {
            match self.form(case) {
                Form::Now(guard) => now = self.guards.or(now, guard)?,
                Form::Next(later) => next.push(later),
                Form::Until(Term::TRUE, goal) => goals.push(goal),
                Form::Release(Term::FALSE, body) if self.class(body).eventual => {
                    recurring.push(body);
                }
                _ => rest.push(case),
            }
        }
        rest.push(self.now(now)?);
        // X p | X q = X (p | q), G F p | G F q = G (F p | F q), and F p | F q = F (p | q).
        rest.extend(self.gather(&next, Self::or, Self::next)?);
        let recurring = self.gather(&recurring, Self::or, Self::always)?;
        // F G p | G F q = F (G p | G F q), of which `and` makes one wait for any number.
        let settles = goals.iter().any(|&goal| self.class(goal).universal);
        if settles { &mut goals } else { &mut rest }.extend(recurring);
        rest.extend(self.gather(&goals, Self::or, Self::eventually)?);
        let cases = rest.iter().flat_map(|&each| self.disjuncts(each)).collect();
        match self.without_redundant(cases, Self::implies)?[..] {
            [] => Ok(Term::FALSE),
            [only] => Ok(only),
            ref cases => self.intern(Form::Or(cases.into())),
        }
    }

    pub fn next(&mut self, operand: Term) -> Limited<Term> {
        if self.class(operand).is_suspendable() {
            return Ok(operand);
        }
        self.intern(Form::Next(operand))
    }

    pub fn until(&mut self, hold: Term, goal: Term) -> Limited<Term> {
        if self.class(goal).eventual || self.implies(hold, goal)? {
            return Ok(goal);
        }
        match (self.form(hold), self.form(goal)) {
            (Form::Now(Guard::TRUE), Form::Until(_, goal)) => self.eventually(goal),
            (Form::Now(Guard::TRUE), Form::Next(goal)) => self.delayed(Self::until, hold, goal),
            (Form::Next(hold), Form::Next(goal)) => self.delayed(Self::until, hold, goal),
            (_, Form::Until(inner, _)) if self.implies(hold, inner)? => Ok(goal),
            (Form::Now(p), Form::Now(q)) if self.guards.or(p, q)? == Guard::TRUE => {
                self.intern(Form::Until(Term::TRUE, goal))
            }
            _ => self.intern(Form::Until(hold, goal)),
        }
    }

    pub fn release(&mut self, release: Term, hold: Term) -> Limited<Term> {
        if self.class(hold).universal || self.implies(hold, release)? {
            return Ok(hold);
        }
        match (self.form(release), self.form(hold)) {
            (Form::Now(Guard::FALSE), _) => self.always(hold),
            (Form::Next(release), Form::Next(hold)) => self.delayed(Self::release, release, hold),
            (_, Form::Release(inner, _)) if self.implies(inner, release)? => Ok(hold),
            (Form::Now(p), Form::Now(q)) if !self.guards.overlap(p, q)? => self.always(hold),
            _ => self.intern(Form::Release(release, hold)),
        }
    }

    pub fn eventually(&mut self, goal: Term) -> Limited<Term> {
        self.until(Term::TRUE, goal)
    }

    pub fn always(&mut self, body: Term) -> Limited<Term> {
        if self.class(body).universal {
            return Ok(body);
        }
        match self.form(body) {
            Form::Release(_, hold) => return self.always(hold),
            Form::Next(later) => return self.delayed(Self::release, Term::FALSE, later),
            Form::And(parts) => return self.each_always(&parts),
            // G (p | G F q) = G p | G F q.
            Form::Or(cases) => {
                let (mut lasting, rest): (Vec<_>, Vec<_>) =
                    cases.iter().partition(|&&case| self.class(case).is_suspendable());
                if !lasting.is_empty() {
                    let rest = self.or(&rest)?;
                    lasting.push(self.always(rest)?);
                    return self.or(&lasting);
                }
            }
            // G F (p & F q) = G F p & G F q.
            Form::Until(Term::TRUE, goal) => {
                let (mut patient, rest): (Vec<_>, Vec<_>) =
                    self.conjuncts(goal).iter().partition(|&&part| self.class(part).eventual);
                if !patient.is_empty() {
                    let rest = self.and(&rest)?;
                    patient.push(self.eventually(rest)?);
                    return self.each_always(&patient);
                }
            }
            Form::Now(_) | Form::Until(..) | Form::Turns(_) => {}
        }
        self.intern(Form::Release(Term::FALSE, body))
    }

    fn each_always(&mut self, parts: &[Term]) -> Limited<Term> {
        let parts = parts.iter().map(|&part| self.always(part)).collect::<Limited<Vec<_>>>()?;
        self.and(&parts)
    }

    /// `X (left operator right)`.
    fn delayed(
        &mut self,
        operator: fn(&mut Self, Term, Term) -> Limited<Term>,
        left: Term,
        right: Term,
    ) -> Limited<Term> {
        let later = operator(self, left, right)?;
        self.next(later)
    }

    /// The operands, if there are any, joined and put under one operator.
    fn gather(
        &mut self,
        operands: &[Term],
        join: fn(&mut Self, &[Term]) -> Limited<Term>,
        operator: fn(&mut Self, Term) -> Limited<Term>,
    ) -> Limited<Option<Term>> {
        let joined = match operands {
            [] => return Ok(None),
            [only] => *only,
            _ => join(self, operands)?,
        };
        operator(self, joined).map(Some)
    }

    /// The operands in order, less each that another one makes needless.
    fn without_redundant(
        &mut self,
        mut operands: Vec<Term>,
        yields_to: fn(&mut Self, Term, Term) -> Limited<bool>,
    ) -> Limited<Vec<Term>> {
        self.guards.budget.spend(operands.len())?;
        operands.sort_unstable();
        operands.dedup();
        for index in (0..operands.len()).rev() {
            for other in (0..operands.len()).filter(|&other| other != index) {
                if yields_to(self, operands[index], operands[other])? {
                    operands.remove(index);
                    break;
                }
            }
        }
        Ok(operands)
    }
}
