//! The sizes and the initial values of declarations.

use super::context::{ConstantUse, Context, Reach};
use super::expressions::{Resolve, no_value};
use super::lints::Role;
use super::names::Symbol;
use super::value::{check_unmixed, enumeration_of};
use super::{Builder, Resolved};
use crate::dve::interpreter::evaluate;
use crate::dve::limits::ARRAY_LENGTH;
use crate::dve::model::Type;
use crate::dve::syntax::terms::Term;
use crate::dve::syntax::tree::{Declarator, Initial};
use crate::dve::text::Problem;

/// What gets initial values.
#[derive(Clone, Copy)]
struct Subject<'a> {
    name: &'a str,
    ty: Type,
    context: Context,
}

impl<'a> Builder<'a> {
    /// The dimensions of what is declared, and its values in row-major order.
    pub(super) fn initial_values(
        &mut self,
        declarator: &Declarator<'a>,
        ty: Type,
        context: Context,
    ) -> Resolved<'a, (Vec<usize>, Vec<i32>)> {
        const ELEMENTS: &str = "elements in an array";
        let (mut dimensions, mut length) = (Vec::new(), 1);
        for term in &declarator.sizes {
            let size = self.size(term, 1, ELEMENTS, context)?;
            dimensions.push(size);
            length *= size;
            if length > ARRAY_LENGTH {
                return Err(Problem::over_limit(declarator.name, ELEMENTS, ARRAY_LENGTH));
            }
        }
        let mut values = vec![0; length];
        if let Some(initial) = &declarator.initial {
            let subject = Subject { name: declarator.name, ty, context };
            self.fill(&mut values, &dimensions, initial, subject)?;
        }
        Ok((dimensions, values))
    }

    /// Gives a part of an array its `values`. What is surplus has none, and is only resolved.
    fn fill(
        &mut self,
        values: &mut [i32],
        dimensions: &[usize],
        initial: &Initial<'a>,
        subject @ Subject { name, context, .. }: Subject<'a>,
    ) -> Resolved<'a, ()> {
        match (initial, dimensions, values) {
            (Initial::Scalar(term), [], [value]) => *value = self.initial_value(term, subject)?,
            (Initial::Scalar(term), [], _) => _ = self.whole(term, Role::Number, context)?,
            (Initial::List { items, .. }, [_, inner @ ..], values) => {
                let mut parts = values.chunks_mut(inner.iter().product());
                for item in items {
                    self.fill(parts.next().unwrap_or_default(), inner, item, subject)?;
                }
            }
            (Initial::Scalar(term), ..) => {
                let message = format!("the array `{name}` takes a list of initial values here");
                return Err(Problem::new(term.text, message)
                    .help("write them as `{1, 2}`, or for two dimensions as `{{1, 2}, {3, 4}}`"));
            }
            (Initial::List { text, .. }, ..) => {
                return Err(Problem::new(name, format!("`{name}` has no dimension for this list"))
                    .also(text, "this is not an array")
                    .help("give it a size, or drop the braces"));
            }
        }
        Ok(())
    }

    fn initial_value(&mut self, term: &Term<'a>, subject: Subject<'a>) -> Resolved<'a, i32> {
        let Subject { name, ty, context } = subject;
        let found = self.whole(term, Role::Number, context)?;
        check_unmixed((enumeration_of(ty), name), (found.enumeration, term.text), &self.model)?;
        let variables = &mut self.model.variables;
        found
            .expr
            .for_each_place(&mut |read| variables[read.variable.0].initialises_another = true);
        let value = evaluate(&self.model, &found.expr, &self.model.initial);
        let value = value.map_err(|fault| no_value(term.text, fault))?;
        if !ty.range().contains(&value) {
            let ((least, most), ty) = (ty.range().into_inner(), self.model.type_name(ty));
            let message = format!("the initial value {value} does not fit the {ty} `{name}`");
            return Err(Problem::new(term.text, message)
                .help(format!("the type `{ty}` holds the values from {least} to {most}")));
        }
        Ok(value)
    }

    /// A size, which counts `what`. The name of an enumeration stands for the number of its values.
    pub(super) fn size(
        &mut self,
        term: &Term<'a>,
        least: usize,
        what: &str,
        context: Context,
    ) -> Resolved<'a, usize> {
        if let Some(name) = term.as_name()
            && let Some(Symbol::Enumeration(id)) =
                self.names.get(context.process, name).or(self.names.get(None, name))
            && self.environment.binding(name).is_none()
        {
            return Ok(self.model[id].values.len());
        }
        let context = Context { reach: Reach::Nothing(ConstantUse::Size), ..context };
        let expr = self.whole(term, Role::Number, context)?.expr;
        let value =
            evaluate(&self.model, &expr, &[]).map_err(|fault| no_value(term.text, fault))?;
        match usize::try_from(value) {
            Ok(size) if size > ARRAY_LENGTH => {
                Err(Problem::over_limit(term.text, what, ARRAY_LENGTH))
            }
            Ok(size) if size >= least => Ok(size),
            _ => Err(Problem::new(term.text, format!("the size must be at least {least}"))
                .label(format!("this is {value}"))),
        }
    }
}
