//! Resolves the names in a formula, and tells its truth values from its numbers.
//!
//! Wherever a truth value is wanted, a number `x` means `x != 0`. DVE's own rule, that a negative
//! right side of a connective is false, would make `p or q` differ from `q or p`.

mod definitions;
mod numbers;
mod vocabulary;
mod warnings;

use std::sync::Arc;

use indexmap::IndexSet;

pub use self::definitions::{Definition, Definitions};
use self::vocabulary::Locals;
use super::Property;
use super::formula::{Form, Formula, Origin};
use super::syntax::{self, Logic, Term};
use crate::dve::model::{BinaryOp, Expr, UnaryOp};
use crate::dve::resolve::lints::{Extension, Role};
use crate::dve::resolve::{Names, Resolved, Scope};
use crate::dve::syntax::expressions::{Depth, Reference, Shape};
use crate::dve::text::{Problem, Warnings};
use crate::dve::{Diagnostic, Model, Source};

/// Reads the formulas and definitions of one source.
pub struct Lowering<'a> {
    source: &'a Source,
    model: &'a Model,
    names: Names<'a>,
    locals: Locals<'a>,
    definitions: Definitions,
    /// Whether the source is one of DiVinE's `.ltl` files.
    is_divine: bool,
    /// Whether the current text is the body of a definition.
    is_defining: bool,
    /// The defined names in the current text.
    used: IndexSet<&'a str>,
    /// Those about the current text, and about the definitions that it uses.
    warnings: Warnings<'a>,
    inherited: Vec<Arc<Diagnostic>>,
    /// Those about all the texts before it.
    all_warnings: Vec<Diagnostic>,
    /// The bytes that the uses of defined names have stood for so far.
    expanded: usize,
    deepest: Depth,
    /// Where the current text first reads the property process.
    ignored_at: Option<&'a str>,
}

impl<'a> Lowering<'a> {
    pub fn new(source: &'a Source, model: &'a Model, definitions: Definitions) -> Self {
        let (names, warnings) = (Names::of(model), Warnings::new(source));
        Self {
            source,
            model,
            names,
            locals: Locals::of(model),
            definitions,
            is_divine: false,
            is_defining: false,
            used: IndexSet::new(),
            warnings,
            inherited: Vec::new(),
            all_warnings: Vec::new(),
            expanded: 0,
            deepest: Depth::default(),
            ignored_at: None,
        }
    }

    /// Reads by the rules of DiVinE's `.ltl` files instead.
    pub fn of_divine(self) -> Self {
        Self { is_divine: true, ..self }
    }

    /// The definitions, and each warning once.
    pub fn finish(self) -> (Definitions, Vec<Diagnostic>) {
        (self.definitions, self.all_warnings)
    }

    pub fn source(&self) -> &'a Source {
        self.source
    }

    pub fn is_global(&self, name: &str) -> bool {
        self.names.is_global_value(name)
    }

    /// A formula that is to be decided in the initial state.
    pub fn property(&mut self, name: Option<&str>, text: &'a str) -> Result<Property, Diagnostic> {
        let formula = self.formula(text).map_err(|problem| problem.into_error(self.source))?;
        let is_linear = self.is_divine || formula.first_bare().is_some();
        for problem in super::lints::find(&formula, name, self.model, is_linear) {
            self.warnings.add(problem);
        }
        let warnings = self.take_warnings().into_iter().map(Arc::unwrap_or_clone).collect();
        Property::new(name, text, formula, is_linear, self.used_definitions(), warnings)
    }

    pub fn formula(&mut self, text: &'a str) -> Resolved<'a, Formula> {
        self.is_defining = false;
        self.used.clear();
        let term = self.parse(text)?;
        let formula = self.truth(&term, Depth::default())?;
        self.lint(&term, Role::Condition);
        match self.ignored_at.take().zip(self.model.ignored) {
            Some((place, process)) => Err(reads_ignored(place, &self.model[process].name)),
            None => Ok(formula),
        }
    }

    /// The number that `text` stands for, unless it is a truth value by its form.
    pub fn as_number(&mut self, text: &'a str) -> Resolved<'a, Option<Expr>> {
        let term = self.parse(text)?;
        (!self.is_truth(&term)).then(|| self.number(&term, Depth::default())).transpose()
    }

    fn parse(&mut self, text: &'a str) -> Resolved<'a, Term<'a>> {
        match (self.is_divine, self.is_defining) {
            (false, _) => syntax::formula(text, self),
            (true, false) => syntax::divine::property(text, &mut self.warnings),
            (true, true) => syntax::divine::definition(text, self),
        }
    }

    fn scope(&self) -> Scope<'_> {
        Scope { model: self.model, names: &self.names, process: None }
    }

    fn origin(&self, text: &str) -> Origin {
        Origin { source: self.source.clone(), span: self.source.span_of(text) }
    }

    fn descend(&mut self, depth: Depth, levels: usize, place: &'a str) -> Resolved<'a, Depth> {
        let depth = depth.descend(levels, place)?;
        self.deepest = self.deepest.max(depth);
        Ok(depth)
    }

    fn plain_name(&self, term: &Term<'a>) -> Option<&'a str> {
        match term.shape {
            Shape::Read(Reference { process: None, name, index: None }) => Some(name),
            _ => None,
        }
    }

    /// Whether the term is a truth value by its form. Before one, `-` means `not`.
    fn is_truth(&self, term: &Term<'a>) -> bool {
        match &term.shape {
            Shape::Extension(Logic::Length(_)) => false,
            Shape::Truth(_) | Shape::At { .. } | Shape::Extension(_) => true,
            Shape::Number(_) | Shape::Unary(UnaryOp::Complement, _) => false,
            Shape::Unary(op, operand) => *op == UnaryOp::Not || self.is_truth(operand),
            Shape::Read(_) => self.plain_name(term).is_some_and(|name| self.names_a_truth(name)),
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

    /// To DiVinE, a global is hidden only by a definition, and only in a property.
    fn names_a_truth(&self, name: &str) -> bool {
        let is_divines = self.is_divine && self.is_global(name);
        match self.definitions.get(name) {
            Some(definition) => definition.is_truth() && !(is_divines && self.is_defining),
            None => name == "deadlock" && !is_divines,
        }
    }

    fn truth(&mut self, term: &Term<'a>, depth: Depth) -> Resolved<'a, Formula> {
        let form = match &term.shape {
            Shape::Truth(value) => Ok(Form::Constant(*value)),
            Shape::Extension(logic) if self.is_truth(term) => self.logic(logic, term.text, depth),
            Shape::Unary(_, operand) if self.is_truth(term) => {
                let depth = self.descend(depth, 1, term.text)?;
                self.truth(operand, depth).map(Box::new).map(Form::Not)
            }
            Shape::Read(reference) if self.is_truth(term) => {
                self.named_truth(reference.name, depth)
            }
            _ => self.test(term, depth),
        };
        form.map(|form| Formula { form, origin: self.origin(term.text) })
    }

    /// The truth of a comparison, a location or a number.
    fn test(&mut self, term: &Term<'a>, depth: Depth) -> Resolved<'a, Form> {
        let mut expr = self.number(term, depth)?;
        if !self.is_truth(term) {
            expr = expr.then(BinaryOp::NotEqual, Expr::Number(0));
        }
        if let Shape::Unary(UnaryOp::Negate, _) = term.shape {
            let problem = Problem::new(term.text, "before a number, `-` is minus and not negation");
            self.warnings.add(problem.help("to ask whether a number is 0, write `not`"));
        }
        Ok(Form::Test(expr))
    }

    fn logic(&mut self, logic: &Logic<'a>, text: &'a str, depth: Depth) -> Resolved<'a, Form> {
        let levels = match logic {
            Logic::Connective(BinaryOp::Imply, operands) => operands.len() - 1,
            Logic::LeadsTo(_) => 3,
            Logic::Iff(_) => 2,
            _ => 1,
        };
        let depth = self.descend(depth, levels, text)?;
        self.warn_of_grouping(logic, text);
        let mut operands = Vec::with_capacity(logic.operands().len());
        for term in logic.operands() {
            operands.push(self.truth(term, depth)?);
        }
        Ok(form(logic, operands))
    }
}

/// `logic` with its resolved operands.
fn form(logic: &Logic, mut operands: Vec<Formula>) -> Form {
    let sides = |operands: Vec<_>| operands.try_into().expect("there are two sides");
    match logic {
        Logic::Length(_) => unreachable!("it is a number"),
        Logic::Connective(op, _) => Form::Connective(*op, operands),
        Logic::LeadsTo(_) => Form::LeadsTo(sides(operands)),
        Logic::Iff(_) => Form::Iff(sides(operands)),
        Logic::Until { operator, .. } => Form::Until(*operator, sides(operands)),
        Logic::Temporal { operator, .. } => Form::Temporal(*operator, operands.remove(0).into()),
    }
}

#[cold]
fn reads_ignored<'a>(place: &'a str, process: &str) -> Problem<'a> {
    Problem::new(place, format!("a formula cannot read the property process `{process}`"))
        .help(format!("a formula is checked on the system alone, where `{process}` never moves"))
        .help("to check the property process, give no formula")
}
