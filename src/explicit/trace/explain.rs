//! The trace of a nested formula.
//!
//! A path can show that something exists: that an `E` formula holds, or that an `A` formula fails.
//! The trace shows the outermost operator, claims the value of the subformula where it ends, and
//! goes on into that subformula for as long as one path can show it.

use std::iter;

use super::levels::LevelSearch;
use super::stored_path::{missing, to_path};
use super::{CycleLocation, lasso};
use crate::engine::{Claim, Path};
use crate::explicit::algorithms::fair;
use crate::explicit::algorithms::full_ctl::Labelling;
use crate::explicit::algorithms::path_rule::{LassoKind, Move};
use crate::explicit::algorithms::state_set::StateSet;
use crate::explicit::search::{CALLER, Expander, Search, Visit};
use crate::explicit::store::StateId;
use crate::formula::{Ctl, is_predicate, may_have_path};
use crate::machine::Stop;

/// The path that shows why `formula` has `value` in the initial state, if a path can.
pub fn explain<'a>(
    search: &'a Search<'a>,
    labelling: Labelling<'a>,
    formula: &'a Ctl,
    value: bool,
) -> Result<Option<Path>, Stop> {
    if !may_have_path(formula, value) {
        return Ok(None);
    }
    let path = Path { states: vec![search.initial.clone()], ..Path::default() };
    let mut explainer = Explainer { search, labelling, path };
    Ok(explainer.show(formula, value)?.then_some(explainer.path))
}

struct Explainer<'a> {
    search: &'a Search<'a>,
    labelling: Labelling<'a>,
    path: Path,
}

impl<'a> Explainer<'a> {
    /// The states where a formula has `value`.
    fn states(&mut self, formula: &'a Ctl, value: bool) -> Result<StateSet, Stop> {
        let set = self.labelling.label(formula)?;
        Ok(if value { set } else { set.complement() })
    }

    fn end(&self) -> Result<StateId, Stop> {
        self.search.id_of(self.path.end())
    }

    fn claim(&mut self, formula: &Ctl, holds: bool) {
        let position = self.path.steps();
        self.path.claims.push(Claim { position, formula: formula.clone(), holds });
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
                let there = self.states(operand, value)?;
                self.step_into(&there)?;
                self.show_all(iter::once(&**operand), value)?;
            }
            Ctl::Eventually(_, operand) | Ctl::Always(_, operand) => {
                let there = self.states(operand, value)?;
                if matches!(formula, Ctl::Eventually(..)) == value {
                    self.go(|id, _| Move::when(there.contains(id), true))?;
                    self.show_all(iter::once(&**operand), value)?;
                } else {
                    let within = self.states(formula, value)?;
                    self.stay(&within)?;
                    self.claim(operand, value);
                }
            }
            Ctl::Until(_, hold, goal) if value => {
                let (through, there) = (self.states(hold, true)?, self.states(goal, true)?);
                self.go(|id, _| Move::when(there.contains(id), through.contains(id)))?;
                self.show_all(iter::once(&**goal), true)?;
            }
            Ctl::Until(_, hold, goal) => {
                let (within, broken) = (self.states(formula, false)?, self.states(hold, false)?);
                let rule = |id, _: &Visit<'_>| match within.contains(id) {
                    true => Move::when(broken.contains(id), true),
                    false => Move::Stop,
                };
                if self.try_to_go(rule)? {
                    self.show_all([&**hold, &**goal].into_iter(), false)?;
                } else {
                    self.stay(&within)?;
                    self.claim(goal, false);
                }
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
            if self.states(operand, value)?.contains(self.end()?) {
                reasons.push(operand);
            }
        }
        let reason = reasons.into_iter().min_by_key(|operand| !may_have_path(operand, value));
        self.show_all(iter::once(reason.ok_or_else(missing)?), value)
    }

    /// Where there is no step to take, the state is a deadlock and so its own successor.
    fn step_into(&mut self, there: &StateSet) -> Result<(), Stop> {
        let mut route = vec![self.end()?];
        Expander::new(self.search, CALLER).successors(&[route[0]], |next| {
            route.extend(next.all.iter().find(|&&id| there.contains(id)));
        })?;
        self.path.append(to_path(self.search, &route)?);
        Ok(())
    }

    fn try_to_go(
        &mut self,
        rule: impl Fn(StateId, &Visit<'_>) -> Move + Sync,
    ) -> Result<bool, Stop> {
        let rule = |id, visit: &Visit<'_>, _| Ok(rule(id, visit));
        let route = LevelSearch::stored(self.search, &rule).route_from(self.end()?)?;
        let Some(route) = route else { return Ok(false) };
        self.path.append(to_path(self.search, &route)?);
        Ok(true)
    }

    fn go(&mut self, rule: impl Fn(StateId, &Visit<'_>) -> Move + Sync) -> Result<(), Stop> {
        self.try_to_go(rule)?.then_some(()).ok_or_else(missing)
    }

    /// Stays for ever within a set, from each state of which a run that counts does so.
    fn stay(&mut self, within: &StateSet) -> Result<(), Stop> {
        let to_deadlock = |id, visit: &Visit<'_>| match within.contains(id) {
            true => Move::when(visit.is_deadlock(), true),
            false => Move::Stop,
        };
        if self.try_to_go(to_deadlock)? {
            return Ok(());
        }
        let search = self.search;
        let location = match search.options.fairness {
            Some(fairness) => {
                let states = search.select(|id| within.contains(id))?;
                let component = fair::reached(search, fairness, self.end()?, states)?;
                CycleLocation::Fair(component.ok_or_else(missing)?)
            }
            None => CycleLocation::Before(within.clone()),
        };
        self.path.append(lasso(search, self.path.end(), LassoKind::Within(within), location)?);
        Ok(())
    }
}
