//! The parts of a formula that are true or false.
//!
//! Wherever a truth value is wanted, a number `x` means `x != 0`. DVE's own rule, that a negative
//! right side of a connective is false, would make `p or q` differ from `q or p`.

use std::sync::Arc;

use super::Lowering;
use crate::dve::model::{BinaryOp, Expr, UnaryOp};
use crate::dve::resolve::lints::Extension;
use crate::dve::resolve::{Context, Resolve, Resolved, known};
use crate::dve::syntax::terms::{Range, Shape};
use crate::dve::text::Problem;
use crate::logic::formula::{Form, Formula};
use crate::logic::syntax::{Logic, Term};

impl<'a> Lowering<'a> {
    /// Whether the term is a truth value by its form. Before one, `-` means `not`.
    pub(super) fn is_truth(&self, term: &Term<'a>) -> bool {
        match &term.shape {
            Shape::Truth(_) | Shape::At { .. } | Shape::Extension(_) => true,
            Shape::Number(_) | Shape::If(_) | Shape::Unary(UnaryOp::Complement, _) => false,
            Shape::Unary(op, operand) => *op == UnaryOp::Not || self.is_truth(operand),
            Shape::Read(_) => term.as_name().is_some_and(|name| self.names_a_truth(name)),
            Shape::Call { name, .. } => {
                self.definitions.get(*name).is_some_and(|it| it.gives_truth())
            }
            Shape::Quantified { op, .. } => op.is_logical(),
            Shape::Chain(first, links) => {
                for (op, operand) in links.iter().rev() {
                    if !(op.is_bitwise() && self.is_truth(operand)) {
                        return op.is_comparison();
                    }
                }
                self.is_truth(first)
            }
        }
    }

    /// To DiVinE, a global is hidden only by a definition, and only in a property. Its `deadlock`
    /// is a name like any other, so a global or a macro may have it.
    fn names_a_truth(&self, name: &str) -> bool {
        let is_divines = self.is_divine && self.is_global(name);
        let is_macro = self.is_divine && self.names.is_macro(name);
        match self.definitions.get(name) {
            _ if self.environment.binding(name).is_some() => false,
            _ if self.arguments.contains_key(name) => true,
            Some(definition) => definition.is_truth() && !(is_divines && self.is_defining),
            None => name == "deadlock" && !is_divines && !is_macro,
        }
    }

    pub(super) fn truth(&mut self, term: &Term<'a>, context: Context) -> Resolved<'a, Formula> {
        let form = match &term.shape {
            _ if !self.is_truth(term) => self.nonzero(term, context),
            Shape::Truth(value) => Ok(Form::Constant(*value)),
            Shape::Extension(logic) => self.logic(logic, term.text, context),
            Shape::Unary(_, operand) => {
                let context = self.environment.descend(context, 1, term.text)?;
                self.truth(operand, context).map(Box::new).map(Form::Not)
            }
            Shape::Read(reference) => self.named_truth(reference.name, term.text, context),
            Shape::Call { name, arguments } => self
                .apply(name, arguments, term.text, context, Self::truth)
                .map(Formula::into_named),
            Shape::Quantified { op, ranges, body } => {
                self.quantified(*op, ranges, body, term.text, context)
            }
            _ => self.value(term, context).map(|value| Form::Test(value.expr)),
        };
        form.map(|form| Formula { form, origin: self.origin(term.text) })
    }

    /// The truth of a number. In DiVinE's syntax that may be a macro with no parentheses.
    fn nonzero(&mut self, term: &Term<'a>, context: Context) -> Resolved<'a, Form> {
        let is_free = |name: &&str| {
            !self.definitions.contains_key(*name) && self.environment.binding(name).is_none()
        };
        let value = match term.as_name().filter(|_| self.is_divine).filter(is_free) {
            Some(name) if self.names.is_macro(name) => {
                let call =
                    Term { text: term.text, shape: Shape::Call { name, arguments: Vec::new() } };
                self.value(&call, context)?
            }
            _ => self.value(term, context)?,
        };
        if let Shape::Unary(UnaryOp::Negate, _) = term.shape {
            let problem = Problem::new(term.text, "before a number, `-` is minus and not negation");
            self.warn(problem.help("to ask whether a number is 0, write `not`"));
        }
        Ok(Form::Test(value.expr.then(BinaryOp::NotEqual, Expr::Number(0))))
    }

    fn quantified(
        &mut self,
        op: BinaryOp,
        ranges: &[Range<'a, Logic<'a>>],
        body: &Term<'a>,
        text: &'a str,
        context: Context,
    ) -> Resolved<'a, Form> {
        let (outer, depth) = (Arc::clone(&self.shown), self.environment.bound.len());
        let (neutral, mut instances) = (op == BinaryOp::And, Vec::new());
        let mut is_empty = true;
        let visited = self.for_each(ranges, text, context, &mut |lowering, context| {
            is_empty = false;
            let chosen = lowering.environment.bound[depth..].iter().filter_map(|binding| {
                Some((binding.name.to_owned(), binding.value.words(lowering.model)?))
            });
            lowering.shown = outer.iter().cloned().chain(chosen).collect();
            match lowering.truth(body, context)? {
                Formula { form: Form::Constant(value), .. } if value == neutral => {}
                instance => instances.push(instance),
            }
            Ok(())
        });
        self.shown = outer;
        visited?;
        // Within another range it may well be empty for some values, as `i + 1 .. N` is.
        if is_empty && self.shown.is_empty() {
            let problem = Problem::new(text, "the range is empty, so the body is never checked");
            self.warn(problem.label(format!("this is always {neutral}")));
        }
        Ok(if instances.is_empty() {
            Form::Constant(neutral)
        } else {
            Form::Quantified(op, instances)
        })
    }

    fn logic(&mut self, logic: &Logic<'a>, text: &'a str, context: Context) -> Resolved<'a, Form> {
        let levels = match logic {
            Logic::Connective(BinaryOp::Imply, operands) => operands.len() - 1,
            Logic::LeadsTo(_) => 3,
            Logic::Iff(_) => 2,
            _ => 1,
        };
        let context = self.environment.descend(context, levels, text)?;
        self.warn_of_grouping(logic, text);
        let connective = if let Logic::Connective(op, _) = logic { Some(*op) } else { None };
        let (mut operands, mut so_far) = (Vec::with_capacity(logic.operands().len()), None);
        for term in logic.operands() {
            let decided = connective.zip(so_far).and_then(|(op, left)| op.short_circuit(left));
            let operand = self.truth(term, context.skipped_if(decided.is_some()))?;
            so_far = match connective {
                Some(op) if !operands.is_empty() => known(so_far, op, self.known(&operand)),
                _ => self.known(&operand),
            };
            operands.push(operand);
        }
        // `i != j imply (p ==> q)` must come down to a formula that the quick algorithms take.
        if let (Some(op), [first, second]) = (connective, &operands[..])
            && !self.shown.is_empty()
            && !second.is_predicate()
            && let Some(left) = self.known(first)
        {
            let decided = op.short_circuit(left).map(|value| Form::Constant(value != 0));
            return Ok(decided.unwrap_or_else(|| operands.remove(1).into_named()));
        }
        Ok(form(logic, operands))
    }

    /// Its value as 0 or 1, if its constants settle that.
    fn known(&self, formula: &Formula) -> Option<i32> {
        match &formula.meant().form {
            Form::Constant(value) => Some(i32::from(*value)),
            Form::Test(expr) => self.model.constant(expr),
            Form::Not(operand) => self.known(operand).map(|value| 1 - value),
            Form::Connective(op, operands) => {
                let each = operands.iter().map(|operand| self.known(operand));
                each.reduce(|left, right| known(left, *op, right))?
            }
            _ => None,
        }
    }
}

/// `logic` with its resolved operands.
fn form(logic: &Logic, mut operands: Vec<Formula>) -> Form {
    let sides = |operands: Vec<_>| operands.try_into().expect("there are two sides");
    match logic {
        Logic::Connective(op, _) => Form::Connective(*op, operands),
        Logic::LeadsTo(_) => Form::LeadsTo(sides(operands)),
        Logic::Iff(_) => Form::Iff(sides(operands)),
        Logic::Until { operator, .. } => Form::Until(*operator, sides(operands)),
        Logic::Temporal { operator, .. } => Form::Temporal(*operator, operands.remove(0).into()),
    }
}
