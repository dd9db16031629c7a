//! Defined names: what each stands for, and what its uses may cost.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Lowering;
use crate::dve::Diagnostic;
use crate::dve::model::Span;
use crate::dve::resolve::lints::{Kind, Role};
use crate::dve::resolve::{Context, Resolve, Resolved, Size, Value};
use crate::dve::syntax::terms::Shape;
use crate::dve::syntax::tokens::on_one_line;
use crate::dve::text::Problem;
use crate::logic::formula::Form;
use crate::logic::show::without_parentheses;

pub type Definitions = FxHashMap<String, Definition>;

/// What a `#define`, a label or an argument stands for.
#[derive(Clone, Debug)]
pub struct Definition {
    pub(super) meaning: Meaning,
    /// Its parameters in their parentheses, its body on one line, and the defined names in that.
    head: String,
    text: String,
    uses: Vec<String>,
    size: Size,
    /// It names the property process, which is an error only once a formula uses it.
    reads_ignored: bool,
    pub(super) warnings: Vec<Arc<Diagnostic>>,
}

#[derive(Clone, Debug)]
pub(super) enum Meaning {
    /// What a use of the name becomes.
    Truth(Form),
    Number(Value),
    /// The place of the parameters and the body, and whether that is a truth value by its form.
    Parameterised {
        span: Span,
        is_truth: bool,
    },
}

impl Definition {
    pub fn label(number: usize) -> Self {
        Self::unwritten(Meaning::Truth(Form::Label(number)), Size::default())
    }

    pub(super) fn unwritten(meaning: Meaning, size: Size) -> Self {
        let (head, text, uses, warnings) = Default::default();
        Self { meaning, head, text, uses, size, reads_ignored: false, warnings }
    }

    pub(super) fn is_truth(&self) -> bool {
        matches!(self.meaning, Meaning::Truth(_))
    }

    /// Whether it is one once it has its arguments.
    pub(super) fn gives_truth(&self) -> bool {
        matches!(self.meaning, Meaning::Parameterised { is_truth: true, .. })
    }
}

impl<'a> Lowering<'a> {
    /// Defines `name` as the `text` after it.
    pub fn define(&mut self, name: &'a str, text: &'a str) -> Resolved<'a, ()> {
        (self.is_defining, self.environment.ignored_at) = (true, None);
        self.used.clear();
        let mark = self.environment.mark(Context::default());
        let (head, body, meaning) = match self.parameters(text) {
            Some((parameters, body)) => {
                let is_truth = self.parse(body).map(|term| self.is_truth(&term))?;
                let meaning = Meaning::Parameterised { span: self.file.span_of(text), is_truth };
                (format!("({})", parameters.join(", ")), body, meaning)
            }
            None => (String::new(), text, self.meaning(name, text)?),
        };
        let text = on_one_line(body);
        let definition = Definition {
            meaning,
            head,
            size: self.environment.size_since(mark, &text),
            text,
            uses: self.used.iter().map(|&name| name.to_owned()).collect(),
            reads_ignored: self.environment.ignored_at.take().is_some(),
            warnings: self.take_warnings(),
        };
        self.definitions.insert(name.to_owned(), definition);
        Ok(())
    }

    /// A body still sees a variable of the same name, as in `#define done (done == 1)`.
    fn meaning(&mut self, name: &'a str, body: &'a str) -> Resolved<'a, Meaning> {
        let (term, top) = (self.parse(body)?, Context::default());
        let meaning = if self.is_truth(&term) || (self.is_divine && self.is_global(name)) {
            Meaning::Truth(self.truth(&term, top)?.into_named())
        } else if self.is_global(name) && term.as_name() != Some(name) {
            return Err(Problem::new(name, format!("`{name}` is a number in the model already"))
                .help("choose another name"));
        } else {
            Meaning::Number(self.value(&term, top)?)
        };
        // `#define idle ~busy` is a number by its form, but hardly by intent.
        let is_mask = matches!(&meaning, Meaning::Number(value) if value.expr.is_constant());
        let may_be_condition = matches!(term.shape, Shape::Unary(..)) && !is_mask;
        self.resolver().lint(&term, if may_be_condition { Role::Condition } else { Role::Number });
        Ok(meaning)
    }

    /// The names that the current text uses, and those that they use in turn, with their bodies.
    pub(super) fn used_definitions(&self) -> Vec<(String, String)> {
        let mut names: IndexSet<&str> = self.used.iter().copied().collect();
        let mut found = Vec::new();
        while let Some(&name) = names.get_index(found.len()) {
            let Definition { head, text, uses, .. } = &self.definitions[name];
            names.extend(uses.iter().map(String::as_str));
            found.push((format!("{name}{head}"), without_parentheses(text).to_owned()));
        }
        found
    }

    /// `deadlock`, or a name that is defined as a truth value. Its `text` may have parentheses.
    pub(super) fn named_truth(
        &mut self,
        name: &'a str,
        text: &str,
        context: Context,
    ) -> Resolved<'a, Form> {
        self.environment.kinds.insert(text, Kind::Truth);
        if let Some(Meaning::Truth(form)) = self.expand(name, context)? {
            return Ok(form);
        }
        if self.names.is_global_value(name) {
            let problem = Problem::new(name, "here `deadlock` means a state with no step");
            self.warn(problem.help("for the model's variable, write `deadlock != 0`"));
        }
        Ok(Form::Deadlock)
    }

    /// What `name` is defined as. Each line can double a definition's size, so uses are counted.
    pub(super) fn expand(
        &mut self,
        name: &'a str,
        context: Context,
    ) -> Resolved<'a, Option<Meaning>> {
        let argument = self.arguments.get(name);
        let Some(definition) = argument.or(self.definitions.get(name)) else { return Ok(None) };
        self.environment.count_use(definition.size, name, context)?;
        if definition.reads_ignored {
            self.environment.ignored_at.get_or_insert(name);
        }
        let meaning = definition.meaning.clone();
        if argument.is_none() {
            self.used.insert(name);
            self.inherit_warnings(name);
        }
        Ok(Some(meaning))
    }
}
