//! Formulas in the language of LTSmin's `--ltl` and `--invariant`.
//!
//! It is poorer than DVE: it keeps truths and numbers apart, can only test variables for equality,
//! and knows an array's element only by a fixed index. So not every formula has a translation.

use crate::dve::model::{BinaryOp, Expr, Place, UnaryOp};
use crate::dve::{Atom, Model};
use crate::formula::ltl::Strength;
use crate::formula::{Ctl, FragmentQuestion, Liveness, Ltl, recognise};
use crate::logic::{Meaning, Property};

const TRUE: Ctl = Ctl::Constant(true);

/// A sum of truths is written out case by case, and this many make up to 32 cases.
const LONGEST_SUM: usize = 5;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LtsminFormula {
    /// A predicate that must hold in every state.
    Invariant(String),
    Ltl {
        text: String,
        is_weak: bool,
    },
}

impl LtsminFormula {
    pub(super) fn of(model: &Model, property: &Property) -> Option<Self> {
        let translator = Translator { model, atoms: &property.atoms };
        let question = property.formula.as_ctl().and_then(recognise);
        let (formula, is_weak) = match (question, &property.formula) {
            (Some((FragmentQuestion::Reachability(asked), true)), _) if asked.through == TRUE => {
                return Some(Self::Invariant(format!("!{}", translator.predicate(&asked.target)?)));
            }
            (_, Meaning::Linear(linear)) => {
                (linear.formula.clone(), linear.refuter.strength <= Strength::Weak)
            }
            (Some((FragmentQuestion::Liveness(liveness), false)), _) => (in_ltl(liveness), true),
            _ => return None,
        };
        Some(Self::Ltl { text: translator.temporal(&formula)?, is_weak })
    }

    pub fn ltl(&self) -> String {
        match self {
            Self::Invariant(predicate) => format!("[] ({predicate})"),
            Self::Ltl { text, .. } => text.clone(),
        }
    }
}

fn in_ltl(Liveness { trigger, hold, goal }: Liveness) -> Ltl {
    let goal = Box::new(Ltl::Now(goal));
    let met =
        if hold == TRUE { Ltl::Eventually(goal) } else { Ltl::Until(Ltl::Now(hold).into(), goal) };
    match trigger {
        None => met,
        Some(TRUE) => Ltl::Always(met.into()),
        Some(trigger) => Ltl::Always(Ltl::Or(vec![Ltl::Now(Ctl::Not(trigger.into())), met]).into()),
    }
}

/// Every text that it gives is safe to use as an operand.
struct Translator<'a> {
    model: &'a Model,
    atoms: &'a [Atom],
}

/// The value of a DVE expression.
enum Value {
    Constant(i32),
    Variable(String),
    /// How many of these hold. With one, it is a truth.
    Count(Vec<String>),
}

impl Translator<'_> {
    fn temporal(&self, formula: &Ltl) -> Option<String> {
        let operands = formula.operands().into_iter().map(|operand| self.temporal(operand));
        let operands: Vec<_> = operands.collect::<Option<_>>()?;
        let prefixed = |operator| format!("({operator} {})", operands[0]);
        Some(match formula {
            Ltl::Now(predicate) => self.predicate(predicate)?,
            Ltl::Not(_) => prefixed("!"),
            Ltl::Next(_) => prefixed("X"),
            Ltl::Eventually(_) => prefixed("<>"),
            Ltl::Always(_) => prefixed("[]"),
            Ltl::And(_) => all(&operands),
            Ltl::Or(_) => any(&operands),
            Ltl::Iff(..) => format!("({})", operands.join(" <-> ")),
            Ltl::Until(..) => format!("({})", operands.join(" U ")),
            Ltl::Release(..) => format!("({})", operands.join(" R ")),
            Ltl::WeakUntil(..) => format!("(({}) || {})", operands.join(" U "), prefixed("[]")),
        })
    }

    fn predicate(&self, formula: &Ctl) -> Option<String> {
        let each = |operands: &[Ctl]| -> Option<Vec<_>> {
            operands.iter().map(|operand| self.predicate(operand)).collect()
        };
        match formula {
            Ctl::Constant(value) => Some(value.to_string()),
            Ctl::Atom(atom) if let Atom::Expr(expr) = &self.atoms[*atom] => {
                Some(self.value(expr)?.truth())
            }
            Ctl::Not(operand) => Some(not(&self.predicate(operand)?)),
            Ctl::And(operands) => Some(all(&each(operands)?)),
            Ctl::Or(operands) => Some(any(&each(operands)?)),
            _ => None,
        }
    }

    fn value(&self, expr: &Expr) -> Option<Value> {
        Some(match expr {
            Expr::Number(number) => Value::Constant(*number),
            Expr::Read(place) => Value::Variable(self.slot(place)?),
            Expr::At(process, location) => {
                let process = &self.model[*process];
                let location = &process.locations[location.0].name;
                Value::of_truth(format!("({} == \"{location}\")", process.name))
            }
            Expr::Unary(UnaryOp::Not, operand) => {
                Value::of_truth(not(&self.value(operand)?.truth()))
            }
            Expr::Chain(first, links) => (links.iter())
                .try_fold(self.value(first)?, |left, (op, right)| {
                    left.apply(*op, self.value(right)?)
                })?,
            Expr::Unary(..) | Expr::Lookup(..) | Expr::Length(_) | Expr::If(_) => return None,
        })
    }

    fn slot(&self, place: &Place) -> Option<String> {
        let variable = &self.model[place.variable];
        let owner = variable.owner.map(|owner| format!("{}\\.", self.model[owner].name));
        let name = owner.unwrap_or_default() + &variable.name;
        match place.indices[..] {
            [Expr::Number(index)] => Some(format!("{name}\\[{index}\\]")),
            [] if variable.dimensions.is_empty() => Some(name),
            [] => Some(format!("{name}\\[0\\]")),
            _ => None,
        }
    }
}

impl Value {
    fn of_truth(text: String) -> Self {
        Self::Count(vec![text])
    }

    fn truth(self) -> String {
        match self {
            Self::Constant(value) => (value != 0).to_string(),
            Self::Variable(text) => format!("({text} != 0)"),
            Self::Count(truths) => any(&truths),
        }
    }

    fn number(self) -> Option<String> {
        match self {
            Self::Constant(value @ 0..) => Some(value.to_string()),
            Self::Variable(text) => Some(text),
            _ => None,
        }
    }

    fn apply(self, op: BinaryOp, right: Self) -> Option<Self> {
        Some(match (self, op, right) {
            (left, BinaryOp::And, right) => Self::of_truth(all(&[left.truth(), right.truth()])),
            (left, BinaryOp::Or, right) => Self::of_truth(any(&[left.truth(), right.truth()])),
            (left, BinaryOp::Imply, right) => {
                Self::of_truth(any(&[not(&left.truth()), right.truth()]))
            }
            (Self::Count(left), BinaryOp::Add, Self::Count(right)) => {
                Self::Count([left, right].concat())
            }
            (Self::Count(truths), _, Self::Constant(bound)) if op.is_comparison() => {
                Self::of_truth(cases(&truths, |count| op.apply(count, bound) == Some(1))?)
            }
            (left, BinaryOp::Equal | BinaryOp::NotEqual, right) => {
                let symbol = if op == BinaryOp::Equal { "==" } else { "!=" };
                Self::of_truth(format!("({} {symbol} {})", left.number()?, right.number()?))
            }
            _ => return None,
        })
    }
}

/// That the number of these truths which hold is one that is wanted.
fn cases(truths: &[String], is_wanted: impl Fn(i32) -> bool) -> Option<String> {
    let subsets = (truths.len() <= LONGEST_SUM).then(|| 0..1_u32 << truths.len())?;
    let cases =
        subsets.filter(|subset| is_wanted(subset.count_ones().cast_signed())).map(|subset| {
            let literal = |(bit, text): (usize, &String)| match subset >> bit & 1 {
                1 => text.clone(),
                _ => not(text),
            };
            all(&truths.iter().enumerate().map(literal).collect::<Vec<_>>())
        });
    Some(any(&cases.collect::<Vec<_>>()))
}

fn not(operand: &str) -> String {
    format!("(! {operand})")
}

fn all(operands: &[String]) -> String {
    joined(operands, " && ", "true")
}

fn any(operands: &[String]) -> String {
    joined(operands, " || ", "false")
}

fn joined(operands: &[String], connective: &str, unit: &str) -> String {
    match operands {
        [] => unit.to_owned(),
        [only] => only.clone(),
        _ => format!("({})", operands.join(connective)),
    }
}
