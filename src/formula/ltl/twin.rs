//! Recognises the formulas of LTL that the paper's fragment of CTL can say, and that so need no
//! automaton and no product.

use super::Ltl;
use crate::formula::Quantifier::{All, Exists};
use crate::formula::ctl::not;
use crate::formula::{Ctl, operands};

const TRUE: Ctl = Ctl::Constant(true);
const FALSE: Ctl = Ctl::Constant(false);

/// The most operators in the sides of a `<->`. CTL must spell each out twice, at every level.
const IFF_SIZE: usize = 1024;

impl Ltl {
    /// A formula that [`recognise`](crate::formula::recognise) knows, and that holds in a state
    /// just if this one holds on every run from it.
    pub fn twin(&self) -> Option<Ctl> {
        let unless = |through, target| not(Ctl::Until(Exists, Box::new(through), Box::new(target)));
        let inevitably = |goal| Ctl::Eventually(All, Box::new(goal));
        let invariantly = |hold| Ctl::Always(All, Box::new(hold));
        Some(match shape(self, false)? {
            Shape::Now(p) => p,
            Shape::Always(p) => invariantly(p),
            Shape::Eventually(p) => inevitably(p),
            Shape::Until(p, q) => Ctl::Until(All, p.into(), q.into()),
            Shape::WeakUntil(p, q) => unless(not(q.clone()), Ctl::And(vec![not(q), not(p)])),
            Shape::Release(p, q) => unless(not(p), not(q)),
            Shape::Recurs(p) => invariantly(inevitably(p)),
            Shape::LeadsTo { excuse, goal } => invariantly(Ctl::Or(vec![excuse, inevitably(goal)])),
            Shape::Answered { .. } => return None,
        })
    }
}

/// A formula of one of a few forms, with the predicates in it.
enum Shape {
    Now(Ctl),
    Always(Ctl),
    Eventually(Ctl),
    Until(Ctl, Ctl),
    WeakUntil(Ctl, Ctl),
    Release(Ctl, Ctl),
    /// `G F p`.
    Recurs(Ctl),
    /// `excuse or F goal`, which has a twin only under `G`.
    Answered {
        excuse: Ctl,
        goal: Ctl,
    },
    /// `G (excuse or F goal)`.
    LeadsTo {
        excuse: Ctl,
        goal: Ctl,
    },
}

fn shape(formula: &Ltl, negated: bool) -> Option<Shape> {
    let of = |operand: &Ltl| shape(operand, negated);
    match (formula, negated) {
        (Ltl::Now(p), _) => Some(Shape::Now(if negated { not(p.clone()) } else { p.clone() })),
        (Ltl::Not(operand), _) => shape(operand, !negated),
        (Ltl::And(operands) | Ltl::Or(operands), _) if operands.len() == 1 => of(&operands[0]),
        (Ltl::And(parts), false) | (Ltl::Or(parts), true) => {
            conjunction(parts.iter().map(of).collect::<Option<_>>()?)
        }
        (Ltl::Or(cases), false) | (Ltl::And(cases), true) => {
            disjunction(cases.iter().map(of).collect::<Option<_>>()?)
        }
        (Ltl::Iff(left, right), _) => iff(shape(left, false)?, of(right)?),
        (Ltl::Next(_), _) => None,
        (Ltl::Eventually(p), false) | (Ltl::Always(p), true) => eventually(of(p)?),
        (Ltl::Always(p), false) | (Ltl::Eventually(p), true) => always(of(p)?),
        (Ltl::Until(p, q), false) | (Ltl::Release(p, q), true) => until(of(p)?, of(q)?),
        (Ltl::Release(p, q), false) | (Ltl::Until(p, q), true) => release(of(p)?, of(q)?),
        (Ltl::WeakUntil(p, q), false) => weak_until(of(p)?, of(q)?),
        (Ltl::WeakUntil(p, q), true) => strong_release(of(q)?, of(p)?),
    }
}

fn eventually(goal: Shape) -> Option<Shape> {
    match goal {
        Shape::Now(q) | Shape::Eventually(q) | Shape::Until(_, q) => Some(Shape::Eventually(q)),
        Shape::Answered { excuse, goal } => Some(Shape::Eventually(Ctl::Or(vec![excuse, goal]))),
        Shape::Recurs(_) => Some(goal),
        _ => None,
    }
}

fn always(hold: Shape) -> Option<Shape> {
    match hold {
        Shape::Now(q) | Shape::Always(q) | Shape::Release(_, q) => Some(Shape::Always(q)),
        Shape::WeakUntil(p, q) => Some(Shape::Always(Ctl::Or(vec![q, p]))),
        Shape::Eventually(q) => Some(Shape::Recurs(q)),
        Shape::Answered { excuse, goal } => Some(Shape::LeadsTo { excuse, goal }),
        Shape::Recurs(_) | Shape::LeadsTo { .. } => Some(hold),
        Shape::Until(..) => None,
    }
}

fn until(hold: Shape, goal: Shape) -> Option<Shape> {
    match (hold, goal) {
        (Shape::Now(TRUE), goal) => eventually(goal),
        (Shape::Now(p), Shape::Now(q)) => Some(Shape::Until(p, q)),
        _ => None,
    }
}

fn release(release: Shape, hold: Shape) -> Option<Shape> {
    match (release, hold) {
        (Shape::Now(FALSE), hold) => always(hold),
        (Shape::Now(p), Shape::Now(q)) => Some(Shape::Release(p, q)),
        _ => None,
    }
}

fn weak_until(hold: Shape, goal: Shape) -> Option<Shape> {
    match (hold, goal) {
        (hold, Shape::Now(FALSE)) => always(hold),
        (Shape::Now(p), Shape::Now(q)) => Some(Shape::WeakUntil(p, q)),
        _ => None,
    }
}

/// `hold U (hold and release)`, the dual of `W`.
fn strong_release(hold: Shape, release: Shape) -> Option<Shape> {
    match (hold, release) {
        (Shape::Now(TRUE), release) => eventually(release),
        (Shape::Now(p), Shape::Now(q)) => Some(Shape::Until(p.clone(), Ctl::And(vec![p, q]))),
        _ => None,
    }
}

fn iff(left: Shape, right: Shape) -> Option<Shape> {
    let (Shape::Now(p), Shape::Now(q)) = (left, right) else { return None };
    (size(&p) + size(&q) <= IFF_SIZE).then(|| {
        let both = Ctl::And(vec![p.clone(), q.clone()]);
        Shape::Now(Ctl::Or(vec![both, Ctl::And(vec![not(p), not(q)])]))
    })
}

fn conjunction(parts: Vec<Shape>) -> Option<Shape> {
    let (mut now, mut invariants) = (Vec::new(), Vec::new());
    for part in parts {
        match part {
            Shape::Now(p) => now.push(p),
            Shape::Always(p) => invariants.push(p),
            _ => return None,
        }
    }
    match (&now[..], &invariants[..]) {
        (_, []) => Some(Shape::Now(Ctl::And(now))),
        ([], _) => Some(Shape::Always(Ctl::And(invariants))),
        _ => None,
    }
}

fn disjunction(cases: Vec<Shape>) -> Option<Shape> {
    if let [Shape::Until(p, q), Shape::Always(hold)] | [Shape::Always(hold), Shape::Until(p, q)] =
        &cases[..]
    {
        return (p == hold).then(|| Shape::WeakUntil(p.clone(), q.clone()));
    }
    let (mut now, mut goals, mut recurring) = (Vec::new(), Vec::new(), Vec::new());
    for case in cases {
        match case {
            Shape::Now(p) => now.push(p),
            Shape::Eventually(p) => goals.push(p),
            Shape::Recurs(p) => recurring.push(p),
            Shape::Answered { excuse, goal } => {
                now.push(excuse);
                goals.push(goal);
            }
            _ => return None,
        }
    }
    match (&now[..], &goals[..], &recurring[..]) {
        (_, [], []) => Some(Shape::Now(any(now))),
        ([], _, []) => Some(Shape::Eventually(any(goals))),
        (_, _, []) => Some(Shape::Answered { excuse: any(now), goal: any(goals) }),
        ([], [], _) => Some(Shape::Recurs(any(recurring))),
        _ => None,
    }
}

fn any(cases: Vec<Ctl>) -> Ctl {
    <[Ctl; 1]>::try_from(cases).map_or_else(Ctl::Or, |[only]| only)
}

fn size(formula: &Ctl) -> usize {
    1 + operands(formula).into_iter().map(size).sum::<usize>()
}
