//! The parts of a formula that are numbers, as far as a model would read them otherwise.

use super::Lowering;
use super::definitions::Meaning;
use crate::dve::resolve::{Context, Resolve, Resolved, Resolver, Scope, Value};
use crate::dve::syntax::terms::{Reference, Shape};
use crate::dve::text::Problem;
use crate::logic::fused::Fused;
use crate::logic::syntax::{Logic, Term, Vocabulary};

impl<'a> Resolve<'a> for Lowering<'a> {
    type Extension = Logic<'a>;

    fn resolver(&mut self) -> Resolver<'a, '_> {
        let scope = Scope { model: self.model, names: &self.names };
        Resolver { scope, environment: &mut self.environment }
    }

    fn special(&mut self, term: &Term<'a>, context: Context) -> Resolved<'a, Option<Value>> {
        let value = match &term.shape {
            Shape::At { .. } | Shape::Chain(..) => return Ok(None),
            Shape::Read(Reference { process, name, .. })
                if process.is_some() || self.is_models(name) =>
            {
                return Ok(None);
            }
            _ if self.is_truth(term) => self.truth_as_number(term, context),
            Shape::Read(reference) => self.defined_number(reference, context),
            Shape::Call { name, arguments } if self.takes_arguments_by_definition(name) => {
                self.apply(name, arguments, term.text, context, Self::value)
            }
            _ => return Ok(None),
        };
        value.map(Some)
    }
}

impl<'a> Lowering<'a> {
    fn truth_as_number(&mut self, term: &Term<'a>, context: Context) -> Resolved<'a, Value> {
        let expr = Fused::new(self.truth(term, context)?).into_expr();
        Ok(Value::number(expr.ok_or_else(|| not_a_number(term.text))?, self.model))
    }

    fn defined_number(
        &mut self,
        Reference { name, indices, .. }: &Reference<'a, Logic<'a>>,
        context: Context,
    ) -> Resolved<'a, Value> {
        match self.expand(name, context)? {
            Some(Meaning::Number(value)) if indices.is_empty() => Ok(value),
            Some(Meaning::Parameterised { .. }) => {
                Err(Problem::new(name, format!("the defined name `{name}` has parameters"))
                    .help(format!("give its arguments in parentheses: `{name}(...)`")))
            }
            Some(_) => Err(Problem::new(name, format!("the defined name `{name}` takes no index"))),
            None => Err(self.unknown(name)),
        }
    }

    /// Adds what a formula may name, beside the model's variables, to the complaint about `name`.
    fn unknown(&mut self, name: &'a str) -> Problem<'a> {
        let problem = self.resolver().no_value_called(name, [None; 2]);
        let operand = name.trim_start_matches(['X', 'F', 'G']);
        if operand != name && self.is_value(operand) {
            let operators = &name[..name.len() - operand.len()];
            return problem.help(format!("for the operator, write `{operators} {operand}`"));
        }
        let has_model = !self.model.processes.is_empty();
        let problem = if has_model {
            problem
        } else {
            Problem::new(name, format!("cannot find the label `{name}`"))
        };
        problem.suggest(name, self.definitions.keys().map(String::as_str).chain(["deadlock"]))
    }
}

#[cold]
fn not_a_number(text: &str) -> Problem<'_> {
    Problem::new(text, "this is true or false, but cannot be used as a number")
        .help("join it to the rest with `and`, `or` or `imply`")
}
