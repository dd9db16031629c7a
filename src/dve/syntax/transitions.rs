//! Transitions, with their messages and effects.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::sequence::{delimited, preceded, terminated};

use super::bindings::ranges;
use super::errors::{finish, list, list_or_none, require, unexpected};
use super::expressions::{closing, expression, expression_at, opening, target};
use super::other_languages::MESSAGE;
use super::parsed::Parsed;
use super::terms::{Depth, Term};
use super::tokens::{exact, is_name, name, peek, stretch, token};
use super::tree::{Communication, Effect, Transition};
use crate::dve::text::Problem;

const AFTER_ITEM: &str = "an operator, `,` or `;`";

/// The parts of a transition, in their order.
const PARTS: [&str; 4] = ["select", "guard", "sync", "effect"];

/// One of the [`Process::transitions`](super::tree::Process::transitions).
pub fn transition(text: &str) -> Result<Transition<'_>, Problem<'_>> {
    finish(text, next_transition(text))
}

pub(super) fn starts_transition(input: &str) -> bool {
    (opt(name), alt((exact("->"), exact(":"), exact("=>")))).parse(input).is_ok()
}

pub(super) fn next_transition(input: &str) -> Parsed<'_, Transition<'_>> {
    let (rest, (label, source)) = (opt(terminated(name, exact(":"))), opt(name)).parse(input)?;
    if let arrow @ "=>" = peek(rest) {
        let problem = Problem::new(arrow, "probabilistic transitions (`=>`) are not supported");
        return Err(problem.help("write one `->` transition for each outcome").into());
    }
    let expected = if source.is_some() { "`->`" } else { "a transition" };
    let (rest, (arrow, target, _, select, guards, sync, effects)) = (
        require(expected, exact("->")),
        require("a location", name),
        require("`{`", exact("{")),
        opt(preceded(exact("select"), |input| ranges(input, ";", expression))),
        opt(preceded(exact("guard"), list(expression, ";", AFTER_ITEM))),
        opt(delimited(exact("sync"), communication, require("`;`", exact(";")))),
        opt(preceded(
            exact("effect"),
            list(|input| effect(input, Depth::default()), ";", AFTER_ITEM),
        )),
    )
        .parse(rest)?;
    let (rest, Some(_)) = opt(exact("}")).parse(rest)? else {
        let parts = [select.is_some(), guards.is_some(), sync.is_some(), effects.is_some()];
        return Err(unclosed(rest, parts).into());
    };
    let transition = Transition {
        text: stretch(input, peek(input), rest),
        label,
        source,
        arrow,
        target,
        select: select.unwrap_or_default(),
        guards: guards.unwrap_or_default(),
        sync,
        effects: effects.unwrap_or_default(),
    };
    Ok((rest, transition))
}

/// What stands in place of a transition's `}`, given which of its [`PARTS`] it has.
fn unclosed(input: &str, parts: [bool; 4]) -> Problem<'_> {
    let later = &PARTS[parts.iter().rposition(|&has| has).map_or(0, |last| last + 1)..];
    let problem = match later {
        [] => unexpected(input, "`}`"),
        _ => unexpected(input, &format!("`{}` or `}}`", later.join("`, `"))),
    };
    let starts_effect = matches!(peek(input), "if" | "for") && later.is_empty();
    if starts_effect || assignment(input, Depth::default()).is_ok() {
        problem.help("assignments follow `effect`, with `,` between them")
    } else if PARTS.contains(&peek(input)) {
        problem.help(
            "the parts come in the order `select`, `guard`, `sync`, `effect`, each at most once",
        )
    } else {
        problem
    }
}

fn effect(input: &str, depth: Depth) -> Parsed<'_, Effect<'_>> {
    let (after, keyword) = token(input)?;
    match (keyword, token(after)?) {
        ("for", (rest, "(")) => {
            let (rest, ranges) = ranges(rest, ")", |input| expression_at(input, depth))?;
            let (rest, body) = block(rest, depth)?;
            Ok((rest, Effect::Loop { text: stretch(input, keyword, rest), ranges, body }))
        }
        ("if", (rest, "(")) => {
            let (rest, condition) = expression_at(rest, depth)?;
            let (rest, then) = block(closing(rest, ")")?.0, depth)?;
            let (rest, otherwise) = match token(rest)? {
                (rest, word @ "else") if peek(rest) == "if" => {
                    effect(rest, depth.descend(2, word)?).map(|(rest, only)| (rest, vec![only]))?
                }
                (rest, "else") => block(rest, depth)?,
                _ => (rest, Vec::new()),
            };
            Ok((rest, Effect::If { condition, then, otherwise }))
        }
        ("for" | "if", (_, next)) if is_name(next) => Err(unexpected(after, "`(`")
            .help("write `if (x == 0) { y = 1 }`, or `for (i : 0 .. N - 1) { v[i] = 0 }`")
            .into()),
        _ => assignment(input, depth),
    }
}

fn assignment(input: &str, depth: Depth) -> Parsed<'_, Effect<'_>> {
    let (rest, target) = target(input, "a variable", depth)?;
    let (rest, value) = expression_at(require("`=`", exact("="))(rest)?.0, depth)?;
    Ok((rest, Effect::Assign(target, value)))
}

fn block(input: &str, depth: Depth) -> Parsed<'_, Vec<Effect<'_>>> {
    let (rest, brace) = opening(input)?;
    let depth = depth.descend(2, brace)?;
    list_or_none(|input| effect(input, depth), "}", "an operator, `,` or `}`")(rest)
}

fn communication(input: &str) -> Parsed<'_, Communication<'_>> {
    let (rest, channel) = target(input, "a channel", Depth::default())?;
    let (rest, symbol) = require("`!` or `?`", alt((exact("!"), exact("?"))))(rest)?;
    let (rest, items) = items(rest)?;
    Ok((rest, Communication { channel, is_send: symbol == "!", items }))
}

/// Nothing, one item, or a list of them in braces.
fn items(input: &str) -> Parsed<'_, Vec<Term<'_>>> {
    match token(input)? {
        (_, ";" | "}" | "effect") => Ok((input, Vec::new())),
        (rest, "{") => list(expression, "}", "an operator, `,` or `}`")(rest),
        (rest, first) => match expression(input) {
            Ok((rest, _)) if matches!(peek(rest), "," | "(") => {
                Err(unexpected(rest, "`;`").help(MESSAGE).into())
            }
            Err(_) if first == "(" && list_or_none(expression, ")", "")(rest).is_ok() => {
                Err(Problem::new(first, "a message takes no parentheses").help(MESSAGE).into())
            }
            only => only.map(|(rest, only)| (rest, vec![only])),
        },
    }
}
