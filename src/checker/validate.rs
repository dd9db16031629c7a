//! Checks that a path is a real run, and that it shows its verdict.
//!
//! This uses no store, no algorithm and no rewriting of the formula: only the state space, and
//! the meaning of each operator on one path. What a nested formula says of *other* paths cannot be
//! seen on this one, and is taken from the path's claims.

use std::collections::{BTreeMap, BTreeSet};

use crate::engine::{ConstraintId, Constraints, Path};
use crate::formula::ltl::Linear;
use crate::formula::{Ctl, Query, evaluate, is_predicate, may_have_path};
use crate::space::{Fairness, StateSpace, Steps, words_for};

/// Checks that `path` is a real run that is fair enough, and that it `shows` why a query has its
/// answer, if it is meant to.
pub fn validate_path(
    space: &dyn StateSpace,
    path: &Path,
    shows: Option<(Query<'_>, bool)>,
    fairness: Option<&Constraints>,
) -> Result<(), String> {
    match shows {
        Some((query, holds)) => validate(space, query, holds, path)?,
        None => validate_run(space, path)?,
    }
    fairness.map_or(Ok(()), |fairness| validate_fairness(space, fairness, path))
}

/// Checks that `path` starts in the initial state, takes real steps, and closes its loop.
pub fn validate_run(space: &dyn StateSpace, path: &Path) -> Result<(), String> {
    ends_in_deadlock(space, path).map(drop)
}

/// Checks that `path` is a real run, and that it shows why the query has the answer `holds`.
pub fn validate(
    space: &dyn StateSpace,
    query: Query<'_>,
    holds: bool,
    path: &Path,
) -> Result<(), String> {
    let run = Run { space, path, ends_in_deadlock: ends_in_deadlock(space, path)? };
    let has = |atom: usize, state: &[u64]| space.holds(atom, state) == Some(true);
    let is_shown = match query {
        Query::Explore { alarm } => alarm.is_none_or(|atom| has(atom, &path.states[run.last()])),
        Query::NoAcceptingCycle { accepting } => {
            let cycle = path.loop_start.map_or(&[][..], |start| &path.states[start..]);
            !holds && cycle.iter().any(|state| has(accepting, state))
        }
        Query::Linear(Linear { formula, .. }) => {
            let value = |predicate: &Ctl, position: usize| run.has(predicate, true, position);
            !holds
                && match path.loop_start {
                    Some(start) => !formula.holds_on(run.last(), start, value),
                    None if run.ends_in_deadlock => {
                        !formula.holds_on(run.last() + 1, run.last(), value)
                    }
                    None => formula.is_refuted_by_prefix(run.last() + 1, value),
                }
        }
        Query::Formula(formula) => {
            let mut claims = path.claims.iter().filter(|claim| is_predicate(&claim.formula));
            claims.all(|claim| run.has(&claim.formula, claim.holds, claim.position))
                && run.shows(formula, holds)[0]
        }
    };
    is_shown.then_some(()).ok_or_else(|| "the path does not show the verdict".to_owned())
}

/// Checks that the cycle of a real run, if it has one, neglects no constraint.
pub fn validate_fairness(
    space: &dyn StateSpace,
    fairness: &Constraints,
    path: &Path,
) -> Result<(), String> {
    let Some(start) = path.loop_start else { return Ok(()) };
    let cycle = &path.states[start + 1..];
    if path.turns.len() != cycle.len() {
        return Err("the path does not say who moves on its cycle".to_owned());
    }
    let (mut steps, mut chances) = (Steps::new(space), BTreeMap::<ConstraintId, usize>::new());
    for state in cycle {
        steps.clear();
        space.successors(state, &mut steps);
        for id in fairness.enabled_by(steps.names()).collect::<BTreeSet<ConstraintId>>() {
            *chances.entry(id).or_default() += 1;
        }
    }
    for id in path.turns.iter().flat_map(|&turn| fairness.served_by(turn)) {
        chances.remove(&id);
    }
    let is_due = |id, count| fairness.strength(id) == Fairness::Strong || count == cycle.len();
    match chances.into_iter().find(|&(id, count)| is_due(id, count)) {
        Some((id, _)) => Err(format!("the cycle neglects fairness constraint {}", id.0)),
        None => Ok(()),
    }
}

/// Follows the path step by step.
fn ends_in_deadlock(space: &dyn StateSpace, path: &Path) -> Result<bool, String> {
    let mut initial = vec![0; words_for(space.state_bits())];
    space.initial(&mut initial);
    if path.states.first().is_none_or(|first| **first != *initial) {
        return Err("the path does not start in the initial state".to_owned());
    }
    let (mut steps, mut is_deadlock) = (Steps::new(space), false);
    for (position, state) in path.states.iter().enumerate() {
        steps.clear();
        space.successors(state, &mut steps);
        is_deadlock = steps.len() == 0 && steps.faults() == 0;
        if let Some(next) = path.states.get(position + 1)
            && !steps.iter().any(|(step, to)| to == &**next && path.admits(position + 1, step))
        {
            return Err(format!("no step leads from state {position} to state {}", position + 1));
        }
    }
    let last = path.states.len() - 1;
    match path.loop_start {
        Some(start) if start >= last || path.states[start] != path.states[last] => {
            Err(format!("the path does not return to state {start}"))
        }
        _ => Ok(is_deadlock),
    }
}

/// A path that is known to be a real run.
struct Run<'a> {
    space: &'a dyn StateSpace,
    path: &'a Path,
    ends_in_deadlock: bool,
}

impl Run<'_> {
    fn last(&self) -> usize {
        self.path.states.len() - 1
    }

    fn has(&self, predicate: &Ctl, value: bool, position: usize) -> bool {
        let is_deadlock = self.ends_in_deadlock && position == self.last();
        let state = self.path.states.get(position);
        state.is_some_and(|state| evaluate(predicate, self.space, state, is_deadlock) == Ok(value))
    }

    fn each(&self, at: impl Fn(usize) -> bool) -> Vec<bool> {
        (0..=self.last()).map(at).collect()
    }

    /// For each position, whether the rest of the run shows that `formula` has `value` there.
    fn shows(&self, formula: &Ctl, value: bool) -> Vec<bool> {
        let everywhere = self.each(|_| true);
        match formula {
            Ctl::Not(operand) if !is_predicate(formula) => self.shows(operand, !value),
            Ctl::And(operands) | Ctl::Or(operands) if !is_predicate(formula) => {
                if matches!(formula, Ctl::And(_)) == value {
                    return self.shows_all(&operands.iter().collect::<Vec<&Ctl>>(), value);
                }
                let shown: Vec<Vec<bool>> =
                    operands.iter().map(|each| self.shows(each, value)).collect();
                self.each(|at| shown.iter().any(|shown| shown[at]))
            }
            _ if !is_predicate(formula) && !may_have_path(formula, value) => {
                self.claimed(formula, value)
            }
            Ctl::Next(_, operand) => {
                let shown = self.shows(operand, value);
                let stays = |at: usize| self.ends_in_deadlock && shown[at];
                self.each(|at| shown.get(at + 1).copied().unwrap_or_else(|| stays(at)))
            }
            Ctl::Eventually(_, operand) | Ctl::Always(_, operand) => {
                if matches!(formula, Ctl::Eventually(..)) == value {
                    until(&everywhere, self.shows(operand, value))
                } else {
                    self.for_ever(&self.allows(operand, value))
                }
            }
            Ctl::Until(_, hold, goal) if value => {
                until(&self.allows(hold, true), self.shows(goal, true))
            }
            Ctl::Until(_, hold, goal) => {
                let unmet = self.allows(goal, false);
                let broken = until(&unmet, self.shows_all(&[hold, goal], false));
                let endless = self.for_ever(&unmet);
                self.each(|at| broken[at] || endless[at])
            }
            predicate => self.each(|at| self.has(predicate, value, at)),
        }
    }

    /// One path cannot follow several temporal operands. It must show one if it can, and the
    /// others may be claimed.
    fn shows_all(&self, operands: &[&Ctl], value: bool) -> Vec<bool> {
        let shown: Vec<Vec<bool>> = operands.iter().map(|each| self.shows(each, value)).collect();
        let claimed: Vec<Vec<bool>> =
            operands.iter().map(|each| self.claimed(each, value)).collect();
        let temporal: Vec<usize> =
            (0..operands.len()).filter(|&i| !is_predicate(operands[i])).collect();
        self.each(|at| {
            (0..operands.len()).all(|i| shown[i][at] || claimed[i][at])
                && (temporal.is_empty() || temporal.iter().any(|&i| shown[i][at]))
        })
    }

    /// Where the path claims that `formula` has `value`, with or without `not`s before it.
    fn claimed(&self, formula: &Ctl, value: bool) -> Vec<bool> {
        let mut claimed = self.each(|_| false);
        for claim in &self.path.claims {
            if bare(&claim.formula, claim.holds) == bare(formula, value)
                && let Some(there) = claimed.get_mut(claim.position)
            {
                *there = true;
            }
        }
        claimed
    }

    /// Where a side condition is met, as far as this path can tell.
    fn allows(&self, formula: &Ctl, value: bool) -> Vec<bool> {
        let is_checked = is_predicate(formula);
        self.each(|at| !is_checked || self.has(formula, value, at))
    }

    /// Where the run is infinite and `condition` holds from there on.
    fn for_ever(&self, condition: &[bool]) -> Vec<bool> {
        let first_good = condition.iter().rposition(|&good| !good).map_or(0, |bad| bad + 1);
        let repeats_from = self.path.loop_start.or(self.ends_in_deadlock.then_some(self.last()));
        self.each(|at| at >= first_good && repeats_from.is_some_and(|start| start >= first_good))
    }
}

/// Where `there` is reached, at once or through positions that pass.
fn until(passes: &[bool], mut there: Vec<bool>) -> Vec<bool> {
    for at in (1..there.len()).rev() {
        there[at - 1] |= passes[at - 1] && there[at];
    }
    there
}

fn bare(formula: &Ctl, value: bool) -> (&Ctl, bool) {
    match formula {
        Ctl::Not(operand) => bare(operand, !value),
        _ => (formula, value),
    }
}
