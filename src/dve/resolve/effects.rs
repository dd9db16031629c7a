//! The effects of a transition, and the places that it stores into.

use super::context::{Context, Reach};
use super::expressions::{Resolve, read};
use super::lints::Role;
use super::value::{check_unmixed, enumeration_of};
use super::{Builder, Resolved};
use crate::dve::model::{Assignment, Effect, Expr, Place};
use crate::dve::syntax::terms::{Reference, Shape, Term};
use crate::dve::syntax::tree;
use crate::dve::text::Problem;

impl<'a> Builder<'a> {
    pub(super) fn effects(
        &mut self,
        written: &[tree::Effect<'a>],
        context: Context,
    ) -> Resolved<'a, Vec<Effect>> {
        let mut effects = Vec::with_capacity(written.len());
        for effect in written {
            match effect {
                tree::Effect::Assign(target, value) => {
                    effects.push(Effect::Assign(self.assignment(target, value, context)?));
                }
                tree::Effect::If { condition, then, otherwise } => {
                    let inner = self.environment.descend(context, 1, condition.text)?;
                    let condition = self.whole(condition, Role::Condition, context)?;
                    let passes = condition.known.map(|value| value != 0);
                    let then = self.effects(then, inner.skipped_if(passes == Some(false)))?;
                    let otherwise =
                        self.effects(otherwise, inner.skipped_if(passes == Some(true)))?;
                    effects.push(Effect::If { condition: condition.expr, then, otherwise });
                }
                tree::Effect::Loop { text, ranges, body } => {
                    self.for_each(ranges, text, context, &mut |builder, context| {
                        effects.extend(builder.effects(body, context)?);
                        Ok(())
                    })?;
                }
            }
        }
        Ok(effects)
    }

    fn assignment(
        &mut self,
        to: &Reference<'a>,
        term: &Term<'a>,
        context: Context,
    ) -> Resolved<'a, Assignment> {
        if let Some((to, from)) = self.first_elements(to, term, context) {
            return self.assignment(
                &to,
                &Term { text: term.text, shape: Shape::Read(from) },
                context,
            );
        }
        let target = self.place(to, context)?;
        let ty = self.model[target.variable].ty;
        let value = self.whole(term, ty.into(), context)?;
        check_unmixed((enumeration_of(ty), to.name), (value.enumeration, term.text), &self.model)?;
        Ok(Assignment { target, value: value.expr })
    }

    /// Between whole arrays, `a = b` means `a[0] = b[0]`. Gives those two, with a warning.
    fn first_elements(
        &mut self,
        to: &Reference<'a>,
        from: &Term<'a>,
        context: Context,
    ) -> Option<(Reference<'a>, Reference<'a>)> {
        let from = from.as_name().filter(|_| to.process.is_none() && to.indices.is_empty())?;
        let (to, resolver) = (to.name, self.resolver());
        let length = |name| {
            let symbol = resolver.scope.value([context.process, None], name)?;
            let &[length] = symbol.dimensions(resolver.scope.model) else { return None };
            resolver.environment.binding(name).is_none().then_some(length)
        };
        let last = length(to)?.min(length(from)?) - 1;
        let whole = format!("for (i : 0 .. {last}) {{ {to}[i] = {from}[i] }}");
        self.environment.warnings.add(
            Problem::new(to, format!("`{to} = {from}` copies only the first element"))
                .help(format!("to copy the array, write `{whole}`")),
        );
        let first = |name| {
            let indices = vec![Term { text: name, shape: Shape::Number(0) }];
            Reference { process: None, name, indices }
        };
        Some((first(to), first(from)))
    }

    pub(super) fn place(&mut self, to: &Reference<'a>, context: Context) -> Resolved<'a, Place> {
        let name = to.name;
        if let Some(process) = &to.process {
            return Err(Problem::new(
                name,
                format!("`{}->{name}` cannot be assigned", process.text),
            )
            .help("a process assigns globals and its own variables, by their plain names"));
        }
        let Expr::Read(place) = read(self, to, context)?.expr else {
            let problem = Problem::new(name, format!("the constant `{name}` cannot be assigned"));
            return Err(match self.environment.binding(name) {
                Some(binding) => problem.also(binding.name, "it is bound here"),
                None => problem,
            });
        };
        if context.reach == Reach::OwnProcess && self.model[place.variable].owner.is_none() {
            let message = format!("the property process cannot assign the global `{name}`");
            return Err(Problem::new(name, message).help("it may assign variables of its own"));
        }
        to.indices.iter().for_each(|index| self.resolver().lint(index, Role::Unsigned));
        Ok(place)
    }
}
