//! Finds the lines of a `.ltl` file that DiVinE takes for commentary, but that were written to be
//! checked: a bare formula, the rest of a directive, or a directive that is misspelt or misplaced.
//!
//! Prose has two words in a row with no operator between them, and a formula never has.

use nom::Offset;
use rustc_hash::FxHashSet;

use super::directives::Directives;
use super::syntax::divine::{is_infix, words};
use crate::dve::Model;
use crate::dve::resolve::Names;
use crate::dve::syntax::tokens::{cover, is_number, is_word, tokens};
use crate::dve::text::Problem;

const BEGIN_THE_LINE: &str = "to count, a line must begin with `#property` or `#define`";
const COMMENT_OUT: &str = "if it is commentary, begin it with `//`";

/// Refuses what can hardly be commentary, and returns warnings about what may not be. A directive
/// stands between each two `passages`.
pub(super) fn check<'a>(
    passages: &[&'a str],
    directives: &Directives<'a>,
    model: &Model,
) -> Result<Vec<Problem<'a>>, Problem<'a>> {
    let context = Context::new(directives, model);
    let mut warnings = Vec::new();
    for (number, &passage) in passages.iter().enumerate() {
        // Bytes that are not UTF-8 may be no-break spaces.
        let all: Vec<_> = tokens(passage).filter(|&token| token != "\u{fffd}").collect();
        let lines = all.chunk_by(|left, right| !cover(passage, left, right).contains('\n'));
        for (position, line) in lines.enumerate() {
            let follows_directive = number > 0 && position == 0;
            let Some((mistake, is_certain)) = context.mistake(passage, line, follows_directive)
            else {
                continue;
            };
            let problem = mistake.at(cover(passage, line[0], line[line.len() - 1]));
            // With no property, the file would be passed over.
            if is_certain || !context.has_properties {
                return Err(problem);
            }
            warnings.push(problem);
        }
    }
    Ok(warnings)
}

enum Mistake {
    Misspelt,
    Misplaced,
    Continuation,
    BareFormula,
}

impl Mistake {
    fn at(self, line: &str) -> Problem<'_> {
        let (message, help) = match self {
            Self::Misspelt => ("this line is not spelt as a directive", BEGIN_THE_LINE),
            Self::Misplaced => ("this directive does not begin its line", BEGIN_THE_LINE),
            Self::Continuation => (
                "this line is no part of the directive above it",
                "to continue a directive, end its line with `\\`",
            ),
            Self::BareFormula => (
                "this formula has no `#property` before it",
                "each formula follows `#property`, and a `\\` continues its line",
            ),
        };
        Problem::new(line, format!("{message}, so it is not checked")).help(help).help(COMMENT_OUT)
    }
}

/// What a token would be in a formula.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// A name of the model or of the file.
    Name,
    UnknownWord,
    Number,
    Temporal,
    /// `(`, or a negation.
    Opening,
    Infix,
    /// What marks a heading or a sentence.
    Punctuation,
    Other,
}

/// How much some tokens resemble a formula.
struct Resemblance {
    is_prose: bool,
    /// A temporal operator stands before an operand.
    is_temporal: bool,
    has_infix: bool,
    has_name: bool,
    /// Nothing in it is foreign to a formula about this model.
    is_known: bool,
}

struct Context<'a> {
    names: FxHashSet<&'a str>,
    variables: FxHashSet<&'a str>,
    has_properties: bool,
}

impl<'a> Context<'a> {
    fn new(directives: &Directives<'a>, model: &'a Model) -> Self {
        let variables: FxHashSet<_> = model.variables.iter().map(|each| &*each.name).collect();
        let locations = model.processes.iter().flat_map(|process| &process.locations);
        let names = (variables.iter().copied())
            .chain(model.constants.iter().map(|each| &*each.name))
            .chain(model.tables.iter().map(|each| &*each.name))
            .chain(model.processes.iter().map(|each| &*each.name))
            .chain(model.enumerations.iter().flat_map(|each| &each.values).map(String::as_str))
            .chain(Names::of(model).macro_names())
            .chain(locations.map(|each| &*each.name))
            .chain(directives.defines.iter().map(|&(name, _)| name))
            .chain(["true", "false", "deadlock"])
            .collect();
        Self { names, variables, has_properties: !directives.properties.is_empty() }
    }

    /// What is wrong with a line, and whether that is beyond suspect.
    fn mistake(
        &self,
        passage: &str,
        line: &[&str],
        follows_directive: bool,
    ) -> Option<(Mistake, bool)> {
        let is_attached = |word: &str| passage[..passage.offset(word)].ends_with('#');
        match *line {
            // A comment stands before it.
            ["#", word @ ("property" | "define"), ..]
                if is_attached(word) && self.has_directive(line) =>
            {
                Some((Mistake::Misplaced, true))
            }
            ["#", word, ref rest @ ..] if resembles(word, "property") => {
                let rest = self.resemblance(rest);
                let is_formula = is_attached(word) && rest.is_temporal && !rest.is_prose;
                Some((Mistake::Misspelt, is_formula || rest.is_about_model()))
            }
            ["#", word, ref rest @ ..]
                if (resembles(word, "define") && self.would_hide_variable(rest))
                    || (is_attached(word) && self.is_label_and_formula(word, rest)) =>
            {
                Some((Mistake::Misspelt, true))
            }
            // These begin a comment in other languages.
            ["#" | "%" | ";", ..] | ["-", "-", ..] => None,
            [word, ref rest @ ..]
                if resembles(word, "property") && self.is_label_and_formula(word, rest) =>
            {
                Some((Mistake::Misspelt, true))
            }
            _ if self.has_directive(line) => Some((Mistake::Misplaced, true)),
            ["&&" | "||", ..] if follows_directive => Some((Mistake::Continuation, true)),
            [first, second, ..]
                if follows_directive
                    && is_infix(first)
                    && (matches!(second, "<" | "-") || !is_infix(second)) =>
            {
                let rest = self.resemblance(&line[1..]);
                let is_certain = rest.is_temporal || rest.is_known;
                (!rest.is_prose && (is_certain || rest.has_name))
                    .then_some((Mistake::Continuation, is_certain))
            }
            _ => {
                let all = self.resemblance(line);
                // The file may be in the syntax of another tool, such as `ltl safe { [] p }`.
                let is_temporal = all.is_temporal && !(all.is_prose && self.has_properties);
                (is_temporal || (all.is_about_model() && all.has_infix && !is_infix(line[0])))
                    .then_some((Mistake::BareFormula, is_temporal && all.is_about_model()))
            }
        }
    }

    /// Whether a line has a directive after its start, and not merely the mention of one.
    fn has_directive(&self, line: &[&str]) -> bool {
        let hash = line.iter().position(|&token| token == "#");
        match hash.map(|hash| &line[hash + 1..]) {
            Some(["property", rest @ ..]) => {
                let rest = self.resemblance(rest);
                !rest.is_prose && (rest.is_temporal || rest.has_name)
            }
            Some(["define", rest @ ..]) => self.would_hide_variable(rest),
            _ => false,
        }
    }

    /// Any other definition that is lost leaves an unknown name, which is an error already.
    fn would_hide_variable(&self, definition: &[&str]) -> bool {
        matches!(definition, [name, body @ ..]
            if self.variables.contains(name) && self.resemblance(body).is_about_model())
    }

    fn is_label_and_formula(&self, label: &str, rest: &[&str]) -> bool {
        let rest = self.resemblance(rest);
        self.role(label) == Role::UnknownWord && rest.is_temporal && rest.is_about_model()
    }

    fn resemblance(&self, line: &[&str]) -> Resemblance {
        let mut roles = Vec::new();
        for (position, &token) in line.iter().enumerate() {
            let before = position.checked_sub(1).map(|before| line[before]);
            // DiVinE needs no blanks round its operators, as in `GFp`.
            let parts = || words(token).map(|part| self.role(part));
            match (before, token, self.role(token)) {
                (Some("["), "]", _) | (Some("<"), ">", _) => {
                    roles.pop();
                    roles.push(Role::Temporal);
                }
                (.., Role::UnknownWord) if parts().all(|role| role != Role::UnknownWord) => {
                    roles.extend(parts());
                }
                (.., role) => roles.push(role),
            }
        }
        let is_word = |role| matches!(role, Role::Name | Role::UnknownWord | Role::Number);
        let pairs = || roles.windows(2).map(|pair| (pair[0], pair[1]));
        let is_prose = pairs().any(|(left, right)| is_word(left) && is_word(right));
        let is_foreign = |role: &Role| matches!(role, Role::UnknownWord | Role::Punctuation);
        Resemblance {
            is_prose,
            is_temporal: pairs().any(|(left, right)| {
                left == Role::Temporal && (is_word(right) || right == Role::Opening)
            }),
            has_infix: roles.contains(&Role::Infix),
            has_name: roles.contains(&Role::Name),
            is_known: !is_prose
                && roles.iter().copied().any(is_word)
                && !roles.iter().any(is_foreign),
        }
    }

    fn role(&self, token: &str) -> Role {
        match token {
            "G" | "F" | "X" | "O" | "U" | "W" | "R" | "V" => Role::Temporal,
            "(" | "!" | "not" => Role::Opening,
            ":" | "," | "=" | "?" => Role::Punctuation,
            "A" | "E" => Role::Other,
            _ if is_infix(token) => Role::Infix,
            _ if self.names.contains(token) => Role::Name,
            _ if is_number(token) => Role::Number,
            _ if is_word(token) || token.starts_with(char::is_alphabetic) => Role::UnknownWord,
            _ => Role::Other,
        }
    }
}

impl Resemblance {
    /// Whether it speaks of the model, and of nothing else.
    fn is_about_model(&self) -> bool {
        self.is_known && self.has_name
    }
}

fn resembles(word: &str, keyword: &str) -> bool {
    word.len().abs_diff(keyword.len()) <= 2
        && strsim::osa_distance(&word.to_ascii_lowercase(), keyword) <= 2
}
