//! What a formula asks of a search.

use super::formula::{Formula, Origin};
use super::fused::Fused;
use super::syntax::{MIXED, Modality, Temporal, UNMIX, Until};
use crate::dve::Diagnostic;
use crate::dve::model::Expr;
use crate::formula::ltl::Linear;
use crate::formula::{Ctl, Ltl, Query};

/// The operators and atoms that `<->` may add in CTL, which spells each side out twice.
const COPIES: usize = 1 << 16;

/// What becomes of each expression in a formula, from left to right.
type Atoms<'a> = dyn FnMut(Expr, Origin) -> Ctl + 'a;

#[derive(Clone, Debug)]
pub enum Meaning {
    /// CTL, or a state predicate.
    Branching(Ctl),
    /// LTL, with its automaton.
    Linear(Box<Linear>),
}

impl Meaning {
    pub(super) fn of(
        written: &Formula,
        is_linear: bool,
        atoms: &mut Atoms,
    ) -> Result<Self, Diagnostic> {
        let Origin { source, span, .. } = &written.origin;
        let refusal = |why: String| Diagnostic::error(why).at(source, span.clone(), "");
        if !is_linear {
            let why = format!("spelt out, `<->` adds more than {COPIES} parts to this formula");
            return in_ctl(written, atoms).map(Self::Branching).ok_or_else(|| refusal(why));
        }
        if let Some(quantified) = written.first_quantified() {
            return Err(mixed(written.first_bare().unwrap_or(written), quantified));
        }
        let linear = Linear::new(ltl(Fused::new(written.clone()), atoms)).map_err(|cause| {
            refusal(cause.to_string())
                .help("check the parts of a conjunction one by one, and leave fairness to `--fair`")
        });
        Ok(Self::Linear(linear?.into()))
    }

    pub fn query(&self) -> Query<'_> {
        match self {
            Self::Branching(formula) => Query::Formula(formula),
            Self::Linear(linear) => Query::Linear(linear),
        }
    }

    /// The formula in CTL. For LTL that is its twin, if it has one.
    pub fn as_ctl(&self) -> Option<&Ctl> {
        match self {
            Self::Branching(formula) => Some(formula),
            Self::Linear(linear) => linear.twin.as_ref(),
        }
    }
}

/// The automaton and the twin follow from the formula.
impl PartialEq for Meaning {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Branching(one), Self::Branching(other)) => one == other,
            (Self::Linear(one), Self::Linear(other)) => one.formula == other.formula,
            _ => false,
        }
    }
}

fn mixed(linear: &Formula, quantified: &Formula) -> Diagnostic {
    let places = [(&linear.origin, "LTL"), (&quantified.origin, "CTL")];
    let at = |error: Diagnostic, (place, label): (&Origin, &str)| {
        error.at(&place.source, place.span.clone(), label)
    };
    places.into_iter().fold(Diagnostic::error(MIXED), at).help(UNMIX)
}

/// A formula with no bare operator, unless it would grow too large.
pub(super) fn in_ctl(written: &Formula, atoms: &mut Atoms) -> Option<Ctl> {
    let fused = Fused::new(written.clone());
    (copies(&fused, 1) <= COPIES).then(|| ctl(fused, atoms))
}

/// The parts that `<->` adds to a formula which is itself spelt out so many `times`.
fn copies(formula: &Fused, times: usize) -> usize {
    let inner = if let Fused::Iff(_) = formula { times.saturating_mul(2) } else { times };
    let operands = formula.operands().iter();
    operands.fold(times - 1, |sum, operand| sum.saturating_add(copies(operand, inner)))
}

fn ctl(formula: Fused, atoms: &mut Atoms) -> Ctl {
    let mut convert = |operand| ctl(operand, atoms);
    match formula {
        Fused::Constant(value) => Ctl::Constant(value),
        Fused::Plain(expr, origin) => atoms(expr, origin),
        Fused::Label(number) => Ctl::Atom(number),
        Fused::Deadlock => Ctl::Deadlock,
        Fused::Not(operand) => Ctl::Not(Box::new(convert(*operand))),
        Fused::And(operands) => Ctl::And(operands.into_iter().map(convert).collect()),
        Fused::Or(operands) => Ctl::Or(operands.into_iter().map(convert).collect()),
        Fused::Iff(sides) => convert(both_or_neither(&sides)),
        Fused::Temporal(Temporal(Some(quantifier), modality), operand) => {
            let operator = match modality {
                Modality::Next => Ctl::Next,
                Modality::Eventually => Ctl::Eventually,
                Modality::Always => Ctl::Always,
            };
            operator(quantifier, Box::new(convert(*operand)))
        }
        Fused::Until(Until::Quantified(quantifier), sides) => {
            let [hold, goal] = *sides;
            Ctl::Until(quantifier, Box::new(convert(hold)), Box::new(convert(goal)))
        }
        Fused::Temporal(..) | Fused::Until(..) => unreachable!("a bare operator makes it LTL"),
    }
}

fn both_or_neither(sides: &[Fused; 2]) -> Fused {
    let neither = sides.iter().cloned().map(Fused::negated).collect();
    Fused::Or(vec![Fused::And(sides.to_vec()), Fused::And(neither)])
}

/// The only quantifiers are those that stand for `==>`, and a run has no use for them.
fn ltl(formula: Fused, atoms: &mut Atoms) -> Ltl {
    if is_condition(&formula) {
        return Ltl::Now(ctl(formula, atoms));
    }
    let mut convert = |operand| ltl(operand, atoms);
    let (operator, sides): (fn(_, _) -> _, _) = match formula {
        Fused::Not(operand) => return Ltl::Not(Box::new(convert(*operand))),
        Fused::And(operands) => return Ltl::And(operands.into_iter().map(convert).collect()),
        Fused::Or(operands) => return Ltl::Or(operands.into_iter().map(convert).collect()),
        Fused::Temporal(Temporal(_, modality), operand) => {
            let operator = match modality {
                Modality::Next => Ltl::Next,
                Modality::Eventually => Ltl::Eventually,
                Modality::Always => Ltl::Always,
            };
            return operator(Box::new(convert(*operand)));
        }
        Fused::Iff(sides) => (Ltl::Iff, sides),
        Fused::Until(Until::Weak, sides) => (Ltl::WeakUntil, sides),
        Fused::Until(Until::Release, sides) => (Ltl::Release, sides),
        Fused::Until(_, sides) => (Ltl::Until, sides),
        _ => unreachable!("the others are conditions"),
    };
    let [left, right] = *sides;
    operator(Box::new(convert(left)), Box::new(convert(right)))
}

/// Whether it speaks of one state, and needs no `<->` spelt out.
fn is_condition(formula: &Fused) -> bool {
    !matches!(formula, Fused::Iff(_) | Fused::Temporal(..) | Fused::Until(..))
        && formula.operands().iter().all(is_condition)
}
