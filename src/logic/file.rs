//! Property files: lines of `#define NAME FORMULA` and `#property FORMULA`.

use nom::Parser;
use nom::branch::alt;
use nom::character::complete::none_of;
use nom::combinator::{recognize, value};
use nom::multi::many0_count;
use rustc_hash::FxHashSet;

use super::Property;
use super::lower::{Definitions, Lowering};
use crate::dve::resolve::Resolved;
use crate::dve::syntax::errors::{finish, require, unexpected};
use crate::dve::syntax::parsed::Parsed;
use crate::dve::syntax::tokens::{aside, name, token};
use crate::dve::text::Problem;
use crate::dve::{Diagnostic, Model, Source};

const LTL: &str = "a `.ltl` file holds LTL: rewrite its formulas in CTL, or let DiVinE's \
                   `divine combine -f FILE.ltl MODEL.dve` write one model for each, and check those";

#[derive(Clone, Debug)]
pub struct PropertyFile {
    /// In the order of the file. There may be none.
    pub properties: Vec<Property>,
    pub warnings: Vec<Diagnostic>,
    pub(super) definitions: Definitions,
}

#[derive(Default)]
struct Directives<'a> {
    /// Each name and its body.
    defines: Vec<(&'a str, &'a str)>,
    properties: Vec<&'a str>,
}

impl PropertyFile {
    pub fn parse(source: &Source, model: &Model) -> Result<Self, Diagnostic> {
        Self::read(source, model).map_err(|problem| {
            if source.has_extension("ltl") { problem.help(LTL) } else { problem }.into_error(source)
        })
    }

    /// A definition sees those above it, and a property sees them all.
    fn read<'a>(source: &'a Source, model: &'a Model) -> Resolved<'a, Self> {
        let directives = finish(source.text(), directives(source.text()))?;
        let mut lowering = Lowering::new(source, model, Definitions::default());
        let mut defined = FxHashSet::default();
        for (name, body) in directives.defines {
            if let Some(first) = defined.replace(name) {
                let problem = Problem::new(name, format!("`{name}` is defined twice"));
                return Err(problem.also(first, "the first is here"));
            }
            lowering.define(name, body)?;
        }
        let property = |text| Ok(Property::new(text, lowering.formula(text)?));
        let properties =
            directives.properties.into_iter().map(property).collect::<Result<_, _>>()?;
        let (definitions, warnings) = lowering.finish();
        Ok(Self { properties, warnings, definitions })
    }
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
            (formula, "property") => directives.properties.push(formula),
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

/// Up to the first line end that is neither in a block comment nor after a backslash.
fn rest_of_line(input: &str) -> Parsed<'_, &str> {
    recognize(many0_count(alt((aside, value((), none_of("\n")))))).parse(input)
}
