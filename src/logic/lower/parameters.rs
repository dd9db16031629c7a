//! Definitions with parameters. The body of one is read at each use, with the arguments bound.

use std::mem::replace;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Lowering;
use super::definitions::{Definition, Meaning};
use crate::dve::resolve::lints::Role;
use crate::dve::resolve::{Context, Resolve, Resolved, check_arguments};
use crate::dve::syntax::tokens::tokens;
use crate::logic::syntax::{self, Term, Vocabulary};

impl<'a> Lowering<'a> {
    /// The parameters in what follows the name of a definition, and the body after them.
    ///
    /// In `#define low(x) < 2`, with a variable `x`, the parenthesis belongs to the body.
    pub(super) fn parameters(&self, text: &'a str) -> Option<(Vec<&'a str>, &'a str)> {
        let (parameters, body) = syntax::parameters(text)?;
        let is_operand =
            matches!(parameters[..], [only] if only == "deadlock" || self.is_value(only));
        let is_body = is_operand && syntax::divine::definition(text, self).is_ok();
        (!is_body).then_some((parameters, body))
    }

    pub(super) fn takes_arguments_by_definition(&self, name: &str) -> bool {
        let meaning = self.definitions.get(name).map(|definition| &definition.meaning);
        matches!(meaning, Some(Meaning::Parameterised { .. }))
    }

    /// What `lower` makes of the body of `name`, for the `call` with these `arguments`.
    pub(super) fn apply<T>(
        &mut self,
        name: &'a str,
        arguments: &[Term<'a>],
        call: &'a str,
        context: Context,
        lower: fn(&mut Self, &Term<'a>, Context) -> Resolved<'a, T>,
    ) -> Resolved<'a, T> {
        let Some(Meaning::Parameterised { span, .. }) = self.expand(name, context)? else {
            unreachable!("it takes arguments");
        };
        let text = &self.file.text()[span];
        let (parameters, body) = syntax::parameters(text).expect("it has parameters");
        check_arguments(name, &parameters, arguments.len())?;
        let context = self.environment.descend(context, 2, call)?;
        let (mut numbers, mut truths, mut shown) = (Vec::new(), FxHashMap::default(), Vec::new());
        for (parameter, term) in parameters.into_iter().zip(arguments) {
            let mut words = self.origin(term.text).spelt_out();
            if tokens(&words).count() > 1 {
                words = format!("({words})");
            }
            if self.is_truth(term) {
                let mark = self.environment.mark(context);
                let meaning = Meaning::Truth(self.truth(term, context)?.into_named());
                let size = self.environment.size_since(mark, term.text);
                truths.insert(parameter, Definition::unwritten(meaning, size));
            } else {
                let binding = self.argument(parameter, term, context)?;
                words = binding.value.words(self.model).unwrap_or(words);
                numbers.push(binding);
            }
            self.environment.count(words.len(), term.text)?;
            shown.push((parameter.to_owned(), words));
        }

        self.environment.enter(text, name)?;
        let outer = (
            replace(&mut self.environment.bound, numbers),
            replace(&mut self.arguments, truths),
            replace(&mut self.shown, Arc::from(shown)),
            replace(&mut self.is_defining, true),
        );
        let lowered = syntax::divine::definition(body, self).and_then(|term| {
            let lowered = lower(self, &term, context)?;
            self.resolver().lint(&term, Role::Number);
            Ok(lowered)
        });
        (self.environment.bound, self.arguments, self.shown, self.is_defining) = outer;
        self.environment.leave(lowered, call)
    }
}
