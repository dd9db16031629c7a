//! Recognises the paper's fragment of CTL, however a formula is spelt.
//!
//! The eight formulas of the paper's Table 1 come down to three questions, or their negations.

use super::Quantifier::{All, Exists};
use super::ctl::not;
use super::{Ctl, is_predicate};

const TRUE: Ctl = Ctl::Constant(true);

/// `E (through U target)`.
pub struct Reachability {
    pub through: Ctl,
    pub target: Ctl,
}

/// `A (hold U goal)`, in the initial state or else in every reachable state with the trigger.
pub struct Liveness {
    pub trigger: Option<Ctl>,
    pub hold: Ctl,
    pub goal: Ctl,
}

pub enum FragmentQuestion {
    Reachability(Reachability),
    Liveness(Liveness),
}

/// The question that a formula asks, and whether the formula is its negation.
pub fn recognise(formula: &Ctl) -> Option<(FragmentQuestion, bool)> {
    let (core, negated) = match simplify(formula) {
        // Read as "it cannot be false at once", a violation has the initial state as its trace.
        predicate if is_predicate(&predicate) => {
            (Ctl::Until(Exists, Ctl::Constant(false).into(), not(predicate).into()), true)
        }
        Ctl::Not(core) => (*core, true),
        core => (core, false),
    };
    let Ctl::Until(quantifier, hold, goal) = core else { return None };
    let (hold, goal) = (*hold, *goal);
    match quantifier {
        _ if !is_predicate(&hold) => None,
        Exists if is_predicate(&goal) => Some((
            FragmentQuestion::Reachability(Reachability { through: hold, target: goal }),
            negated,
        )),
        All if is_predicate(&goal) => {
            Some((FragmentQuestion::Liveness(Liveness { trigger: None, hold, goal }), negated))
        }
        Exists if hold == TRUE => Some((FragmentQuestion::Liveness(leads_to(goal)?), !negated)),
        _ => None,
    }
}

/// Reads `p and not A<> q`, which is what refutes `p ==> q` in a reachable state.
fn leads_to(refutation: Ctl) -> Option<Liveness> {
    let (mut trigger, mut temporal): (Vec<Ctl>, Vec<Ctl>) =
        conjuncts(refutation).into_iter().partition(is_predicate);
    let (Some(Ctl::Not(inevitable)), []) = (temporal.pop(), &temporal[..]) else { return None };
    let Ctl::Until(All, hold, goal) = *inevitable else { return None };
    let trigger = if trigger.len() > 1 { Ctl::And(trigger) } else { trigger.pop().unwrap_or(TRUE) };
    let is_leads_to = *hold == TRUE && is_predicate(&goal);
    is_leads_to.then_some(Liveness { trigger: Some(trigger), hold: TRUE, goal: *goal })
}

/// An equivalent formula that joins its predicates by `not`, `and`, `X` and `U` alone, with no
/// double negation.
fn simplify(formula: &Ctl) -> Ctl {
    let eventually = |quantifier, goal: Ctl| Ctl::Until(quantifier, TRUE.into(), goal.into());
    match formula {
        Ctl::Not(operand) => not(simplify(operand)),
        Ctl::And(operands) if !is_predicate(formula) => and(operands.iter().map(simplify)),
        Ctl::Or(operands) if !is_predicate(formula) => {
            not(and(operands.iter().map(simplify).map(not)))
        }
        Ctl::Eventually(quantifier, goal) => eventually(*quantifier, simplify(goal)),
        Ctl::Always(All, invariant) => not(eventually(Exists, not(simplify(invariant)))),
        Ctl::Always(Exists, invariant) => not(eventually(All, not(simplify(invariant)))),
        Ctl::Until(quantifier, hold, goal) => {
            Ctl::Until(*quantifier, simplify(hold).into(), simplify(goal).into())
        }
        _ => formula.clone(),
    }
}

fn and(operands: impl Iterator<Item = Ctl>) -> Ctl {
    let operands: Vec<Ctl> = operands.flat_map(conjuncts).filter(|each| *each != TRUE).collect();
    <[Ctl; 1]>::try_from(operands).map_or_else(Ctl::And, |[only]| only)
}

fn conjuncts(formula: Ctl) -> Vec<Ctl> {
    match formula {
        Ctl::And(operands) => operands,
        formula => vec![formula],
    }
}
