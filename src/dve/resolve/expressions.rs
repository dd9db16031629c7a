//! The expressions of a model, and the places that it stores into.

use super::lints::{self, Role};
use super::{Builder, Resolved, Scope};
use crate::dve::model::{Expr, Place, ProcessId};
use crate::dve::syntax::expressions::{Reference, Shape, Term};
use crate::dve::text::Problem;

/// Where an expression stands.
#[derive(Clone, Copy)]
pub(super) struct Context {
    pub process: Option<ProcessId>,
    pub reach: Reach,
}

/// What an expression may read, beside constants.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Everything,
    /// An effect of the property process.
    OwnProcess,
    /// A size.
    Nothing,
}

impl<'a> Builder<'a, '_> {
    /// A whole expression, whose value is wanted for `role`.
    pub(super) fn whole(
        &mut self,
        term: &Term<'a>,
        role: Role,
        context: Context,
    ) -> Resolved<'a, Expr> {
        let expr = self.expr(term, context)?;
        self.lint(term, role, context);
        Ok(expr)
    }

    fn lint(&mut self, term: &Term<'a>, role: Role, context: Context) {
        let scope = Scope { model: &self.model, names: &self.names, process: context.process };
        for problem in lints::find(term, role, scope, &|_| None) {
            self.warnings.add(problem);
        }
    }

    fn expr(&mut self, term: &Term<'a>, context: Context) -> Resolved<'a, Expr> {
        let expr = match &term.shape {
            Shape::Number(number) => Expr::Number(*number),
            Shape::Truth(truth) => Expr::Number(i32::from(*truth)),
            Shape::Read(reference) => self.read(reference, context)?,
            Shape::At { process, location } => {
                let scope = Scope { model: &self.model, names: &self.names, process: None };
                scope.at(process, location)?
            }
            Shape::Unary(op, operand) => Expr::Unary(*op, Box::new(self.expr(operand, context)?)),
            Shape::Chain(first, links) => {
                let first = Box::new(self.expr(first, context)?);
                let mut rest = Vec::with_capacity(links.len());
                for (op, operand) in links {
                    rest.push((*op, self.expr(operand, context)?));
                }
                Expr::Chain(first, rest)
            }
            Shape::Extension(never) => match *never {},
        };
        self.check_reach(&expr, term.text, context)?;
        Ok(expr)
    }

    fn read(&mut self, reference: &Reference<'a>, context: Context) -> Resolved<'a, Expr> {
        let index = reference.index.as_ref().map(|index| self.expr(index, context)).transpose()?;
        let scope = Scope { model: &self.model, names: &self.names, process: context.process };
        scope.read(reference, index, self.warnings)
    }

    fn check_reach(&self, expr: &Expr, text: &'a str, context: Context) -> Resolved<'a, ()> {
        let owner = match expr {
            Expr::Read(place) => self.model[place.variable].owner,
            Expr::At(process, _) => Some(*process),
            _ => return Ok(()),
        };
        match context.reach {
            Reach::Nothing => Err(Problem::new(text, "a size must be constant")
                .label("this is part of the state")
                .help("a constant reads `const byte N = 3;`")),
            Reach::OwnProcess if owner != context.process => {
                Err(Problem::new(text, "an effect of the property process cannot read the system")
                    .help("test the system in the guard instead"))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn place(&mut self, to: &Reference<'a>, context: Context) -> Resolved<'a, Place> {
        let name = to.name;
        if let Some(process) = to.process {
            return Err(Problem::new(name, format!("`{process}->{name}` cannot be assigned"))
                .help("a process assigns globals and its own variables, by their plain names"));
        }
        let Expr::Read(place) = self.read(to, context)? else {
            return Err(Problem::new(name, format!("the constant `{name}` cannot be assigned")));
        };
        if context.reach == Reach::OwnProcess && self.model[place.variable].owner.is_none() {
            let message = format!("the property process cannot assign the global `{name}`");
            return Err(Problem::new(name, message).help("it may assign variables of its own"));
        }
        if let Some(index) = &to.index {
            self.lint(index, Role::Unsigned, context);
        }
        Ok(place)
    }
}
