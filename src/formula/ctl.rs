//! The formulas of CTL, over numbered atoms.

/// Whether a path formula is asked of some path or of all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Exists,
    All,
}

/// A formula. Its depth is bounded by the limit on nesting, so it is safe to recurse on.
///
/// `p ==> q` is `A[] (not p or A<> q)`, and `A[]<> p` is `A[] A<> p`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ctl {
    Constant(bool),
    /// See [`crate::space::StateSpace::holds`].
    Atom(usize),
    /// The state has no step, not even one that goes wrong.
    Deadlock,
    Not(Box<Ctl>),
    /// Evaluated from the left, and no further than needed: an atom may be guarded by another.
    And(Vec<Ctl>),
    /// Evaluated like [`Ctl::And`].
    Or(Vec<Ctl>),
    Next(Quantifier, Box<Ctl>),
    Eventually(Quantifier, Box<Ctl>),
    Always(Quantifier, Box<Ctl>),
    Until(Quantifier, Box<Ctl>, Box<Ctl>),
}

impl Ctl {
    /// `p` and `q`, if this is `p ==> q` in the form that the parser gives it.
    pub fn as_leads_to(&self) -> Option<(Self, &Self)> {
        let Self::Always(Quantifier::All, invariant) = self else { return None };
        let Self::Or(operands) = &**invariant else { return None };
        let [excuse, Self::Eventually(Quantifier::All, goal)] = &operands[..] else { return None };
        Some((not(excuse.clone()), goal))
    }

    /// The same formula where atom `i` has the number `numbers[i]`.
    #[must_use]
    pub fn renumbered(&self, numbers: &[usize]) -> Self {
        let one = |operand: &Self| Box::new(operand.renumbered(numbers));
        let all = |operands: &[Self]| operands.iter().map(|each| *one(each)).collect();
        match self {
            Self::Constant(_) | Self::Deadlock => self.clone(),
            Self::Atom(atom) => Self::Atom(numbers[*atom]),
            Self::Not(operand) => Self::Not(one(operand)),
            Self::And(operands) => Self::And(all(operands)),
            Self::Or(operands) => Self::Or(all(operands)),
            Self::Next(quantifier, operand) => Self::Next(*quantifier, one(operand)),
            Self::Eventually(quantifier, operand) => Self::Eventually(*quantifier, one(operand)),
            Self::Always(quantifier, operand) => Self::Always(*quantifier, one(operand)),
            Self::Until(quantifier, hold, goal) => Self::Until(*quantifier, one(hold), one(goal)),
        }
    }
}

/// The negation of a formula. It takes a `not` away where it can, and flips a constant.
pub(super) fn not(formula: Ctl) -> Ctl {
    match formula {
        Ctl::Not(operand) => *operand,
        Ctl::Constant(value) => Ctl::Constant(!value),
        formula => Ctl::Not(formula.into()),
    }
}

/// The formulas directly inside a formula.
pub fn operands(formula: &Ctl) -> Vec<&Ctl> {
    match formula {
        Ctl::Constant(_) | Ctl::Atom(_) | Ctl::Deadlock => Vec::new(),
        Ctl::And(operands) | Ctl::Or(operands) => operands.iter().collect(),
        Ctl::Until(_, hold, goal) => vec![hold, goal],
        Ctl::Not(operand)
        | Ctl::Next(_, operand)
        | Ctl::Eventually(_, operand)
        | Ctl::Always(_, operand) => vec![operand],
    }
}

pub fn is_predicate(formula: &Ctl) -> bool {
    let is_temporal =
        matches!(formula, Ctl::Next(..) | Ctl::Eventually(..) | Ctl::Always(..) | Ctl::Until(..));
    !is_temporal && operands(formula).into_iter().all(is_predicate)
}

/// Whether an outermost operator of the formula could be shown by a path.
pub fn may_have_path(formula: &Ctl, value: bool) -> bool {
    match formula {
        Ctl::Constant(_) | Ctl::Atom(_) | Ctl::Deadlock => false,
        Ctl::Not(operand) => may_have_path(operand, !value),
        Ctl::And(operands) | Ctl::Or(operands) => {
            operands.iter().any(|operand| may_have_path(operand, value))
        }
        Ctl::Next(quantifier, _)
        | Ctl::Eventually(quantifier, _)
        | Ctl::Always(quantifier, _)
        | Ctl::Until(quantifier, ..) => (*quantifier == Quantifier::Exists) == value,
    }
}
