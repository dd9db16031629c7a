//! Processes and their transitions.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::multi::many0;
use nom::sequence::{delimited, preceded, separated_pair};

use super::declarations::values;
use super::errors::{finish, list, require, unexpected};
use super::expressions::{expression, target};
use super::other_languages;
use super::parsed::Parsed;
use super::tokens::{exact, name, peek, stretch, token};
use super::tree::{Communication, Message, Process, Transition};
use crate::dve::text::Problem;

pub(super) fn process(input: &str) -> Parsed<'_, Process<'_>> {
    let (rest, name) =
        preceded(exact("process"), require("the name of the process", name)).parse(input)?;
    if matches!(peek(rest), "(" | "[" | "<" | "=" | ":") {
        return Err(unexpected(rest, "`{`").help(other_languages::TEMPLATE).into());
    }
    let (rest, locals) = preceded(require("`{`", exact("{")), many0(values)).parse(rest)?;
    if let keyword @ "channel" = peek(rest) {
        let problem = Problem::new(keyword, "a channel cannot be local to a process");
        return Err(problem
            .help("only DiVinE 3 allows that: declare it before the first process")
            .into());
    }
    let keyword = require("`byte`, `int`, `const` or `state`", exact("state"));
    let (rest, locations) = preceded(keyword, locations).parse(rest)?;

    let mut process = Process { name, locals, locations, ..Process::default() };
    let (rest, ()) = clauses(rest, &mut process)?;
    let text = next_transition.map(|transition| transition.text);
    let transitions = preceded(exact("trans"), list(text, ";", "`,` or `;`"));
    let (rest, transitions) = opt(transitions).parse(rest)?;
    let expected = match transitions {
        Some(_) => "`}`",
        None => "`init`, `commit`, `accept`, `assert`, `trans` or `}`",
    };
    let (rest, Some(_)) = opt(exact("}")).parse(rest)? else {
        let problem = unexpected(rest, expected);
        return Err(match next_transition(rest) {
            Ok(_) => problem.help("transitions follow `trans`, with `,` between them and `;` last"),
            Err(_) => problem,
        }
        .into());
    };
    if process.initial.is_empty() {
        let problem = Problem::new(name, format!("process `{name}` has no initial location"));
        let first = process.locations[0];
        return Err(problem.help(format!("add `init {first};` after its `state` line")).into());
    }
    process.transitions = transitions.unwrap_or_default();
    Ok((rest, process))
}

fn location(input: &str) -> Parsed<'_, &str> {
    require("a location", name)(input)
}

fn locations(input: &str) -> Parsed<'_, Vec<&str>> {
    list(location, ";", "`,` or `;`")(input)
}

/// `init`, `commit`, `accept` and `assert`, in any order and each at most once.
fn clauses<'a>(mut input: &'a str, process: &mut Process<'a>) -> Parsed<'a, ()> {
    let mut seen = Vec::new();
    while let (rest, keyword @ ("init" | "commit" | "accept" | "assert")) = token(input)? {
        if let Some(&first) = seen.iter().find(|&&first| first == keyword) {
            let problem = Problem::new(keyword, format!("a process has only one `{keyword}` line"));
            return Err(problem.also(first, "the first is here").into());
        }
        seen.push(keyword);
        match keyword {
            "init" => {
                (input, (process.initial, _)) =
                    (location, require("`;`", exact(";"))).parse(rest)?;
            }
            "commit" => (input, process.committed) = locations(rest)?,
            "accept" => (input, process.accepting) = accepting(rest)?,
            _ => {
                let assertion = separated_pair(location, require("`:`", exact(":")), expression);
                (input, process.assertions) = list(assertion, ";", AFTER_ITEM)(rest)?;
            }
        }
    }
    Ok((input, ()))
}

const AFTER_ITEM: &str = "an operator, `,` or `;`";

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

/// One of the [`Process::transitions`].
pub fn transition(text: &str) -> Result<Transition<'_>, Problem<'_>> {
    finish(text, next_transition(text))
}

fn next_transition(input: &str) -> Parsed<'_, Transition<'_>> {
    let (rest, source) = opt(name).parse(input)?;
    if let arrow @ "=>" = peek(rest) {
        let problem = Problem::new(arrow, "probabilistic transitions (`=>`) are not supported");
        return Err(problem.help("write one `->` transition for each outcome").into());
    }
    let expected = if source.is_some() { "`->`" } else { "a transition" };
    let (rest, (arrow, target_location, _, guard, sync, effects)) = (
        require(expected, exact("->")),
        location,
        require("`{`", exact("{")),
        opt(delimited(exact("guard"), expression, require("an operator or `;`", exact(";")))),
        opt(delimited(exact("sync"), communication, require("`;`", exact(";")))),
        opt(preceded(
            exact("effect"),
            list(separated_pair(target, require("`=`", exact("=")), expression), ";", AFTER_ITEM),
        )),
    )
        .parse(rest)?;
    let (rest, Some(_)) = opt(exact("}")).parse(rest)? else {
        return Err(unclosed(rest, [guard.is_some(), sync.is_some(), effects.is_some()]).into());
    };
    let text = stretch(input, source.unwrap_or(arrow), rest);
    let effects = effects.unwrap_or_default();
    Ok((rest, Transition { text, source, target: target_location, guard, sync, effects }))
}

/// What stands in place of a transition's `}`, given which of its three parts it has.
fn unclosed(input: &str, parts: [bool; 3]) -> Problem<'_> {
    let expected = match parts {
        [_, _, true] => "`}`",
        [_, true, _] => "`effect` or `}`",
        [true, _, _] => "`sync`, `effect` or `}`",
        _ => "`guard`, `sync`, `effect` or `}`",
    };
    let problem = unexpected(input, expected);
    if matches!(peek(input), "guard" | "sync" | "effect") {
        problem.help("the parts come in the order `guard`, `sync`, `effect`, each at most once")
    } else if (target, exact("=")).parse(input).is_ok() {
        problem.help("assignments follow `effect`, with `,` between them")
    } else {
        problem
    }
}

fn communication(input: &str) -> Parsed<'_, Communication<'_>> {
    let send = preceded(exact("!"), |rest| items(rest, expression)).map(Message::Send);
    let receive = preceded(exact("?"), |rest| items(rest, target)).map(Message::Receive);
    (require("a channel", name), require("`!` or `?`", alt((send, receive))))
        .map(|(channel, message)| Communication { channel, message })
        .parse(input)
}

/// Nothing, one item, or a list of them in braces.
fn items<'a, T>(input: &'a str, item: fn(&'a str) -> Parsed<'a, T>) -> Parsed<'a, Vec<T>> {
    match token(input)? {
        (_, ";" | "}" | "effect") => Ok((input, Vec::new())),
        (rest, "{") => list(item, "}", "`,` or `}`")(rest),
        (rest, first) => match item(input) {
            Ok((rest, _)) if matches!(peek(rest), "," | "(") => {
                Err(unexpected(rest, "`;`").help(other_languages::MESSAGE).into())
            }
            Err(_) if first == "(" && is_list(rest, item) => {
                let problem = Problem::new(first, "a message takes no parentheses");
                Err(problem.help(other_languages::MESSAGE).into())
            }
            only => only.map(|(rest, only)| (rest, vec![only])),
        },
    }
}

/// Whether `input` goes on like what follows the `(` of `c!(a, b)` or `c?()`.
fn is_list<'a, T>(input: &'a str, item: fn(&'a str) -> Parsed<'a, T>) -> bool {
    peek(input) == ")" || list(item, ")", "")(input).is_ok()
}
