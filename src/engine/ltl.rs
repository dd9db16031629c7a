//! What every engine does with a formula of LTL, before its search and after it.

use super::{Answer, Path, Prefix};
use crate::formula::ltl::{Linear, Ltl, Strength};
use crate::formula::{Ctl, FragmentQuestion, evaluate, recognise};
use crate::machine::{Stop, catch_stop};
use crate::space::{StateSpace, Steps};

/// The cheapest method that is complete for a formula (Bloem, Ravi and Somenzi, CAV 1999).
#[derive(Clone, Copy)]
pub enum LtlMethod<'a> {
    /// That of its twin in the paper's fragment, with no product.
    Twin(&'a Ctl),
    /// Reachability of an accepting location, in the product with a terminal automaton.
    Reach,
    /// A search for an accepting cycle in the product.
    Cycle,
}

impl<'a> LtlMethod<'a> {
    pub fn of(linear: &'a Linear) -> Self {
        match (&linear.twin, linear.refuter.strength) {
            (Some(twin), _) => Self::Twin(twin),
            (None, Strength::Terminal) => Self::Reach,
            (None, _) => Self::Cycle,
        }
    }

    /// Whether it may find a [`Prefix`]. That is needed to judge the verdict, even if the user does
    /// not want to see it.
    pub fn may_find_prefix(self) -> bool {
        match self {
            Self::Twin(twin) => !matches!(
                recognise(twin),
                Some((FragmentQuestion::Liveness(asked), _)) if asked.hold == Ctl::Constant(true)
            ),
            Self::Reach => true,
            Self::Cycle => false,
        }
    }

    /// Says in an answer whether only a prefix refutes the formula.
    pub fn note_prefix(self, space: &dyn StateSpace, formula: &Ltl, answer: &mut Answer) {
        match (&answer.verdict, &mut answer.path, self) {
            _ if !self.may_find_prefix() => {}
            (Ok(false), Some(Path { loop_start: Some(_), .. }), _) | (Ok(true) | Err(_), ..) => {}
            (Ok(false), Some(path), Self::Reach) => {
                match catch_stop(|| cut_to_bad_prefix(space, formula, path)) {
                    Ok(prefix) => answer.prefix = Some(prefix),
                    Err(stop) => answer.verdict = Err(stop),
                }
            }
            (Ok(false), ..) => answer.prefix = Some(Prefix::Informative),
        }
    }
}

/// Keeps as much of a path to an accepting location as refutes the formula, if that much does.
fn cut_to_bad_prefix(
    space: &dyn StateSpace,
    formula: &Ltl,
    path: &mut Path,
) -> Result<Prefix, Stop> {
    let is_stuck = is_deadlock(space, path.end())?;
    let refutes = |&len: &usize| {
        formula.is_refuted_by_prefix(len, |predicate, at| {
            let is_deadlock = is_stuck && at == path.steps();
            evaluate(predicate, space, &path.states[at], is_deadlock) == Ok(true)
        })
    };
    // The automaton accepts one step after the state that it has read.
    let Some(len) = (path.steps().max(1)..=path.states.len()).find(refutes) else {
        return Ok(Prefix::Uninformative);
    };
    path.truncate(len);
    Ok(Prefix::Informative)
}

/// Makes a run of the system of what a product's path has shown of it.
pub fn drop_stuttering(space: &dyn StateSpace, path: &mut Path) -> Result<(), Stop> {
    if is_deadlock(space, path.end())? {
        let arrival = path.states.iter().position(|state| **state == *path.end());
        path.truncate(arrival.unwrap_or_default() + 1);
    }
    // The automaton may enter its cycle later than the system does.
    path.tighten();
    Ok(())
}

fn is_deadlock(space: &dyn StateSpace, state: &[u64]) -> Result<bool, Stop> {
    let mut steps = Steps::new(space);
    space.successors(state, &mut steps);
    if steps.is_too_narrow() {
        return Err(Stop::TooNarrow(state.into()));
    }
    Ok(steps.len() == 0 && steps.faults() == 0)
}
