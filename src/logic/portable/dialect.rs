//! Whether a text keeps to the grammar of DiVinE 2, so that edits to it are enough.

use nom::Offset;

use crate::dve::syntax::tokens::{is_name, peek, tokens};
use crate::dve::syntax::tree::{Declaration, Member, Process};
use crate::dve::{Model, Source, syntax};

/// `model` was parsed from `source`.
pub fn is_plain(source: &Source, model: &Model) -> bool {
    let text = source.text();
    if tokens(text).zip(tokens(text).skip(1)).any(is_new) {
        return false;
    }
    let file = syntax::file(text).expect("the model was parsed from this text");
    let Some(Member::Process(first)) = file.members.first() else { return false };
    let comes_first = |declaration: &Declaration| {
        let (Declaration::Values { names, .. } | Declaration::Channels { names, .. }) = declaration;
        text.offset(names[0].name) < text.offset(first.name)
    };
    file.globals.iter().all(comes_first)
        && file.bodies().all(is_plain_process)
        && model.channels.iter().all(|channel| channel.owner.is_none())
        && model.transitions.iter().all(|transition| transition.patterns().next().is_none())
}

/// Whether two tokens never meet in plain DVE. No later word is reserved, so each shows as a name
/// before a parenthesis, a type or another name: `if (`, `input byte`, `enum Kind`.
fn is_new(pair: (&str, &str)) -> bool {
    match pair {
        ("]", "[") | ("property", "process") => true,
        ("buchi", next) if is_name(next) => false,
        (word, next) => is_name(word) && (is_name(next) || matches!(next, "(" | "byte" | "int")),
    }
}

/// It has `state` first and `trans` last, every `,` and `;`, and no list for one item.
fn is_plain_process(process: &Process) -> bool {
    let is_section =
        |word: &&str| matches!(*word, "state" | "init" | "commit" | "accept" | "assert");
    let after = |part: &str| &process.text[process.text.offset(part) + part.len()..];
    let is_plain_transition = |text: &&str| {
        matches!(peek(after(text)), "," | ";")
            && syntax::transition(text).is_ok_and(|it| it.guards.len() <= 1 && it.label.is_none())
    };
    tokens(process.text).find(is_section) == Some("state")
        && process.initial.len() == 1
        && process.transitions.iter().all(is_plain_transition)
        && process.transitions.last().is_none_or(|last| tokens(after(last)).eq([";", "}"]))
}
