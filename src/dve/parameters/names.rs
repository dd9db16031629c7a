//! What the tokens of a file say of its names, before its macros are expanded.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use crate::dve::syntax::tokens::{is_name, is_word, token};

#[derive(Default)]
pub struct WrittenNames<'a> {
    /// All that stand outside comments.
    pub words: FxHashSet<&'a str>,
    /// Those that a `const` or an `input` declares.
    pub constants: FxHashSet<&'a str>,
    /// Those that have a `default`, or that `ifdef` asks for, in the order of the file.
    pub parameters: IndexSet<&'a str>,
}

impl<'a> WrittenNames<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut names = Self::default();
        let mut before = ["", ""];
        // Within a declaration of constants, the brackets that are open.
        let mut brackets = None;
        for token in tokens(text) {
            // Only a type can follow the word `input` where that is no name.
            if before[1] == "input" && (is_name(token) || matches!(token, "byte" | "int")) {
                (before, brackets) = (["", "const"], Some(0));
            }
            match (token, &mut brackets) {
                ("const", _) => brackets = Some(0),
                (";", _) => brackets = None,
                ("(" | "[" | "{", Some(open)) => *open += 1,
                (")" | "]" | "}", Some(open)) => *open -= 1,
                _ => {}
            }
            if is_word(token) {
                names.words.insert(token);
                match (before, brackets) {
                    (["const", _] | [_, ","], Some(0)) => _ = names.constants.insert(token),
                    (["default" | "ifdef", "("], _) => _ = names.parameters.insert(token),
                    _ => {}
                }
            }
            before = [before[1], token];
        }
        names
    }
}

/// Without the marks of quotes, and without what `dnl` discards.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        loop {
            let found;
            (text, found) = token(text).ok()?;
            match found {
                "" => return None,
                "`" | "'" => {}
                "dnl" => text = text.split_once('\n')?.1,
                _ => return Some(found),
            }
        }
    })
}
