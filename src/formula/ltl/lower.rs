//! From a formula to a term: numbers the propositions, and pushes negations down to them.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Ltl;
use super::guards::Guard;
use super::limits::{Limited, PROPOSITIONS, TooLarge};
use super::terms::{Term, Terms};
use crate::formula::Ctl;

/// The formula as a term, and its propositions in the order in which they first occur.
pub fn lower(formula: &Ltl, terms: &mut Terms) -> Limited<(Term, Vec<Ctl>)> {
    let (propositions, lowered) = Default::default();
    let mut lowering = Lowering { terms, propositions, lowered };
    Ok((lowering.term(formula, false)?, lowering.propositions.into_iter().collect()))
}

struct Lowering<'a> {
    terms: &'a mut Terms,
    propositions: IndexSet<Ctl>,
    /// `<->` reads its operands both ways, which would otherwise double the work at each level.
    lowered: FxHashMap<(*const Ltl, bool), Term>,
}

impl Lowering<'_> {
    fn term(&mut self, formula: &Ltl, negated: bool) -> Limited<Term> {
        if let Some(&known) = self.lowered.get(&(formula as _, negated)) {
            return Ok(known);
        }
        let term = match formula {
            Ltl::Now(predicate) => self.now(predicate, negated)?,
            Ltl::Not(operand) => self.term(operand, !negated)?,
            Ltl::Iff(left, right) => {
                let if_true = [self.term(left, false)?, self.term(right, negated)?];
                let if_false = [self.term(left, true)?, self.term(right, !negated)?];
                let cases = [self.terms.and(&if_true)?, self.terms.and(&if_false)?];
                self.terms.or(&cases)?
            }
            _ => {
                let mut operands = Vec::new();
                for operand in formula.operands() {
                    operands.push(self.term(operand, negated)?);
                }
                apply(formula, negated, &operands, self.terms)?
            }
        };
        self.lowered.insert((formula, negated), term);
        Ok(term)
    }

    fn now(&mut self, predicate: &Ctl, negated: bool) -> Limited<Term> {
        let guard = self.guard(predicate)?;
        let guard = if negated { self.terms.guards.not(guard)? } else { guard };
        self.terms.now(guard)
    }

    fn guard(&mut self, predicate: &Ctl) -> Limited<Guard> {
        match predicate {
            Ctl::Constant(value) => Ok(if *value { Guard::TRUE } else { Guard::FALSE }),
            Ctl::Not(operand) => self.guard(operand).and_then(|guard| self.terms.guards.not(guard)),
            Ctl::And(operands) => operands.iter().try_fold(Guard::TRUE, |all, operand| {
                self.guard(operand).and_then(|guard| self.terms.guards.and(all, guard))
            }),
            Ctl::Or(operands) => operands.iter().try_fold(Guard::FALSE, |any, operand| {
                self.guard(operand).and_then(|guard| self.terms.guards.or(any, guard))
            }),
            proposition => match self.propositions.insert_full(proposition.clone()) {
                (PROPOSITIONS, _) => Err(TooLarge::Propositions),
                (number, _) => Ok(self.terms.guards.proposition(number)),
            },
        }
    }
}

/// Applies the operator of `formula`, or its dual to operands that are negated already.
fn apply(formula: &Ltl, dual: bool, operands: &[Term], terms: &mut Terms) -> Limited<Term> {
    match (formula, dual, operands) {
        (Ltl::And(_), false, _) | (Ltl::Or(_), true, _) => terms.and(operands),
        (Ltl::Or(_), false, _) | (Ltl::And(_), true, _) => terms.or(operands),
        (Ltl::Next(_), _, &[p]) => terms.next(p),
        (Ltl::Eventually(_), false, &[p]) | (Ltl::Always(_), true, &[p]) => terms.eventually(p),
        (Ltl::Always(_), false, &[p]) | (Ltl::Eventually(_), true, &[p]) => terms.always(p),
        (Ltl::Until(..), false, &[p, q]) | (Ltl::Release(..), true, &[p, q]) => terms.until(p, q),
        (Ltl::Release(..), false, &[p, q]) | (Ltl::Until(..), true, &[p, q]) => terms.release(p, q),
        (Ltl::WeakUntil(..), false, &[_, q]) => {
            terms.or(operands).and_then(|either| terms.release(q, either))
        }
        (Ltl::WeakUntil(..), true, &[_, q]) => {
            terms.and(operands).and_then(|both| terms.until(q, both))
        }
        _ => unreachable!("`term` deals with the other operators"),
    }
}
