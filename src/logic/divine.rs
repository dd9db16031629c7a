//! DiVinE's `.ltl` files. Any line but a `#define` or a `#property` is commentary.

use nom::combinator::verify;
use rustc_hash::FxHashMap;

use super::commentary;
use super::directives::{Directives, defined_twice, property_name, rest_of_line};
use super::lower::Lowering;
use super::syntax::divine::words;
use crate::dve::resolve::Resolved;
use crate::dve::syntax::errors::{finish, require};
use crate::dve::syntax::parsed::Parsed;
use crate::dve::syntax::tokens::{is_blank, is_word, on_one_line, stretch, token, tokens};
use crate::dve::text::Problem;
use crate::dve::{Diagnostic, Model, Source};

/// The bodies of the definitions that have not been read yet.
type Pending<'a> = FxHashMap<&'a str, &'a str>;

/// The directives, and a lowering that has their definitions.
///
/// DiVinE never looks at a definition that nothing uses, so an error in one is only a warning.
pub(super) fn read<'a>(
    source: &'a Source,
    model: &'a Model,
) -> Result<(Directives<'a>, Lowering<'a>), Diagnostic> {
    let placed = |problem: Problem| problem.into_error(source);
    let mut lowering = Lowering::new(source, model).of_divine();
    let (directives, passages) =
        finish(source.text(), directives(source.text())).map_err(placed)?;
    for problem in commentary::check(&passages, &directives, model).map_err(placed)? {
        lowering.warn(problem);
    }
    lowering.take_warnings();

    let mut pending = Pending::default();
    for &(name, body) in &directives.defines {
        if let Some((first, _)) = pending.get_key_value(name) {
            return Err(placed(defined_twice(name, first)));
        }
        pending.insert(name, body);
    }
    for name in directives.properties.iter().flat_map(|(_, text)| words(text).chain(tokens(text))) {
        define(name, &mut pending, &mut lowering).map_err(|problem| lowering.error(problem))?;
    }
    for (name, body) in &directives.defines {
        if on_one_line(body).contains("#property") {
            let problem = Problem::new(body, "a `#property` has become part of this definition");
            return Err(placed(problem.help("each directive begins a line of its own")));
        }
        if let Err(problem) = define(name, &mut pending, &mut lowering) {
            lowering.warn(problem.help("no property uses this definition, so it is left out"));
            lowering.take_warnings();
        }
    }
    Ok((directives, lowering))
}

/// Reads the definition of `name` if it is pending, and before it those that it uses.
fn define<'a>(
    name: &str,
    pending: &mut Pending<'a>,
    lowering: &mut Lowering<'a>,
) -> Resolved<'a, ()> {
    let mut begin =
        |name: &str| pending.remove_entry(name).map(|(name, body)| (name, body, tokens(body)));
    let mut open = Vec::from_iter(begin(name));
    while let Some((name, body, words)) = open.last_mut() {
        if let Some(used) = words.filter(|word| !lowering.is_global(word)).find_map(&mut begin) {
            open.push(used);
        } else {
            lowering.define(name, body)?;
            open.pop();
        }
    }
    Ok(())
}

/// The directives, and the commentary before, between and after them.
fn directives(text: &str) -> Parsed<'_, (Directives<'_>, Vec<&str>)> {
    let (mut directives, mut commentary) = (Directives::default(), Vec::new());
    let (mut input, mut after_directive) = (text, text);
    while !input.is_empty() {
        let line = input.trim_start_matches(|c| c != '\n' && is_blank(c));
        if let Some((keyword, rest)) = keyword(line) {
            commentary.push(stretch(text, after_directive, line));
            let (rest, body) = rest_of_line(rest)?;
            if keyword == "#define" {
                let (body, name) = require("a name", verify(token, is_word))(body)?;
                directives.defines.push((name, body));
            } else {
                let (formula, name) = property_name(body)?;
                directives.properties.push((name, formula));
            }
            (input, after_directive) = (rest, rest);
        }
        input = input.find('\n').map_or("", |end| &input[end + 1..]);
    }
    commentary.push(after_directive);
    Ok((input, (directives, commentary)))
}

/// The `#define` or `#property` that begins `line`, and what follows it.
fn keyword(line: &str) -> Option<(&str, &str)> {
    let word = ["#define", "#property"].into_iter().find(|word| line.starts_with(word))?;
    Some(line.split_at(word.len())).filter(|(_, rest)| !rest.starts_with(char::is_lowercase))
}
