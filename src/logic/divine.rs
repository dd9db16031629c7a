//! DiVinE's `.ltl` files. Any line but a `#define` or a `#property` is commentary.

use nom::combinator::verify;
use rustc_hash::FxHashMap;

use super::directives::{Directives, defined_twice, property_name, rest_of_line};
use super::lower::{Definitions, Lowering};
use super::syntax::divine::words;
use crate::dve::resolve::Resolved;
use crate::dve::syntax::errors::{finish, require};
use crate::dve::syntax::parsed::Parsed;
use crate::dve::syntax::tokens::{is_blank, is_word, token, tokens};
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
    let mut lowering = Lowering::new(source, model, Definitions::default()).of_divine();
    let parsed = directives(source.text(), &mut lowering);
    let directives = finish(source.text(), parsed).map_err(placed)?;
    lowering.set_warnings_aside();

    let mut pending = Pending::default();
    for &(name, body) in &directives.defines {
        if let Some((first, _)) = pending.get_key_value(name) {
            return Err(placed(defined_twice(name, first)));
        }
        pending.insert(name, body);
    }
    for name in directives.properties.iter().flat_map(|(_, text)| words(text)) {
        define(name, &mut pending, &mut lowering).map_err(placed)?;
    }
    for (name, _) in &directives.defines {
        if let Err(problem) = define(name, &mut pending, &mut lowering) {
            lowering.warn(problem.help("no property uses this definition, so it is left out"));
            lowering.set_warnings_aside();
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

fn directives<'a>(mut input: &'a str, lowering: &mut Lowering<'a>) -> Parsed<'a, Directives<'a>> {
    let (mut directives, mut doubtful) = (Directives::default(), Vec::new());
    while !input.is_empty() {
        let line = input.trim_start_matches(is_gap);
        let rest = match keyword(line) {
            Some(("#define", rest)) => {
                let (rest, definition) = rest_of_line(rest)?;
                let (body, name) = require("a name", verify(token, is_word))(definition)?;
                directives.defines.push((name, body));
                rest
            }
            Some((_, rest)) => {
                let (rest, property) = rest_of_line(rest)?;
                let (formula, name) = property_name(property)?;
                directives.properties.push((name, formula));
                rest
            }
            None => {
                doubtful.extend(near_miss(line));
                line
            }
        };
        input = rest.split_once('\n').map_or("", |(_, next)| next);
    }
    for written in doubtful {
        let problem =
            Problem::new(written, "this line is not spelt as a directive, so it is commentary")
                .help("to count, a line must begin with `#property`");
        // Or the file would be passed over in silence.
        if directives.properties.is_empty() {
            return Err(problem.into());
        }
        lowering.warn(problem);
    }
    Ok((input, directives))
}

/// The `#define` or `#property` that begins `line`, and what follows it.
fn keyword(line: &str) -> Option<(&str, &str)> {
    let word = ["#define", "#property"].into_iter().find(|word| line.starts_with(word))?;
    Some(line.split_at(word.len())).filter(|(_, rest)| !rest.starts_with(char::is_lowercase))
}

fn is_gap(c: char) -> bool {
    c != '\n' && is_blank(c)
}

/// The start of a line of commentary, if it resembles `#property`.
fn near_miss(line: &str) -> Option<&str> {
    let word = line.strip_prefix('#')?.trim_start_matches(is_gap);
    let rest = word.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    let word = word[..word.len() - rest.len()].to_ascii_lowercase();
    let is_close = word.len() < 12 && strsim::osa_distance(&word, "property") <= 2;
    is_close.then(|| &line[..line.len() - rest.len()])
}
