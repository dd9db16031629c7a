//! What to do with a file that was given as a model, but is one of DVE's relatives.

use super::syntax::tokens::peek;
use super::text::{Problem, Source};

const MACROS: &str = "macros are expanded only in a file whose name ends in `.mdve`";
const PROPERTIES: &str =
    "this looks like a property file: pass the model first, and this file with `--properties`";

pub(super) fn on_kind_of_file<'a>(source: &Source, problem: Problem<'a>) -> Problem<'a> {
    let text = source.text();
    let calls_macro = |line: &str| {
        ["define(", "default(", "forloop("].iter().any(|call| line.trim_start().starts_with(call))
    };
    if ["ctl", "ltl", "mltl"].iter().any(|ending| source.has_extension(ending)) {
        problem.help(PROPERTIES)
    } else if !source.has_extension("mdve") && text.lines().any(calls_macro) {
        problem.help(MACROS)
    } else if peek(text) == "#" && text.contains("#property") {
        problem.help(PROPERTIES)
    } else {
        problem
    }
}
