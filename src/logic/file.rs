//! Property files: lines of `#define NAME FORMULA` and `#property [NAME:] FORMULA`.

use nom::Parser;
use nom::branch::alt;
use nom::character::complete::none_of;
use nom::combinator::{opt, recognize, value, verify};
use nom::multi::{many0_count, many1_count};
use rustc_hash::FxHashSet;

use super::lower::{Definitions, Lowering};
use super::{Meaning, Property, divine};
use crate::dve::limits::NAME_LENGTH;
use crate::dve::syntax::errors::{finish, require, unexpected};
use crate::dve::syntax::parsed::Parsed;
use crate::dve::syntax::tokens::{aside, exact, is_number, is_word, name, peek, stretch, token};
use crate::dve::text::Problem;
use crate::dve::{Diagnostic, Model, Source};

/// The warnings that belong to no property. More would bury the others.
const UNCLAIMED: usize = 10;

#[derive(Clone, Debug)]
pub struct PropertyFile {
    /// In the order of the file. There may be none.
    pub properties: Vec<Property>,
    /// The first few of those that belong to no property.
    pub warnings: Vec<Diagnostic>,
    pub(super) definitions: Definitions,
}

#[derive(Default)]
pub(super) struct Directives<'a> {
    /// Each name and its body.
    pub defines: Vec<(&'a str, &'a str)>,
    /// Each formula, after its name if it has one.
    pub properties: Vec<(Option<&'a str>, &'a str)>,
}

impl PropertyFile {
    /// Reads a file of the kind that its name tells. The macros of a `.mltl` file must be expanded.
    pub fn parse(source: &Source, model: &Model) -> Result<Self, Diagnostic> {
        if !source.has_extension("ltl") && !source.has_extension("mltl") {
            return Self::read(source, model);
        }
        // A file of CTL is one whatever its name.
        let is_ctl = |each: &Property| matches!(each.formula, Meaning::Branching(_));
        divine::read(source, model).or_else(|error| {
            let file = Self::read(source, model).ok();
            file.filter(|file| file.properties.iter().all(is_ctl)).ok_or(error)
        })
    }

    /// A definition sees those above it, and a property sees them all.
    fn read(source: &Source, model: &Model) -> Result<Self, Diagnostic> {
        let placed = |problem: Problem| problem.into_error(source);
        let directives = finish(source.text(), directives(source.text())).map_err(placed)?;
        let mut lowering = Lowering::new(source, model, Definitions::default());
        let mut defined = FxHashSet::default();
        for &(name, body) in &directives.defines {
            if let Some(first) = defined.replace(name) {
                return Err(placed(defined_twice(name, first)));
            }
            lowering.define(name, body).map_err(placed)?;
        }
        Self::new(&directives, lowering)
    }

    /// Reads the properties, once `lowering` has the definitions.
    pub(super) fn new<'a>(
        directives: &Directives<'a>,
        mut lowering: Lowering<'a>,
    ) -> Result<Self, Diagnostic> {
        let (mut properties, mut names) = (Vec::new(), FxHashSet::default());
        for &(name, text) in &directives.properties {
            if let Some(name) = name
                && let Some(first) = names.replace(name)
            {
                let problem = Problem::new(name, format!("two properties are called `{name}`"));
                return Err(problem.also(first, "the first is here").into_error(lowering.source()));
            }
            properties.push(lowering.property(name, text)?);
        }
        let (definitions, warnings) = lowering.finish();
        Ok(Self { warnings: unclaimed(&warnings, &properties), properties, definitions })
    }
}

fn unclaimed(warnings: &[Diagnostic], properties: &[Property]) -> Vec<Diagnostic> {
    let key = |warning: &Diagnostic| (warning.position(), warning.message().to_owned());
    let claimed: FxHashSet<_> =
        properties.iter().flat_map(|each| &each.warnings).map(key).collect();
    let others = warnings.iter().filter(|warning| !claimed.contains(&key(warning)));
    others.take(UNCLAIMED).cloned().collect()
}

pub(super) fn defined_twice<'a>(name: &'a str, first: &'a str) -> Problem<'a> {
    Problem::new(name, format!("`{name}` is defined twice")).also(first, "the first is here")
}

fn directives(mut input: &str) -> Parsed<'_, Directives<'_>> {
    let mut directives = Directives::default();
    loop {
        let (rest, line) = match token(input)? {
            (rest, "") => return Ok((rest, directives)),
            (rest, "#") => rest_of_line(rest)?,
            _ => {
                return Err(unexpected(input, "`#define` or `#property`")
                    .help("each formula follows `#property`, and a `\\` continues its line")
                    .into());
            }
        };
        match token(line)? {
            (property, "property") => {
                let (formula, name) = property_name(property)?;
                directives.properties.push((name, formula));
            }
            (definition, "define") => {
                let (body, name) = require("a name", name)(definition)?;
                if name == "deadlock" {
                    return Err(Problem::new(name, "`deadlock` has a meaning already").into());
                }
                directives.defines.push((name, body));
            }
            _ => return Err(unexpected(line, "`define` or `property`").into()),
        }
        input = rest;
    }
}

pub(super) fn property_name(input: &str) -> Parsed<'_, Option<&str>> {
    opt(words_before_colon).parse(input)
}

/// The words before a `:`, which no formula has, if they make a name.
fn words_before_colon(input: &str) -> Parsed<'_, &str> {
    let part = |part: &str| is_word(part) || is_number(part) || matches!(part, "-" | "." | "\"");
    let (rest, _) = many1_count(verify(token, part)).parse(input)?;
    let (name, (formula, _)) = (stretch(input, peek(input), rest), exact(":")(rest)?);
    if name.len() > NAME_LENGTH {
        return Err(Problem::over_limit(name, "characters in a name", NAME_LENGTH).into());
    }
    if !is_word(name) || !name.bytes().all(|b| b.is_ascii_alphanumeric() || b"_-.".contains(&b)) {
        return Err(Problem::new(name, "this cannot be the name of a property")
            .help("a name begins with a letter or `_`, and goes on with those, digits, `-` and `.`")
            .help("`--property` takes a number as a position in the file")
            .into());
    }
    Ok((formula, name))
}

/// Up to the first line end that is neither in a block comment nor after a backslash.
pub(super) fn rest_of_line(input: &str) -> Parsed<'_, &str> {
    recognize(many0_count(alt((aside, value((), none_of("\n")))))).parse(input)
}
