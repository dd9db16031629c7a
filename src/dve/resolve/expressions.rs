//! From terms to expressions, for models and formulas alike.

use std::convert::Infallible;

use super::Resolved;
use super::context::{ConstantUse, Context, Reach, owner};
use super::environment::{Binding, Environment};
use super::lints::{self, Extension, Kind, Role};
use super::names::Symbol;
use super::scope::{Owners, Scope};
use super::value::{Value, check_unmixed, enumeration_of};
use crate::dve::interpreter::evaluate;
use crate::dve::model::{BinaryOp, ChannelId, EnumId, Expr, Place, ProcessId, UnaryOp};
use crate::dve::syntax::other_languages::{ARROW, CHANNELS, RANGE};
use crate::dve::syntax::terms::{ProcessName, Range, Reference, Shape, Term, Values};
use crate::dve::syntax::tree::Macro;
use crate::dve::text::{Problem, counted};

/// What it takes to resolve DVE's expressions and no more, such as the body of a macro.
pub struct Resolver<'a, 'r> {
    pub scope: Scope<'a, 'r>,
    pub environment: &'r mut Environment<'a>,
}

/// Whoever resolves the expressions of a [dialect](crate::dve::syntax::expressions::Dialect).
pub trait Resolve<'a>: Sized {
    type Extension: Extension<'a>;

    fn resolver(&mut self) -> Resolver<'a, '_>;

    /// The value of a term that DVE lacks, or reads otherwise. It is tried first.
    fn special(
        &mut self,
        _: &Term<'a, Self::Extension>,
        _: Context,
    ) -> Resolved<'a, Option<Value>> {
        Ok(None)
    }

    fn value(&mut self, term: &Term<'a, Self::Extension>, context: Context) -> Resolved<'a, Value> {
        let value = match self.special(term, context)? {
            Some(value) => value,
            None => ordinary(self, term, context)?,
        };
        self.resolver().note(term, &value.expr, context)?;
        Ok(value)
    }

    /// A whole expression, whose value is wanted for `role`.
    fn whole(
        &mut self,
        term: &Term<'a, Self::Extension>,
        role: Role,
        context: Context,
    ) -> Resolved<'a, Value> {
        let value = self.value(term, context)?;
        let mut resolver = self.resolver();
        resolver.lint(term, role);
        resolver.environment.kinds = Default::default();
        Ok(value)
    }

    /// What the parameter `name` of a macro stands for. A constant is passed by value.
    fn argument(
        &mut self,
        name: &'a str,
        term: &Term<'a, Self::Extension>,
        context: Context,
    ) -> Resolved<'a, Binding<'a>> {
        let mark = self.resolver().environment.mark(context);
        let value = self.value(term, context)?;
        let Resolver { scope, environment } = self.resolver();
        let size = environment.size_since(mark, term.text);
        Ok(match scope.model.constant(&value.expr) {
            Some(number) => Binding::constant(name, number, value.enumeration),
            None => Binding { name, value, size },
        })
    }

    /// Calls `visit` for each choice of values from `ranges`, with their names bound. They repeat
    /// `text`. The last range changes fastest.
    fn for_each(
        &mut self,
        ranges: &[Range<'a, Self::Extension>],
        text: &str,
        context: Context,
        visit: &mut dyn FnMut(&mut Self, Context) -> Resolved<'a, ()>,
    ) -> Resolved<'a, ()> {
        let Some((range, others)) = ranges.split_first() else { return visit(self, context) };
        let (first, last, enumeration) = bounds(self, range, context)?;
        let count = usize::try_from(i64::from(last) - i64::from(first) + 1).unwrap_or(0);
        let context = self.resolver().environment.repeat(text, count, range.text, context)?;
        (first..=last).try_for_each(|value| {
            let binding = Binding::constant(range.name, value, enumeration);
            self.resolver().environment.bound.push(binding);
            let visited = self.for_each(others, text, context, visit);
            self.resolver().environment.bound.pop();
            visited
        })
    }
}

impl<'a> Resolve<'a> for Resolver<'a, '_> {
    type Extension = Infallible;

    fn resolver(&mut self) -> Resolver<'a, '_> {
        Resolver { scope: self.scope, environment: self.environment }
    }
}

impl<'a> Resolver<'a, '_> {
    pub fn lint<X: Extension<'a>>(&mut self, term: &Term<'a, X>, role: Role) {
        for problem in lints::find(term, role, &self.environment.kinds) {
            self.environment.warnings.add(problem);
        }
    }

    pub fn no_value_called(&self, name: &'a str, owners: Owners) -> Problem<'a> {
        let bound = self.environment.bound.iter().map(|binding| binding.name);
        self.scope.no_value_called(name, owners).suggest(name, bound)
    }

    /// Checks that `term` may stand here, and keeps what later checks must know of it.
    fn note<X>(&mut self, term: &Term<'a, X>, expr: &Expr, context: Context) -> Resolved<'a, ()> {
        let model = self.scope.model;
        if model.ignored.is_some() && owner(expr, model) == Some(model.ignored) {
            self.environment.ignored_at.get_or_insert(term.text);
        }
        if let Shape::Read(_) | Shape::Call { .. } = term.shape {
            self.environment.kinds.insert(term.text, Kind::of(expr, model));
        }
        context.admit(expr, term.text, model)
    }

    /// The body of a macro, for the `call` that begins with `name`. It sees the names at the use.
    fn expand(
        &mut self,
        definition: &Macro<'a>,
        arguments: Vec<Binding<'a>>,
        (name, call): (&'a str, &'a str),
        context: Context,
    ) -> Resolved<'a, Value> {
        self.environment.enter(definition.text, name)?;
        let outer = self.environment.bound.len();
        self.environment.bound.extend(arguments);
        let value = self.value(&definition.body, context);
        self.lint(&definition.body, Role::Number);
        self.environment.bound.truncate(outer);
        self.environment.leave(value, call)
    }

    /// The element of `symbol`, which is called `name`, that has these `indices`.
    fn element(
        &mut self,
        symbol: Symbol,
        name: &'a str,
        mut indices: Vec<Expr>,
    ) -> Resolved<'a, Value> {
        let model = self.scope.model;
        let dimensions = symbol.dimensions(model).len();
        match (dimensions, indices.len()) {
            (wanted, given) if wanted == given => {}
            (0, _) => return Err(not_an_array(name)),
            (1, 0) => self.environment.warnings.add_once(
                Problem::new(name, format!("the array `{name}` has no index"))
                    .label("this means its first element")
                    .help(format!("write `{name}[0]` if that is what you mean")),
            ),
            (wanted, given) => {
                let message = format!("the array `{name}` has {}", counted(wanted, "dimension"));
                return Err(Problem::new(name, message)
                    .label(format!("it is used with {given}"))
                    .help(format!("an element reads `{name}{}`", "[...]".repeat(wanted))));
            }
        }
        let (expr, ty) = match symbol {
            Symbol::Constant(value, enumeration) => return Ok(Value::constant(value, enumeration)),
            Symbol::Variable(variable) => {
                (Expr::Read(Place { variable, indices }), model[variable].ty)
            }
            Symbol::Table(table) => {
                indices.resize(dimensions, Expr::Number(0));
                (Expr::Lookup(table, indices), model[table].ty)
            }
            _ => unreachable!("only values are looked up"),
        };
        Ok(Value { enumeration: enumeration_of(ty), ..Value::number(expr, model) })
    }
}

/// What DVE makes of `term`.
fn ordinary<'a, R: Resolve<'a>>(
    reader: &mut R,
    term: &Term<'a, R::Extension>,
    context: Context,
) -> Resolved<'a, Value> {
    match &term.shape {
        Shape::Number(number) => Ok(Value::constant(*number, None)),
        Shape::Truth(truth) => Ok(Value::constant(i32::from(*truth), None)),
        Shape::Read(reference) => read(reader, reference, context),
        Shape::At { process, location } => at(reader, process, location, context),
        Shape::Call { name, arguments } => call(reader, name, arguments, term.text, context),
        Shape::Unary(op, operand) => unary(reader, *op, operand, context),
        Shape::Chain(first, links) => chain(reader, first, links, context),
        Shape::If(parts) => choice(reader, parts, context),
        Shape::Quantified { op, ranges, body } => {
            quantified(reader, *op, ranges, body, term.text, context)
        }
        Shape::Extension(_) => unreachable!("it is special"),
    }
}

/// The value of `term`, one level further down.
fn operand<'a, R: Resolve<'a>>(
    reader: &mut R,
    term: &Term<'a, R::Extension>,
    context: Context,
) -> Resolved<'a, Value> {
    let context = reader.resolver().environment.descend(context, 1, term.text)?;
    reader.value(term, context)
}

pub(super) fn constant<'a, R: Resolve<'a>>(
    reader: &mut R,
    term: &Term<'a, R::Extension>,
    used: ConstantUse,
    context: Context,
) -> Resolved<'a, (i32, Option<EnumId>)> {
    let value = operand(reader, term, Context { reach: Reach::Nothing(used), ..context })?;
    let number = evaluate(reader.resolver().scope.model, &value.expr, &[]);
    Ok((number.map_err(|fault| no_value(term.text, fault))?, value.enumeration))
}

pub(super) fn no_value(text: &str, fault: impl std::fmt::Display) -> Problem<'_> {
    Problem::new(text, format!("this has no value: {fault}"))
}

/// The first and the last value of a range, and their enumeration.
fn bounds<'a, R: Resolve<'a>>(
    reader: &mut R,
    range: &Range<'a, R::Extension>,
    context: Context,
) -> Resolved<'a, (i32, i32, Option<EnumId>)> {
    match &range.values {
        Values::Enumeration(name) => {
            let Scope { model, names } = reader.resolver().scope;
            let id = names.enumeration(name).map_err(|problem| problem.help(RANGE))?;
            Ok((0, model[id].values.len() as i32 - 1, Some(id)))
        }
        Values::Between(bounds) => {
            let (first, of_first) = constant(reader, &bounds[0], ConstantUse::Bound, context)?;
            let (last, of_last) = constant(reader, &bounds[1], ConstantUse::Bound, context)?;
            let model = reader.resolver().scope.model;
            check_unmixed((of_first, bounds[0].text), (of_last, bounds[1].text), model)?;
            Ok((first, last, of_first.and(of_last)))
        }
    }
}

fn unary<'a, R: Resolve<'a>>(
    reader: &mut R,
    op: UnaryOp,
    term: &Term<'a, R::Extension>,
    context: Context,
) -> Resolved<'a, Value> {
    let Value { expr, known, .. } = operand(reader, term, context)?;
    let known = known.map(|value| op.apply(value));
    Ok(Value { expr: Expr::Unary(op, expr.into()), enumeration: None, known })
}

fn chain<'a, R: Resolve<'a>>(
    reader: &mut R,
    first: &Term<'a, R::Extension>,
    links: &[(BinaryOp, Term<'a, R::Extension>)],
    context: Context,
) -> Resolved<'a, Value> {
    let levels = usize::from(matches!(first.shape, Shape::Chain(..)));
    let inner = reader.resolver().environment.descend(context, levels, first.text)?;
    let mut left = reader.value(first, inner)?;
    for (op, term) in links {
        let right = operand(reader, term, context.skipped_if(left.decides(*op)))?;
        if !op.is_logical() {
            let model = reader.resolver().scope.model;
            check_unmixed((left.enumeration, first.text), (right.enumeration, term.text), model)?;
        }
        left = left.then(*op, right);
    }
    Ok(left)
}

fn choice<'a, R: Resolve<'a>>(
    reader: &mut R,
    terms: &[Term<'a, R::Extension>; 3],
    context: Context,
) -> Resolved<'a, Value> {
    let condition = operand(reader, &terms[0], context)?;
    let passes = condition.known.map(|value| value != 0);
    let then = operand(reader, &terms[1], context.skipped_if(passes == Some(false)))?;
    let otherwise = operand(reader, &terms[2], context.skipped_if(passes == Some(true)))?;
    let model = reader.resolver().scope.model;
    check_unmixed(
        (then.enumeration, terms[1].text),
        (otherwise.enumeration, terms[2].text),
        model,
    )?;
    Ok(Value {
        enumeration: then.enumeration.or(otherwise.enumeration),
        known: passes.and_then(|passes| if passes { then.known } else { otherwise.known }),
        expr: Expr::If([condition.expr, then.expr, otherwise.expr].into()),
    })
}

fn quantified<'a, R: Resolve<'a>>(
    reader: &mut R,
    op: BinaryOp,
    ranges: &[Range<'a, R::Extension>],
    body: &Term<'a, R::Extension>,
    text: &str,
    context: Context,
) -> Resolved<'a, Value> {
    let mut joined: Option<Value> = None;
    reader.for_each(ranges, text, context, &mut |reader, context| {
        let next = reader.value(body, context)?;
        let next = if op.is_logical() { next.truth() } else { Value { enumeration: None, ..next } };
        joined = Some(match joined.take() {
            Some(left) => left.then(op, next),
            None => next,
        });
        Ok(())
    })?;
    Ok(joined.unwrap_or(Value::constant(i32::from(op == BinaryOp::And), None)))
}

/// The use of a macro, or `len(q)` unless a macro has that name.
fn call<'a, R: Resolve<'a>>(
    reader: &mut R,
    name: &'a str,
    arguments: &[Term<'a, R::Extension>],
    text: &'a str,
    context: Context,
) -> Resolved<'a, Value> {
    let names = reader.resolver().scope.names;
    if name == "len" && !names.is_macro(name) {
        let [Term { shape: Shape::Read(written), .. }] = arguments else {
            return Err(Problem::new(text, "expected a channel, as in `len(q)`"));
        };
        let id = channel(reader, written, context)?;
        let scope = reader.resolver().scope;
        return Ok(Value::number(scope.length(id, written.name)?, scope.model));
    }
    let definition = names.find_macro(name)?;
    check_arguments(name, &definition.parameters, arguments.len())?;
    let context = reader.resolver().environment.descend(context, 2, text)?;
    let pairs = definition.parameters.iter().zip(arguments);
    let arguments = pairs.map(|(name, term)| reader.argument(name, term, context));
    let arguments = arguments.collect::<Resolved<_>>()?;
    reader.resolver().expand(&definition, arguments, (name, text), context)
}

/// Checks that the macro or template `name` is `given` an argument for each of its `parameters`.
pub fn check_arguments<'a>(name: &'a str, parameters: &[&str], given: usize) -> Resolved<'a, ()> {
    if given == parameters.len() {
        return Ok(());
    }
    let wanted = counted(parameters.len(), "argument");
    Err(Problem::new(name, format!("`{name}` takes {wanted}, but here {given}"))
        .help(format!("it is declared as `{name}({})`", parameters.join(", "))))
}

fn process<'a, R: Resolve<'a>>(
    reader: &mut R,
    written: &ProcessName<'a, R::Extension>,
    context: Context,
) -> Resolved<'a, ProcessId> {
    let Some(keys) = &written.keys else {
        return reader.resolver().scope.names.process(written.name);
    };
    let keys = keys.iter().map(|key| Ok(constant(reader, key, ConstantUse::Key, context)?.0));
    let keys = keys.collect::<Resolved<Vec<_>>>()?;
    reader.resolver().scope.instance(written.name, &keys, written.text, context)
}

fn at<'a, R: Resolve<'a>>(
    reader: &mut R,
    written: &ProcessName<'a, R::Extension>,
    location: &'a str,
    context: Context,
) -> Resolved<'a, Value> {
    let id = process(reader, written, context)?;
    let scope = reader.resolver().scope;
    Ok(Value::number(scope.at(id, written.text, location)?, scope.model))
}

fn owners<'a, R: Resolve<'a>>(
    reader: &mut R,
    reference: &Reference<'a, R::Extension>,
    context: Context,
) -> Resolved<'a, Owners> {
    let Some(written) = &reference.process else { return Ok([context.process, None]) };
    let is_plain =
        written.keys.is_none() && !reader.resolver().scope.names.is_template(written.name);
    let id = process(reader, written, context);
    Ok([Some(id.map_err(|problem| if is_plain { problem.help(ARROW) } else { problem })?); 2])
}

pub(super) fn channel<'a, R: Resolve<'a>>(
    reader: &mut R,
    written: &Reference<'a, R::Extension>,
    context: Context,
) -> Resolved<'a, ChannelId> {
    if let Some(index) = written.indices.first() {
        return Err(Problem::new(index.text, "a channel has no index").help(CHANNELS));
    }
    let owners = owners(reader, written, context)?;
    reader.resolver().scope.channel(owners, written.name)
}

pub(super) fn read<'a, R: Resolve<'a>>(
    reader: &mut R,
    reference: &Reference<'a, R::Extension>,
    context: Context,
) -> Resolved<'a, Value> {
    let (name, environment) = (reference.name, reader.resolver().environment);
    if let Some(binding) = environment.binding(name).filter(|_| reference.process.is_none()) {
        let (value, size) = (binding.value.clone(), binding.size);
        environment.count_use(size, name, context)?;
        return if reference.indices.is_empty() { Ok(value) } else { Err(not_an_array(name)) };
    }
    let owners = owners(reader, reference, context)?;
    let resolver = reader.resolver();
    let symbol =
        resolver.scope.value(owners, name).ok_or_else(|| resolver.no_value_called(name, owners))?;
    let mut indices = Vec::with_capacity(reference.indices.len());
    for index in &reference.indices {
        indices.push(operand(reader, index, context)?.expr);
    }
    reader.resolver().element(symbol, name, indices)
}

fn not_an_array(name: &str) -> Problem<'_> {
    Problem::new(name, format!("`{name}` is not an array, but has an index"))
}
