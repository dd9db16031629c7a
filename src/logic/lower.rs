//! Resolves the names in a formula, and tells its truth values from its numbers.
//!
//! Wherever a truth value is wanted, a number `x` means `x != 0`. DVE's own rule, that a negative
//! right side of a connective is false, would make `p or q` differ from `q or p`.

use rustc_hash::FxHashMap;

use super::formula::{Formula, Origin};
use super::syntax::{self, Logic, Term};
use crate::dve::limits::EXPANSION_BYTES;
use crate::dve::model::{BinaryOp, Expr, UnaryOp};
use crate::dve::resolve::{Names, Resolved, Scope};
use crate::dve::syntax::expressions::{Depth, Reference, Shape, negation_before_comparison};
use crate::dve::text::{Problem, Warnings};
use crate::dve::{Diagnostic, Model, Source};

pub type Definitions = FxHashMap<String, Definition>;

/// What a `#define` or a label stands for.
#[derive(Clone, Debug)]
pub struct Definition {
    meaning: Meaning,
    /// The levels of nesting and the bytes of text that each use adds.
    depth: usize,
    bytes: usize,
    /// It names the property process, which is an error only once a formula uses it.
    reads_ignored: bool,
}

#[derive(Clone, Debug)]
enum Meaning {
    Truth(Formula),
    Number(Expr),
}

impl Definition {
    pub fn label(number: usize) -> Self {
        let meaning = Meaning::Truth(Formula::Label(number));
        Self { meaning, depth: 0, bytes: 0, reads_ignored: false }
    }

    fn is_truth(&self) -> bool {
        matches!(self.meaning, Meaning::Truth(_))
    }
}

/// Reads the formulas and definitions of one source.
pub struct Lowering<'a> {
    source: &'a Source,
    model: &'a Model,
    names: Names<'a>,
    definitions: Definitions,
    warnings: Warnings<'a>,
    /// The bytes that the uses of defined names have stood for so far.
    expanded: usize,
    deepest: Depth,
    /// Where the text in hand first reads the property process.
    ignored_at: Option<&'a str>,
}

impl<'a> Lowering<'a> {
    pub fn new(source: &'a Source, model: &'a Model, definitions: Definitions) -> Self {
        let (names, warnings) = (Names::of(model), Warnings::new(source));
        Self {
            source,
            model,
            names,
            definitions,
            warnings,
            expanded: 0,
            deepest: Depth::default(),
            ignored_at: None,
        }
    }

    pub fn finish(self) -> (Definitions, Vec<Diagnostic>) {
        (self.definitions, self.warnings.finish())
    }

    pub fn formula(&mut self, text: &'a str) -> Resolved<'a, Formula> {
        let formula = self.truth(&self.parse(text)?, Depth::default())?;
        match self.ignored_at.take().zip(self.model.ignored) {
            Some((place, process)) => Err(reads_ignored(place, &self.model[process].name)),
            None => Ok(formula),
        }
    }

    /// A body still sees a variable of the same name, as in `#define done (done == 1)`.
    pub fn define(&mut self, name: &'a str, body: &'a str) -> Resolved<'a, ()> {
        let (term, top, expanded) = (self.parse(body)?, Depth::default(), self.expanded);
        self.deepest = top;
        let meaning = if self.is_truth(&term) {
            Meaning::Truth(self.truth(&term, top)?)
        } else if self.names.is_global_value(name) && self.plain_name(&term) != Some(name) {
            return Err(Problem::new(name, format!("`{name}` is a number in the model already"))
                .help("choose another name"));
        } else {
            Meaning::Number(self.number(&term, top)?)
        };
        let (depth, bytes) = (self.deepest.0, term.text.len() + self.expanded - expanded);
        let reads_ignored = self.ignored_at.take().is_some();
        self.definitions
            .insert(name.to_owned(), Definition { meaning, depth, bytes, reads_ignored });
        Ok(())
    }

    fn parse(&self, text: &'a str) -> Resolved<'a, Term<'a>> {
        let is_value =
            |name: &str| self.definitions.contains_key(name) || self.names.is_global_value(name);
        syntax::formula(text, &is_value)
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
        use BinaryOp::*;
        match &term.shape {
            Shape::Truth(_) | Shape::At { .. } | Shape::Extension(_) => true,
            Shape::Number(_) | Shape::Unary(UnaryOp::Complement, _) => false,
            Shape::Unary(op, operand) => *op == UnaryOp::Not || self.is_truth(operand),
            Shape::Read(_) => self.plain_name(term).is_some_and(|name| {
                self.definitions.get(name).map_or(name == "deadlock", Definition::is_truth)
            }),
            Shape::Chain(first, links) => {
                for (op, operand) in links.iter().rev() {
                    match op {
                        Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual => {
                            return true;
                        }
                        BitOr | BitAnd | BitXor if self.is_truth(operand) => {}
                        _ => return false,
                    }
                }
                self.is_truth(first)
            }
        }
    }

    fn truth(&mut self, term: &Term<'a>, depth: Depth) -> Resolved<'a, Formula> {
        match &term.shape {
            Shape::Truth(value) => Ok(Formula::Constant(*value)),
            Shape::Extension(logic) => self.logic(logic, term.text, depth),
            Shape::Unary(_, operand) if self.is_truth(term) => {
                let depth = self.descend(depth, 1, term.text)?;
                Ok(self.truth(operand, depth)?.negated())
            }
            Shape::Read(reference) if self.is_truth(term) => {
                self.named_truth(reference.name, depth)
            }
            _ => self.test(term, depth),
        }
    }

    /// The truth of a comparison, a location or a number.
    fn test(&mut self, term: &Term<'a>, depth: Depth) -> Resolved<'a, Formula> {
        let mut expr = self.number(term, depth)?;
        if !self.is_truth(term) {
            expr = expr.then(BinaryOp::NotEqual, Expr::Number(0));
        }
        if let Shape::Unary(UnaryOp::Negate, _) = term.shape {
            let problem = Problem::new(term.text, "before a number, `-` is minus and not negation");
            self.warnings.add(problem.help("to ask whether a number is 0, write `not`"));
        }
        Ok(Formula::Plain(expr, self.origin(term.text)))
    }

    fn logic(&mut self, logic: &Logic<'a>, text: &'a str, depth: Depth) -> Resolved<'a, Formula> {
        let levels = match logic {
            Logic::Connective(BinaryOp::Imply, operands) => operands.len() - 1,
            Logic::LeadsTo(_) => 3,
            _ => 1,
        };
        let depth = self.descend(depth, levels, text)?;
        self.warn_of_grouping(logic, text);
        Ok(match logic {
            Logic::Connective(op, terms) => {
                let mut operands = Vec::with_capacity(terms.len());
                for term in terms {
                    operands.push((self.truth(term, depth)?, self.origin(term.text)));
                }
                Formula::connect(*op, operands)
            }
            Logic::LeadsTo(sides) => {
                self.truth(&sides[0], depth)?.leads_to(self.truth(&sides[1], depth)?)
            }
            Logic::Until(quantifier, sides) => {
                let sides = [self.truth(&sides[0], depth)?, self.truth(&sides[1], depth)?];
                Formula::Until(*quantifier, Box::new(sides))
            }
            Logic::Temporal { operator, operand, .. } => {
                Formula::Temporal(*operator, Box::new(self.truth(operand, depth)?))
            }
        })
    }

    fn warn_of_grouping(&mut self, logic: &Logic<'a>, text: &'a str) {
        let problem = match logic {
            Logic::Temporal { cut: Some(connective), .. } => {
                Problem::new(text, format!("this temporal formula ends before `{connective}`"))
                    .help("add parentheses to say so, or to let the operator reach further")
            }
            Logic::Connective(BinaryOp::Imply, operands) if operands.len() > 2 => {
                Problem::new(text, "`imply` groups to the left, as it does in DVE")
                    .help("write `(a imply b) imply c` or `a imply (b imply c)`")
            }
            _ => return,
        };
        self.warnings.add(problem);
    }

    /// `deadlock`, or a name that is defined as a truth value.
    fn named_truth(&mut self, name: &'a str, depth: Depth) -> Resolved<'a, Formula> {
        let Some(Meaning::Truth(formula)) = self.expand(name, depth)? else {
            if self.names.is_global_value(name) {
                let problem = Problem::new(name, "here `deadlock` means a state with no step");
                self.warnings.add(problem.help("for the model's variable, write `deadlock != 0`"));
            }
            return Ok(Formula::Deadlock);
        };
        if !formula.is_plain() {
            return Ok(formula);
        }
        // Traces and errors then show the name, which is what the user wrote.
        Ok(Formula::Plain(formula.into_expr().expect("it is plain"), self.origin(name)))
    }

    /// What `name` is defined as. Definitions can double in size with each line, so uses are counted.
    fn expand(&mut self, name: &'a str, depth: Depth) -> Resolved<'a, Option<Meaning>> {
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
        self.descend(depth, levels, name)?;
        Ok(Some(meaning))
    }

    fn number(&mut self, term: &Term<'a>, depth: Depth) -> Resolved<'a, Expr> {
        match &term.shape {
            Shape::Number(number) => Ok(Expr::Number(*number)),
            Shape::At { process, location } => {
                let scope = Scope { model: self.model, names: &self.names, process: None };
                let expr = scope.at(process, location)?;
                self.note_process(process, term.text);
                Ok(expr)
            }
            Shape::Chain(first, links) => {
                if let Some(problem) = negation_before_comparison(first, links) {
                    self.warnings.add(problem);
                }
                let depth = self.descend(depth, 1, term.text)?;
                let mut expr = self.number(first, depth)?;
                for (op, operand) in links {
                    expr = expr.then(*op, self.number(operand, depth)?);
                }
                Ok(expr)
            }
            Shape::Read(reference)
                if !self.is_truth(term) || self.names.is_global_value(reference.name) =>
            {
                self.read(reference, depth)
            }
            Shape::Unary(op, operand) if !self.is_truth(term) => {
                let depth = self.descend(depth, 1, term.text)?;
                Ok(Expr::Unary(*op, Box::new(self.number(operand, depth)?)))
            }
            _ => self.truth(term, depth)?.into_expr().ok_or_else(|| not_a_number(term.text)),
        }
    }

    fn read(&mut self, reference: &Reference<'a, Logic<'a>>, depth: Depth) -> Resolved<'a, Expr> {
        let name = reference.name;
        let is_foreign = reference.process.is_none() && !self.names.is_global_value(name);
        if is_foreign && let Some(meaning) = self.expand(name, depth)? {
            return match (meaning, &reference.index) {
                (Meaning::Number(expr), None) => Ok(expr),
                _ => Err(Problem::new(name, format!("the defined name `{name}` takes no index"))),
            };
        }
        let mut index = None;
        if let Some(term) = &reference.index {
            let depth = self.descend(depth, 1, term.text)?;
            index = Some(self.number(term, depth)?);
        }
        let scope = Scope { model: self.model, names: &self.names, process: None };
        let read = scope.read(reference, index, &mut self.warnings);
        if let (Some(process), Ok(Expr::Read(_))) = (reference.process, &read) {
            self.note_process(process, process);
        }
        read.map_err(|problem| if is_foreign { self.unknown(name, problem) } else { problem })
    }

    /// Records that the text at `place` reads the state of `process`.
    fn note_process(&mut self, process: &str, place: &'a str) {
        if self.model.ignored.is_some_and(|id| self.model[id].name == process) {
            self.ignored_at.get_or_insert(place);
        }
    }

    /// Adds what a formula may name, beside the model's variables, to the complaint about `name`.
    fn unknown(&self, name: &'a str, problem: Problem<'a>) -> Problem<'a> {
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

#[cold]
fn reads_ignored<'a>(place: &'a str, process: &str) -> Problem<'a> {
    Problem::new(place, format!("a formula cannot read the property process `{process}`"))
        .help(format!("a formula is checked on the system alone, where `{process}` never moves"))
        .help("to check the property process, give no formula")
}
