//! Resolves the names in a formula, and tells its truth values from its numbers.
//!
//! The numbers are those of a model, and go through [its resolver](Resolve).

mod definitions;
mod numbers;
mod parameters;
mod truths;
mod vocabulary;
mod warnings;

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

pub use self::definitions::{Definition, Definitions};
use self::vocabulary::Locals;
use super::Property;
use super::formula::{Bound, Formula, Origin};
use super::syntax::{self, Term};
use crate::dve::limits::EXPANSION_BYTES;
use crate::dve::resolve::lints::Role;
use crate::dve::resolve::{Context, Environment, Names, Resolve, Resolved, Value};
use crate::dve::text::{Problem, Warnings};
use crate::dve::{Diagnostic, Model, Source};

/// Reads the formulas and definitions of one source.
pub struct Lowering<'a> {
    source: &'a Source,
    /// The source of the definitions.
    file: &'a Source,
    model: &'a Model,
    names: Names<'a>,
    locals: Locals<'a>,
    definitions: Definitions,
    /// Its warnings are those about the current text.
    environment: Environment<'a>,
    /// The truth values among the arguments of the definition whose body is being read.
    arguments: FxHashMap<&'a str, Definition>,
    /// Those, and the numbers that the formula has bound, in words.
    shown: Bound,
    /// Whether the source is one of DiVinE's `.ltl` files.
    is_divine: bool,
    /// Whether the current text is the body of a definition.
    is_defining: bool,
    /// The defined names in the current text.
    used: IndexSet<&'a str>,
    /// The warnings about the definitions that the current text uses.
    inherited: Vec<Arc<Diagnostic>>,
    /// Those about all the texts before it.
    all_warnings: Vec<Diagnostic>,
}

impl<'a> Lowering<'a> {
    pub fn new(source: &'a Source, model: &'a Model) -> Self {
        Self::with(source, model, source, Definitions::default())
    }

    /// One that has the `definitions` from another `file`.
    pub fn with(
        source: &'a Source,
        model: &'a Model,
        file: &'a Source,
        definitions: Definitions,
    ) -> Self {
        let warnings = Warnings::among(sources(source, file, model));
        Self {
            source,
            file,
            model,
            names: Names::of(model),
            locals: Locals::of(model),
            definitions,
            environment: Environment::new(warnings, EXPANSION_BYTES),
            arguments: FxHashMap::default(),
            shown: Bound::default(),
            is_divine: false,
            is_defining: false,
            used: IndexSet::new(),
            inherited: Vec::new(),
            all_warnings: Vec::new(),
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

    pub fn error(&self, problem: Problem<'a>) -> Diagnostic {
        problem.into_error_among(&sources(self.source, self.file, self.model))
    }

    pub fn is_global(&self, name: &str) -> bool {
        self.names.is_global_value(name)
    }

    /// Whether `name`, where a number is wanted, means what it would in the model.
    fn is_models(&self, name: &str) -> bool {
        self.environment.binding(name).is_some()
            || (self.is_global(name) && !self.arguments.contains_key(name))
    }

    /// A formula that is to be decided in the initial state.
    pub fn property(&mut self, name: Option<&str>, text: &'a str) -> Result<Property, Diagnostic> {
        let formula = self.formula(text)?;
        let is_linear = self.is_divine || formula.first_bare().is_some();
        for problem in super::lints::find(&formula, name, self.model, is_linear) {
            self.environment.warnings.add(problem);
        }
        let warnings = self.take_warnings().into_iter().map(Arc::unwrap_or_clone).collect();
        Property::new(name, text, formula, is_linear, self.used_definitions(), warnings)
    }

    pub fn formula(&mut self, text: &'a str) -> Result<Formula, Diagnostic> {
        self.is_defining = false;
        self.used.clear();
        let formula = self.parse(text).and_then(|term| {
            let formula = self.truth(&term, Context::default())?;
            self.resolver().lint(&term, Role::Condition);
            match self.environment.ignored_at.take().zip(self.model.ignored) {
                Some((place, process)) => Err(reads_ignored(place, &self.model[process].name)),
                None => Ok(formula),
            }
        });
        formula.map_err(|problem| self.error(problem))
    }

    /// The number that `text` stands for, unless it is a truth value by its form.
    pub fn as_number(&mut self, text: &'a str) -> Result<Option<Value>, Diagnostic> {
        let number = self.parse(text).and_then(|term| {
            (!self.is_truth(&term)).then(|| self.value(&term, Context::default())).transpose()
        });
        number.map_err(|problem| self.error(problem))
    }

    fn parse(&mut self, text: &'a str) -> Resolved<'a, Term<'a>> {
        match (self.is_divine, self.is_defining) {
            (false, _) => syntax::formula(text, self),
            (true, false) => syntax::divine::property(text, &mut self.environment.warnings),
            (true, true) => syntax::divine::definition(text, self),
        }
    }

    fn origin(&self, text: &str) -> Origin {
        let source = Source::holding(&[self.source, self.file], text);
        Origin {
            source: source.clone(),
            span: source.span_of(text),
            bound: Arc::clone(&self.shown),
        }
    }
}

/// Where a formula's places can lie: in its own text, in a definition, or in a macro of the model.
fn sources<'a>(source: &'a Source, file: &'a Source, model: &'a Model) -> Vec<&'a Source> {
    [source, file].into_iter().chain(model.macros.first().map(|first| &first.source)).collect()
}

#[cold]
fn reads_ignored<'a>(place: &'a str, process: &str) -> Problem<'a> {
    Problem::new(place, format!("a formula cannot read the property process `{process}`"))
        .help(format!("a formula is checked on the system alone, where `{process}` never moves"))
        .help("to check the property process, give no formula")
}
