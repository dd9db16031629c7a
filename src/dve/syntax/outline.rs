//! The outline of a file: what stands before the `system` line, in any order, and that line.

use std::marker::PhantomData;

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, peek as ahead, success};
use nom::sequence::preceded;

use super::bindings::{parameters, ranges};
use super::declarations::{declaration, enumeration};
use super::errors::{finish, list_or_none, require, unexpected};
use super::expressions::{Dialect, Dve, expression, opening};
use super::other_languages::TEMPLATE;
use super::parsed::Parsed;
use super::processes::body;
use super::terms::Depth;
use super::tokens::{after_parenthesis, exact, name, peek, stretch, token};
use super::tree::{File, Macro, Member, Process, Property};
use crate::dve::text::Problem;

const ITEMS: &str = "`byte`, `int`, `const`, `input`, `enum`, `channel`, `expression`, `process`, \
                     `for`, `property` or `system`";

pub fn file(text: &str) -> Result<File<'_>, Problem<'_>> {
    finish(text, outline(text))
}

/// The text of one of the [`File::macros`].
pub fn macro_definition(text: &str) -> Result<Macro<'_>, Problem<'_>> {
    finish(text, expression_macro(text))
}

fn outline(mut input: &str) -> Parsed<'_, File<'_>> {
    let mut file = File::default();
    while peek(input) != "system" {
        (input, ()) = item(input, &mut file)?;
    }
    let (rest, (system, kind, property, _, _)) = (
        token,
        require("`async` or `sync`", alt((exact("async"), exact("sync")))),
        opt(preceded(exact("property"), require("the name of a property", name))),
        require("`property` or `;`", exact(";")),
        require("nothing after the `system` line", exact("")),
    )
        .parse(input)?;
    let synchronous = (kind == "sync").then_some(kind);
    Ok((rest, File { system, synchronous, property, ..file }))
}

/// Reads one thing into `file`.
fn item<'a>(input: &'a str, file: &mut File<'a>) -> Parsed<'a, ()> {
    if let (rest, Some(global)) = opt(declaration).parse(input)? {
        file.globals.push(global);
        return Ok((rest, ()));
    }
    match token(input)? {
        (rest, "enum") => enumeration.map(|it| file.enumerations.push(it)).parse(rest),
        (_, "expression") => expression_macro.map(|it| file.macros.push(it)).parse(input),
        (rest, "property") => property.map(|it| file.properties.push(it)).parse(rest),
        (rest, "process") if is_template(rest) => {
            template.map(|it| file.templates.push(it)).parse(rest)
        }
        (rest, "process") if !starts_list(rest) => {
            process.map(|it| file.members.push(Member::Process(it.into()))).parse(rest)
        }
        (_, "process" | "for") => (|input| instances(input, Depth::default()))
            .map(|it| file.members.push(it))
            .parse(input),
        (_, "") if file.members.is_empty() => {
            Err(unexpected(input, "`process`").help("a model has at least one process").into())
        }
        (_, "") => {
            let problem = unexpected(input, "`process` or `system`");
            Err(problem.help("end the model with `system async;`").into())
        }
        _ => Err(unexpected(input, ITEMS).into()),
    }
}

/// Whether `input` goes on like `Name(`.
fn starts_list(input: &str) -> bool {
    (name, exact("(")).parse(input).is_ok()
}

/// Whether it goes on like `Name(...) {`.
fn is_template(input: &str) -> bool {
    (name, exact("(")).parse(input).is_ok_and(|(rest, _)| peek(after_parenthesis(rest)) == "{")
}

/// What follows `process`, if it has no parameters.
fn process(input: &str) -> Parsed<'_, Process<'_>> {
    let (rest, name) = require("the name of the process", name)(input)?;
    if matches!(peek(rest), "[" | "<" | "=" | ":" | ";") {
        return Err(unexpected(rest, "`{` or `(`").help(TEMPLATE).into());
    }
    body(rest, name)
}

fn template(input: &str) -> Parsed<'_, Process<'_>> {
    let (rest, (own, _)) = (name, token).parse(input)?;
    let is_key = opt((exact("key"), ahead(name))).map(|key| key.is_some());
    let (rest, parameters) = parameters(rest, is_key)?;
    let (rest, process) = body(rest, own)?;
    Ok((rest, Process { parameters, ..process }))
}

/// An instance, or a loop over instances.
fn instances(input: &str, depth: Depth) -> Parsed<'_, Member<'_>> {
    match token(input)? {
        (rest, keyword @ "for") => {
            let depth = depth.descend(1, keyword)?;
            let (rest, _) = require("`(`", exact("("))(rest)?;
            let (rest, ranges) = ranges(rest, ")", expression)?;
            let (mut rest, mut members) = (opening(rest)?.0, Vec::new());
            while peek(rest) != "}" {
                let member;
                (rest, member) = instances(rest, depth)?;
                members.push(member);
            }
            let (rest, _) = token(rest)?;
            Ok((rest, Member::Loop { text: stretch(input, keyword, rest), ranges, members }))
        }
        (rest, keyword @ "process") if starts_list(rest) && !is_template(rest) => {
            let arguments = list_or_none(expression, ")", "an operator, `,` or `)`");
            let (rest, (template, _, arguments, _)) =
                (name, token, arguments, require("`;`", exact(";"))).parse(rest)?;
            let text = stretch(input, keyword, rest);
            Ok((rest, Member::Instance { text, template, arguments }))
        }
        _ => Err(unexpected(input, "an instance, `for` or `}`")
            .help("this loop holds only instances, such as `process Node(i);`, and other loops")
            .into()),
    }
}

fn expression_macro(input: &str) -> Parsed<'_, Macro<'_>> {
    let (rest, (keyword, name)) = (token, require("the name of the macro", name)).parse(input)?;
    let (rest, _) = exact("(")(rest).map_err(|_| {
        unexpected(rest, "`(`").help(format!("with no parameters, write `expression {name}()`"))
    })?;
    let (rest, parameters) = parameters(rest, success(()))?;
    let (rest, body) = Dve(PhantomData).enclosed(opening(rest)?.0, "}", Depth::default())?;
    let parameters = parameters.into_iter().map(|((), name)| name).collect();
    Ok((rest, Macro { text: stretch(input, keyword, rest), name, parameters, body }))
}

/// What follows `property`.
fn property(input: &str) -> Parsed<'_, Property<'_>> {
    let kind = require("`process` or `ltl`", alt((exact("process"), exact("ltl"))));
    let (rest, (kind, name)) = (kind, require("the name of the property", name)).parse(input)?;
    if kind == "process" {
        return body(rest, name).map(|(rest, process)| (rest, Property::Process(process.into())));
    }
    let (rest, quote) = require("a formula in quotes", alt((exact("\""), exact("'"))))(rest)?;
    let Some((formula, rest)) = rest.split_once(quote) else {
        let problem = Problem::new(quote, "this formula is never closed");
        return Err(problem.help(format!("end it with `{quote}`")).into());
    };
    Ok((rest, Property::Ltl { name, formula }))
}
