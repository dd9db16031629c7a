//! Changes to a text, each placed by a slice of it.

use nom::Offset;

use crate::dve::model::Span;
use crate::dve::syntax::tokens::{comment_or_continuation, tokens};

pub struct Edits<'a> {
    text: &'a str,
    /// No two overlap. Insertions at one place stay in the order in which they were made.
    changes: Vec<(Span, String)>,
}

impl<'a> Edits<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, changes: Vec::new() }
    }

    /// The tokens that follow `part`.
    pub fn tokens_after(&self, part: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        tokens(&self.text[self.text.offset(part) + part.len()..])
    }

    pub fn replace(&mut self, part: &str, new: impl Into<String>) {
        let start = self.text.offset(part);
        self.changes.push((start..start + part.len(), new.into()));
    }

    pub fn before(&mut self, part: &str, new: impl Into<String>) {
        self.replace(&part[..0], new);
    }

    pub fn after(&mut self, part: &str, new: impl Into<String>) {
        self.replace(&part[part.len()..], new);
    }

    pub fn parenthesise(&mut self, part: &str) {
        self.before(part, "(");
        self.after(part, ")");
    }

    /// The changed text, which ends with one line end.
    pub fn finish(mut self) -> String {
        self.changes.sort_by_key(|(span, _)| (span.start, span.end));
        let (mut changed, mut copied) = (String::new(), 0);
        for (span, new) in &self.changes {
            changed.extend([&self.text[copied..span.start], new]);
            copied = span.end;
        }
        changed += &self.text[copied..];
        let mut text = respelt(&changed);
        text.truncate(text.trim_end().len());
        text + "\n"
    }
}

/// With `not` for a `!` that sends nothing, and with plain white space and comments.
fn respelt(text: &str) -> String {
    let (mut out, mut copied, mut before) = (String::new(), 0, ["", ""]);
    for token in tokens(text) {
        let gap = &text[copied..text.offset(token)];
        copy_gap(gap, &mut out);
        out += match token {
            "!" if before[0] == "sync" => token,
            "!" if gap.is_empty() && before[1] != "(" => " not ",
            "!" => "not ",
            _ => token,
        };
        (copied, before) = (text.offset(token) + token.len(), [before[1], token]);
    }
    copy_gap(&text[copied..], &mut out);
    out
}

/// Copies what stands between two tokens.
fn copy_gap(mut gap: &str, out: &mut String) {
    while let Some(first) = gap.chars().next() {
        let rest = comment_or_continuation(gap).map_or(&gap[first.len_utf8()..], |(rest, ())| rest);
        let piece = &gap[..gap.len() - rest.len()];
        // In DiVinE, `//` within a block comment hides its end.
        let is_kept = piece.starts_with("//") || (first == '/' && !piece.contains("//"));
        out.extend(piece.chars().map(|character| match character {
            '\n' | '\t' => character,
            _ if is_kept && !character.is_control() => character,
            _ => ' ',
        }));
        gap = rest;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_divine_misreads_is_respelt() {
        let text = "a / b // ! é\u{1b}\nc /* // */d\u{a0}/*/ ! */ \\ \nsync c!!e; guard!(!f)";
        let expected = "a / b // ! é \nc         d /*/ ! */   \nsync c! not e; guard not (not f)";
        assert_eq!(respelt(text), expected);
    }
}
