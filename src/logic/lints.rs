//! Warnings about formulas that are legal, but probably ask something other than what was meant.
//!
//! Those within one condition are [the same as in a model](crate::dve::resolve::lints).

use super::formula::{Form, Formula};
use super::syntax::{Modality, Temporal};
use crate::dve::Model;
use crate::dve::interpreter::evaluate;
use crate::dve::model::{BinaryOp, Expr};
use crate::dve::syntax::tokens::quoted;
use crate::dve::text::Problem;
use crate::formula::Quantifier::Exists;

/// The operators that advice is written with.
struct Spelling {
    always: &'static str,
    eventually: &'static str,
    imply: &'static str,
}

const CTL: Spelling = Spelling { always: "A[]", eventually: "E<>", imply: "imply" };
const LTL: Spelling = Spelling { always: "G", eventually: "F", imply: "->" };

/// The likely mistakes in the property called `name`. Their places are in the source of `formula`.
pub(super) fn find<'f>(
    formula: &'f Formula,
    name: Option<&str>,
    model: &Model,
    is_linear: bool,
) -> Vec<Problem<'f>> {
    let spelling = if is_linear { &LTL } else { &CTL };
    let mut found = Vec::new();
    if !name.is_some_and(says_initial) {
        found.extend(asks_initial_state(formula, None, Some(model), spelling));
    }
    // Further in, as in `G F (ready -> moves)`, it is an idiom.
    if let Form::Temporal(Temporal(None, Modality::Eventually), goal) = &formula.form
        && goal.is_predicate()
    {
        found.extend(reaches_implication(goal, None, spelling));
    }
    misplaced_arrows(formula, None, spelling, &mut found);
    found
}

/// Whether a name such as `initial_values` announces a question about the initial state.
fn says_initial(name: &str) -> bool {
    let words = ["init", "initial", "initially"];
    name.split(['_', '-', '.']).any(|word| words.iter().any(|w| word.eq_ignore_ascii_case(w)))
}

/// The outermost defined name that leads to a formula. A definition may be in another source, so
/// a warning about what is inside it points at this name.
type EnclosingName<'f> = Option<&'f Formula>;

fn place<'f>(formula: &'f Formula, through: EnclosingName<'f>) -> &'f str {
    through.unwrap_or(formula).origin.text()
}

fn words(formula: &Formula, otherwise: &str) -> String {
    quoted(formula.origin.text(), otherwise)
}

/// The warning for the first condition with no temporal operator around it.
///
/// A conjunct that describes the initial state of `model` is deliberate, as in `x == 0 and A[] p`.
fn asks_initial_state<'f>(
    formula: &'f Formula,
    through: EnclosingName<'f>,
    model: Option<&Model>,
    spelling: &Spelling,
) -> Option<Problem<'f>> {
    let Spelling { always, eventually, .. } = spelling;
    let warning = |part| {
        Problem::new(place(part, through), "this is asked of the initial state only")
            .label("no temporal operator applies to it")
    };
    if formula.is_predicate() {
        let condition = quoted(&formula.origin.words(), "p");
        return reads_state(formula).then(|| {
            warning(formula).help(format!(
                "write `{always} ({condition})` for every reachable state, \
                 or `{eventually} ({condition})` for some"
            ))
        });
    }
    match &formula.form {
        Form::Named(definition) if !says_initial(&formula.origin.words()) => {
            asks_initial_state(definition, through.or(Some(formula)), model, spelling)
        }
        Form::Not(operand) => asks_initial_state(operand, through, None, spelling),
        Form::Connective(BinaryOp::Imply, sides)
            if let [premise, conclusion] = &sides[..]
                && premise.is_predicate()
                && reads_state(premise) =>
        {
            let everywhere = format!("{always} ({})", quoted(&formula.origin.words(), "p imply q"));
            Some(warning(premise).help(match conclusion.as_inevitability() {
                Some(goal) if goal.is_predicate() && conclusion.first_bare().is_none() => {
                    let (premise, goal) = (words(premise, "p"), words(goal, "q"));
                    format!("for every reachable state, write `{premise} ==> {goal}`")
                }
                _ => format!("for every reachable state, write `{everywhere}`"),
            }))
        }
        Form::Connective(op, operands) | Form::Quantified(op, operands) => {
            let model = model.filter(|_| *op == BinaryOp::And);
            let is_deliberate =
                |operand| model.is_some_and(|model| describes_start(operand, model));
            let mut others = operands.iter().filter(|operand| !is_deliberate(operand));
            others.find_map(|operand| asks_initial_state(operand, through, model, spelling))
        }
        _ => None,
    }
}

/// Whether a predicate reads the state, other than through a name that speaks of the initial one.
fn reads_state(predicate: &Formula) -> bool {
    match &predicate.form {
        Form::Named(_) if says_initial(&predicate.origin.words()) => false,
        Form::Test(expr) => !expr.is_constant(),
        Form::Deadlock | Form::Label(_) => true,
        _ => predicate.operands().iter().any(reads_state),
    }
}

/// Whether a formula only lists locations and values, such as the initial state has.
fn describes_start(formula: &Formula, model: &Model) -> bool {
    match &formula.meant().form {
        Form::Connective(BinaryOp::And, all) => all.iter().all(|each| describes_start(each, model)),
        Form::Test(expr) => {
            let fixes_a_value = match expr {
                Expr::Chain(_, links) => {
                    matches!(&links[..], [(BinaryOp::Equal, value)] if value.is_constant())
                }
                other => matches!(other, Expr::At(..)),
            };
            fixes_a_value && evaluate(model, expr, &model.initial) == Ok(1)
        }
        _ => false,
    }
}

/// `A[] (p ==> q)` and `E<> (p imply q)`, wherever they are.
fn misplaced_arrows<'f>(
    formula: &'f Formula,
    through: EnclosingName<'f>,
    spelling: &Spelling,
    found: &mut Vec<Problem<'f>>,
) {
    match &formula.form {
        Form::Named(definition) => {
            return misplaced_arrows(definition, through.or(Some(formula)), spelling, found);
        }
        Form::Temporal(Temporal(Some(Exists), Modality::Eventually), goal) => {
            found.extend(reaches_implication(goal, through, spelling));
        }
        Form::Temporal(..) if let Some(invariant) = formula.as_invariant() => {
            found.extend(leads_to_in(invariant, through, spelling));
        }
        _ => {}
    }
    for operand in formula.operands() {
        misplaced_arrows(operand, through, spelling, found);
    }
}

/// `==>` has an `A[]` of its own, so whoever writes another likely takes it for `imply`.
fn leads_to_in<'f>(
    invariant: &'f Formula,
    through: EnclosingName<'f>,
    spelling: &Spelling,
) -> Option<Problem<'f>> {
    match &invariant.form {
        Form::Named(definition) => leads_to_in(definition, through.or(Some(invariant)), spelling),
        Form::Connective(_, operands) => {
            operands.iter().find_map(|p| leads_to_in(p, through, spelling))
        }
        Form::LeadsTo(sides) => {
            let Spelling { always, imply, .. } = spelling;
            let (p, q) = (words(&sides[0], "p"), words(&sides[1], "q"));
            Some(
                Problem::new(place(invariant, through), "`==>` is \"leads to\", and not `imply`")
                    .label("the right side may come any time later")
                    .help(format!("for both sides in one state, write `{p} {imply} {q}`"))
                    .help(format!("if you mean \"leads to\", it needs no `{always}` around it")),
            )
        }
        _ => None,
    }
}

fn reaches_implication<'f>(
    goal: &'f Formula,
    through: EnclosingName<'f>,
    spelling: &Spelling,
) -> Option<Problem<'f>> {
    let (premise, conclusion) = goal.as_implication()?;
    let (p, q) = (words(&premise, "p"), words(conclusion, "q"));
    let Spelling { always, eventually, imply } = spelling;
    let message =
        format!("under `{eventually}`, an implication holds as soon as its left side can be false");
    Some(Problem::new(place(goal, through), message).help(format!(
        "write `{eventually} ({p} and {q})` for a state with both, or `{always} ({p} {imply} {q})` for a rule"
    )))
}
