//! The body of a process or a template.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, value};
use nom::multi::many0;
use nom::sequence::separated_pair;

use super::declarations::declaration;
use super::errors::{list, list_or_none, require, unexpected};
use super::expressions::expression;
use super::parsed::Parsed;
use super::tokens::{exact, name, peek, stretch, token};
use super::transitions::{next_transition, starts_transition};
use super::tree::{Declaration, Fair, Process};
use crate::dve::text::{Problem, closest};
use crate::space::Fairness;

const SECTIONS: [&str; 7] = ["state", "init", "commit", "accept", "assert", "fair", "trans"];

/// The braces of the process called `name`, and what they hold.
pub(super) fn body<'a>(input: &'a str, name: &'a str) -> Parsed<'a, Process<'a>> {
    let (mut rest, (brace, locals)) =
        (require("`{`", exact("{")), many0(declaration)).parse(input)?;
    let (mut process, mut seen) = (Process { name, locals, ..Process::default() }, Vec::new());
    while let (after, keyword) = token(rest)?
        && SECTIONS.contains(&keyword)
    {
        if let Some(&first) = seen.iter().find(|&&first| first == keyword) {
            let message = format!("a process has only one `{keyword}` line");
            return Err(Problem::twice(keyword, first, message).into());
        }
        seen.extend((keyword != "fair").then_some(keyword));
        (rest, ()) = section(keyword, after, &mut process)?;
    }
    let (rest, Some(_)) = opt(exact("}")).parse(rest)? else {
        return Err(unclosed(rest, &seen).into());
    };
    let Some(first) = process.locations.first() else { return Err(no_locations(&process).into()) };
    if process.initial.is_empty() {
        let problem = Problem::new(name, format!("process `{name}` has no initial location"));
        return Err(problem.help(format!("add `init {first};` after its `state` line")).into());
    }
    Ok((rest, Process { text: stretch(input, brace, rest), ..process }))
}

/// Reads what follows `keyword` into `process`.
fn section<'a>(keyword: &'a str, input: &'a str, process: &mut Process<'a>) -> Parsed<'a, ()> {
    let rest;
    match keyword {
        "state" => (rest, process.locations) = locations(input)?,
        "init" => (rest, process.initial) = locations(input)?,
        "commit" => (rest, process.committed) = locations(input)?,
        "accept" => (rest, process.accepting) = accepting(input)?,
        "trans" => (rest, process.transitions) = transitions(input)?,
        "assert" => {
            let assertion = separated_pair(location, require("`:`", exact(":")), expression);
            (rest, process.assertions) = list(assertion, ";", "an operator, `,` or `;`")(input)?;
        }
        _ => {
            let weak = value(Fairness::Weak, exact("weak"));
            let strong = value(Fairness::Strong, exact("strong"));
            let labels = list_or_none(require("a label or `;`", name), ";", "`,` or `;`");
            let (fairness, found);
            (rest, (fairness, found)) =
                (require("`weak` or `strong`", alt((weak, strong))), labels).parse(input)?;
            process.fair.push(Fair { keyword, fairness, labels: found });
        }
    }
    Ok((rest, ()))
}

fn location(input: &str) -> Parsed<'_, &str> {
    require("a location", name)(input)
}

fn locations(input: &str) -> Parsed<'_, Vec<&str>> {
    list(location, ";", "`,` or `;`")(input)
}

fn accepting(input: &str) -> Parsed<'_, Vec<&str>> {
    let (rest, kind) = token(input)?;
    match kind {
        // A location may be called like a kind of acceptance.
        _ if matches!(peek(rest), "," | ";") => locations(input),
        "buchi" => locations(rest),
        "genbuchi" | "muller" | "rabin" | "streett" => {
            let problem = Problem::new(kind, format!("`{kind}` acceptance is not supported"));
            Err(problem.help("write the property as a Büchi automaton, with `accept a, b;`").into())
        }
        _ => locations(input),
    }
}

/// The text of each. The commas between them, and the `;` after them, may be left out.
fn transitions(mut input: &str) -> Parsed<'_, Vec<&str>> {
    let mut texts = Vec::new();
    loop {
        let (rest, transition) = next_transition(input)?;
        texts.push(transition.text);
        input = match token(rest)? {
            (rest, ",") => rest,
            _ if starts_transition(rest) => rest,
            (rest, ";") => return Ok((rest, texts)),
            _ => return Ok((rest, texts)),
        };
    }
}

/// What stands in place of the `}` of a process, which has `seen` these sections.
fn unclosed<'a>(input: &'a str, seen: &[&str]) -> Problem<'a> {
    let mut words = Vec::new();
    if seen.is_empty() {
        words.extend(["byte", "int", "const", "input", "channel"]);
    }
    words.extend(SECTIONS.iter().filter(|section| !seen.contains(section)));
    let problem = unexpected(input, &format!("`{}` or `}}`", words.join("`, `")));
    if starts_transition(input) {
        problem.help("transitions follow `trans`, with `,` between them and `;` last")
    } else if matches!(peek(input), "byte" | "int" | "const" | "input" | "channel") {
        problem.help("the declarations of a process come before its sections")
    } else {
        problem
    }
}

/// With a misspelt `state`, the locations read as variables.
fn no_locations<'a>(process: &Process<'a>) -> Problem<'a> {
    let misspelt = process.locals.iter().find_map(|local| match local {
        Declaration::Values { ty, .. } => closest(ty, ["state"]).map(|_| *ty),
        Declaration::Channels { .. } => None,
    });
    let message = format!("process `{}` has no locations", process.name);
    Problem::new(misspelt.unwrap_or(process.name), message).help("list them as `state a, b;`")
}
