//! Says what a reduction must preserve for a property, or why none can.

use std::fmt;

use crate::dve::Model;
use crate::engine::Algorithm;
use crate::formula::ltl::Ltl;
use crate::formula::{Ctl, FragmentQuestion, Liveness, Query, Reachability, operands, recognise};
use crate::reduction::Preserve;

/// Why a search is not reduced, although that was asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    Synchronous,
    PropertyProcess,
    Next,
    Nested,
    Deadlock,
    Fairness,
    NoGraph,
    Interpreter,
    Size,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Synchronous => "a synchronous system has no interleavings to leave out",
            Self::PropertyProcess => {
                "a property process may count steps; give the property as a formula of LTL"
            }
            Self::Next => "`X` tells interleavings apart",
            Self::Nested => {
                "a formula of CTL outside the paper's fragment tells interleavings apart"
            }
            Self::Deadlock => "the formula can tell which step is the last before a deadlock",
            Self::Fairness => "whether a run is fair depends on the order of its steps",
            Self::NoGraph => "`no-graph` cannot undo only the steps that a reduction keeps",
            Self::Interpreter => "reduction needs native code",
            Self::Size => {
                "the model has too many transitions, locations or tests to relate them all"
            }
        })
    }
}

/// What a search is to do about reduction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    NotAsked,
    Preserving(Preserve),
    Barred(Obstacle),
}

impl Reduction {
    /// What can be done for a query, if reduction is asked for. `is_fair` says that only fair runs count.
    pub fn of(model: &Model, query: Query<'_>, algorithm: Algorithm, is_fair: bool) -> Self {
        to_preserve(model, query, algorithm, is_fair).map_or_else(Self::Barred, Self::Preserving)
    }

    #[must_use]
    pub(super) fn barred_by(self, obstacle: Obstacle) -> Self {
        if let Self::Preserving(_) = self { Self::Barred(obstacle) } else { self }
    }
}

fn to_preserve(
    model: &Model,
    query: Query<'_>,
    algorithm: Algorithm,
    is_fair: bool,
) -> Result<Preserve, Obstacle> {
    let preserve = match query {
        _ if model.synchronous => Err(Obstacle::Synchronous),
        _ if model.property.is_some() => Err(Obstacle::PropertyProcess),
        Query::NoAcceptingCycle { .. } => Err(Obstacle::PropertyProcess),
        Query::Explore { .. } => Ok(Preserve::Paths),
        Query::Formula(formula) => for_ctl(formula),
        // Even a prefix refutes a formula of LTL only if a run that counts goes on from it.
        Query::Linear(linear) => match linear.twin.as_ref().map(for_ctl) {
            Some(Ok(_)) => Ok(Preserve::Runs),
            _ => for_ltl(&linear.formula),
        },
    }?;
    match (preserve, is_fair, algorithm) {
        (Preserve::Runs, true, _) => Err(Obstacle::Fairness),
        (Preserve::Runs, _, Algorithm::NoGraph) => Err(Obstacle::NoGraph),
        _ => Ok(preserve),
    }
}

/// A reduction may swap the last two steps before a deadlock. The state that then stands between
/// them is like the deadlock, but for being none. That is harmless if what is looked for holds of
/// the deadlock wherever it holds of that state.
fn for_ctl(formula: &Ctl) -> Result<Preserve, Obstacle> {
    let (preserve, sought, on_the_way) = match recognise(formula).ok_or(Obstacle::Nested)?.0 {
        FragmentQuestion::Reachability(Reachability { through, target }) => {
            (Preserve::Paths, target, through)
        }
        FragmentQuestion::Liveness(Liveness { trigger, hold, goal }) => {
            (Preserve::Runs, Ctl::And([goal].into_iter().chain(trigger).collect()), hold)
        }
    };
    let is_harmless = !names_deadlock(formula)
        || (matches!(on_the_way, Ctl::Constant(_)) && !denies_deadlock(&sought, false));
    is_harmless.then_some(preserve).ok_or(Obstacle::Deadlock)
}

fn for_ltl(formula: &Ltl) -> Result<Preserve, Obstacle> {
    match formula {
        Ltl::Next(_) => Err(Obstacle::Next),
        Ltl::Now(predicate) if names_deadlock(predicate) => Err(Obstacle::Deadlock),
        _ => formula.operands().into_iter().try_fold(Preserve::Runs, |_, each| for_ltl(each)),
    }
}

fn names_deadlock(formula: &Ctl) -> bool {
    *formula == Ctl::Deadlock || operands(formula).into_iter().any(names_deadlock)
}

/// Whether `deadlock` stands under an odd number of negations.
fn denies_deadlock(predicate: &Ctl, is_negated: bool) -> bool {
    match predicate {
        Ctl::Deadlock => is_negated,
        Ctl::Not(operand) => denies_deadlock(operand, !is_negated),
        _ => operands(predicate).into_iter().any(|operand| denies_deadlock(operand, is_negated)),
    }
}
