//! Defined names: what each stands for, and what its uses may cost.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Lowering;
use crate::dve::Diagnostic;
use crate::dve::limits::EXPANSION_BYTES;
use crate::dve::model::Expr;
use crate::dve::resolve::Resolved;
use crate::dve::resolve::lints::{Kind, Role};
use crate::dve::syntax::expressions::{Depth, Shape};
use crate::dve::syntax::tokens::on_one_line;
use crate::dve::text::Problem;
use crate::logic::formula::{Form, Formula};
use crate::logic::show::without_parentheses;

pub type Definitions = FxHashMap<String, Definition>;

/// What a `#define` or a label stands for.
#[derive(Clone, Debug)]
pub struct Definition {
    meaning: Meaning,
    /// Its body on one line, and the defined names in that.
    text: String,
    uses: Vec<String>,
    /// The levels of nesting and the bytes of text that each use adds.
    depth: usize,
    bytes: usize,
    /// It names the property process, which is an error only once a formula uses it.
    reads_ignored: bool,
    pub(super) warnings: Vec<Arc<Diagnostic>>,
}

#[derive(Clone, Debug)]
pub(super) enum Meaning {
    /// What a use of the name becomes.
    Truth(Form),
    Number(Expr),
}

impl Definition {
    pub fn label(number: usize) -> Self {
        let meaning = Meaning::Truth(Form::Label(number));
        let (text, uses, warnings) = Default::default();
        Self { meaning, text, uses, depth: 0, bytes: 0, reads_ignored: false, warnings }
    }

    pub(super) fn kind(&self) -> Kind {
        match self.meaning {
            Meaning::Truth(_) => Kind::Truth,
            Meaning::Number(Expr::Number(value)) => Kind::Constant(value),
            Meaning::Number(_) => Kind::Number,
        }
    }

    pub(super) fn is_truth(&self) -> bool {
        matches!(self.meaning, Meaning::Truth(_))
    }
}

impl<'a> Lowering<'a> {
    /// A body still sees a variable of the same name, as in `#define done (done == 1)`.
    pub fn define(&mut self, name: &'a str, body: &'a str) -> Resolved<'a, ()> {
        (self.is_defining, self.ignored_at) = (true, None);
        self.used.clear();
        let (term, top, expanded) = (self.parse(body)?, Depth::default(), self.expanded);
        self.deepest = top;
        let meaning = if self.is_truth(&term) || (self.is_divine && self.is_global(name)) {
            Meaning::Truth(match self.truth(&term, top)? {
                // A run of mere aliases must not nest: it is not counted against the limit.
                Formula { form: alias @ Form::Named(_), .. } => alias,
                formula => Form::Named(Arc::new(formula)),
            })
        } else if self.names.is_global_value(name) && self.plain_name(&term) != Some(name) {
            return Err(Problem::new(name, format!("`{name}` is a number in the model already"))
                .help("choose another name"));
        } else {
            Meaning::Number(self.number(&term, top)?)
        };
        // `#define idle ~busy` is a number by its form, but hardly by intent.
        let is_mask = matches!(&meaning, Meaning::Number(expr) if expr.is_constant());
        let may_be_condition = matches!(term.shape, Shape::Unary(..)) && !is_mask;
        self.lint(&term, if may_be_condition { Role::Condition } else { Role::Number });
        let (depth, bytes) = (self.deepest.0, term.text.len() + self.expanded - expanded);
        let reads_ignored = self.ignored_at.take().is_some();
        let warnings = self.take_warnings();
        let text = on_one_line(body);
        let uses = self.used.iter().map(|&name| name.to_owned()).collect();
        let definition = Definition { meaning, text, uses, depth, bytes, reads_ignored, warnings };
        self.definitions.insert(name.to_owned(), definition);
        Ok(())
    }

    /// The names that the current text uses, and those that they use in turn, with their bodies.
    pub(super) fn used_definitions(&self) -> Vec<(String, String)> {
        let mut names: IndexSet<&str> = self.used.iter().copied().collect();
        let mut found = Vec::new();
        while let Some(&name) = names.get_index(found.len()) {
            let Definition { text, uses, .. } = &self.definitions[name];
            names.extend(uses.iter().map(String::as_str));
            found.push((name.to_owned(), without_parentheses(text).to_owned()));
        }
        found
    }

    /// `deadlock`, or a name that is defined as a truth value.
    pub(super) fn named_truth(&mut self, name: &'a str, depth: Depth) -> Resolved<'a, Form> {
        if let Some(Meaning::Truth(form)) = self.expand(name, depth)? {
            return Ok(form);
        }
        if self.names.is_global_value(name) {
            let problem = Problem::new(name, "here `deadlock` means a state with no step");
            self.warnings.add(problem.help("for the model's variable, write `deadlock != 0`"));
        }
        Ok(Form::Deadlock)
    }

    /// What `name` is defined as. Each line can double a definition's size, so uses are counted.
    pub(super) fn expand(&mut self, name: &'a str, depth: Depth) -> Resolved<'a, Option<Meaning>> {
        let Some(definition) = self.definitions.get(name) else { return Ok(None) };
        self.expanded += definition.bytes;
        if self.expanded > EXPANSION_BYTES {
            let what = "bytes in the expansions of defined names";
            return Err(Problem::over_limit(name, what, EXPANSION_BYTES));
        }
        if definition.reads_ignored {
            self.ignored_at.get_or_insert(name);
        }
        let (meaning, levels) = (definition.meaning.clone(), definition.depth);
        self.used.insert(name);
        self.inherit_warnings(name);
        self.descend(depth, levels, name)?;
        Ok(Some(meaning))
    }
}
