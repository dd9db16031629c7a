//! What to do with a file that was given as a model, but is one of DVE's relatives.

use super::syntax::tokens::peek;
use super::text::{Problem, Source};

const MACROS: &str = "a `.mdve` file holds m4 macros: expand them with DiVinE's \
                      `divine combine MODEL.mdve`, and pass the `.dve` file that it writes";
const LTL: &str = "a `.ltl` file holds properties, not a model: DiVinE's \
                   `divine combine -f FILE.ltl MODEL.dve` writes one model for each, to pass here";
const PROPERTIES: &str =
    "this looks like a property file: pass the model first, and this file with `--properties`";

pub(super) fn on_kind_of_file<'a>(source: &Source, problem: Problem<'a>) -> Problem<'a> {
    let text = source.text();
    let calls_macro = |line: &str| {
        ["define(", "default(", "forloop("].iter().any(|call| line.trim_start().starts_with(call))
    };
    if source.has_extension("ltl") {
        problem.help(LTL)
    } else if source.has_extension("mdve") || text.lines().any(calls_macro) {
        problem.help(MACROS)
    } else if source.has_extension("ctl") || (peek(text) == "#" && text.contains("#property")) {
        problem.help(PROPERTIES)
    } else {
        problem
    }
}
