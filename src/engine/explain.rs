//! The trace of a nested formula.
//!
//! A path can show that something exists: that an `E` formula holds, or that an `A` formula fails.
//! The trace shows the outermost operator, claims the value of the subformula where it ends, and
//! goes on into that subformula for as long as one path can show it.

use std::iter;

use super::{Claim, Path};
use crate::formula::{Ctl, is_predicate, may_have_path};
use crate::machine::Stop;

/// A path from the initial state, which grows among states that are labelled with formulas.
pub trait LabelledPath<'a> {
    type Set;

    /// The states where a formula has `value`.
    fn states(&mut self, formula: &'a Ctl, value: bool) -> Result<Self::Set, Stop>;

    fn steps(&self) -> usize;

    fn ends_in(&self, set: &Self::Set) -> Result<bool, Stop>;

    /// Where there is no step to take, the state is a deadlock and so its own successor.
    fn step_into(&mut self, there: &Self::Set) -> Result<(), Stop>;

    /// Takes a shortest way to a set that never leaves `within`, if there is one.
    fn go(&mut self, within: &Self::Set, there: &Self::Set) -> Result<bool, Stop>;

    /// Stays for ever within a set, from each state of which a run that counts does so.
    fn stay(&mut self, within: &Self::Set) -> Result<(), Stop>;

    fn into_path(self) -> Path;
}

/// The path that shows why `formula` has `value` in the initial state, if a path can.
pub fn explain<'a>(
    path: impl LabelledPath<'a>,
    formula: &'a Ctl,
    value: bool,
) -> Result<Option<Path>, Stop> {
    let mut explainer = Explainer { path, claims: Vec::new() };
    let is_shown = may_have_path(formula, value) && explainer.show(formula, value)?;
    Ok(is_shown.then(|| Path { claims: explainer.claims, ..explainer.path.into_path() }))
}

struct Explainer<P> {
    path: P,
    claims: Vec<Claim>,
}

impl<'a, P: LabelledPath<'a>> Explainer<P> {
    fn claim(&mut self, formula: &Ctl, holds: bool) {
        self.claims.push(Claim { position: self.path.steps(), formula: formula.clone(), holds });
    }

    /// Shows that `formula` has `value` at the end of the path. False if no operator was shown.
    fn show(&mut self, formula: &'a Ctl, value: bool) -> Result<bool, Stop> {
        match formula {
            _ if is_predicate(formula) => return Ok(false),
            Ctl::Not(operand) => return self.show(operand, !value),
            Ctl::And(operands) if value => return self.show_all(operands.iter(), value),
            Ctl::Or(operands) if !value => return self.show_all(operands.iter(), value),
            Ctl::And(operands) | Ctl::Or(operands) => return self.show_one(operands, value),
            _ if !may_have_path(formula, value) => return Ok(false),
            Ctl::Next(_, operand) => {
                let there = self.path.states(operand, value)?;
                self.path.step_into(&there)?;
                self.show_all(iter::once(&**operand), value)?;
            }
            Ctl::Eventually(_, operand) | Ctl::Always(_, operand)
                if matches!(formula, Ctl::Eventually(..)) != value =>
            {
                let within = self.path.states(formula, value)?;
                self.path.stay(&within)?;
                self.claim(operand, value);
            }
            Ctl::Until(_, hold, goal) if !value => {
                let within = self.path.states(formula, false)?;
                let broken = self.path.states(hold, false)?;
                if self.path.go(&within, &broken)? {
                    self.show_all([&**hold, &**goal].into_iter(), false)?;
                } else {
                    self.path.stay(&within)?;
                    self.claim(goal, false);
                }
            }
            Ctl::Eventually(_, goal) | Ctl::Always(_, goal) | Ctl::Until(_, _, goal) => {
                let within = self.path.states(formula, value)?;
                let there = self.path.states(goal, value)?;
                self.path.go(&within, &there)?.then_some(()).ok_or_else(Stop::no_path)?;
                self.show_all(iter::once(&**goal), value)?;
            }
            Ctl::Constant(_) | Ctl::Atom(_) | Ctl::Deadlock => return Ok(false),
        }
        Ok(true)
    }

    /// Claims that each formula has `value` here, and goes on into the first that a path shows.
    fn show_all(
        &mut self,
        formulas: impl Iterator<Item = &'a Ctl> + Clone,
        value: bool,
    ) -> Result<bool, Stop> {
        formulas.clone().for_each(|formula| self.claim(formula, value));
        for formula in formulas {
            if self.show(formula, value)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Picks an operand that has `value` here, by preference one that a path shows.
    fn show_one(&mut self, operands: &'a [Ctl], value: bool) -> Result<bool, Stop> {
        let mut reasons = Vec::new();
        for operand in operands {
            let there = self.path.states(operand, value)?;
            if self.path.ends_in(&there)? {
                reasons.push(operand);
            }
        }
        let reason = reasons.into_iter().min_by_key(|operand| !may_have_path(operand, value));
        self.show_all(iter::once(reason.ok_or_else(Stop::no_path)?), value)
    }
}
