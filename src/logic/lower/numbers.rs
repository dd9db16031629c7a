//! The parts of a formula that are numbers, and the names that they read.

use super::Lowering;
use super::definitions::{Definition, Meaning};
use crate::dve::model::Expr;
use crate::dve::resolve::lints::{self, Kind, Role};
use crate::dve::resolve::{Resolved, Scope};
use crate::dve::syntax::expressions::{Depth, Reference, Shape};
use crate::dve::text::Problem;
use crate::logic::fused::Fused;
use crate::logic::syntax::{Logic, Term, Vocabulary};

impl<'a> Lowering<'a> {
    pub(super) fn number(&mut self, term: &Term<'a>, depth: Depth) -> Resolved<'a, Expr> {
        match &term.shape {
            Shape::Number(number) => Ok(Expr::Number(*number)),
            Shape::At { process, location } => {
                let expr = self.scope().at(process, location)?;
                self.note_process(process, term.text);
                Ok(expr)
            }
            Shape::Extension(Logic::Length(channel)) => self.scope().length(channel),
            Shape::Chain(first, links) => {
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
            _ => self.truth_as_number(term, depth),
        }
    }

    fn truth_as_number(&mut self, term: &Term<'a>, depth: Depth) -> Resolved<'a, Expr> {
        Fused::new(self.truth(term, depth)?).into_expr().ok_or_else(|| not_a_number(term.text))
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

    pub(super) fn lint(&mut self, term: &Term<'a>, role: Role) {
        for problem in lints::find(term, role, self.scope(), &|leaf| self.kind(leaf)) {
            self.warnings.add(problem);
        }
    }

    /// The kind of a `len(q)`, or of a name that is not the model's.
    fn kind(&self, term: &Term<'a>) -> Option<Kind> {
        if let Shape::Extension(Logic::Length(name)) = term.shape
            && let Ok(Expr::Length(channel)) = self.scope().length(name)
        {
            return Some(Kind::Length(self.model.buffer(channel).capacity));
        }
        let name = self.plain_name(term).filter(|name| !self.names.is_global_value(name))?;
        Some(self.definitions.get(name).map_or(Kind::Truth, Definition::kind))
    }

    /// Records that the text at `place` reads the state of `process`.
    fn note_process(&mut self, process: &str, place: &'a str) {
        if self.model.ignored.is_some_and(|id| self.model[id].name == process) {
            self.ignored_at.get_or_insert(place);
        }
    }

    /// Adds what a formula may name, beside the model's variables, to the complaint about `name`.
    fn unknown(&self, name: &'a str, problem: Problem<'a>) -> Problem<'a> {
        if self.scope().length(name).is_ok() {
            return problem.help(format!("for the number of messages in it, write `len({name})`"));
        }
        let operand = name.trim_start_matches(['X', 'F', 'G']);
        if operand != name && self.is_value(operand) {
            let operators = &name[..name.len() - operand.len()];
            return problem.help(format!("for the operator, write `{operators} {operand}`"));
        }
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
