//! Apostrophes in comments.
//!
//! m4 sees no comment within a quote, so `// don't` in the body of a macro ends the body, and the
//! apostrophe that should have ended it is left over. Only in a file where one is left over, those
//! that read as prose are hidden from the expander. Any other file means what it means to m4.

use crate::dve::text::{Traced, word_at};

/// No text file holds this byte.
const PLACEHOLDER: u8 = 0;

pub fn hide(text: &str) -> String {
    let mut bytes = text.as_bytes().to_vec();
    if has_spare_apostrophe(text, |_, _| false) {
        has_spare_apostrophe(text, |offset, comment| {
            let is_prose = comment.reads_as_prose(text, offset);
            if is_prose {
                bytes[offset] = PLACEHOLDER;
            }
            is_prose
        });
    }
    String::from_utf8(bytes).expect("one ASCII character stands for another")
}

pub fn restore(text: &mut Traced) {
    text.replace(PLACEHOLDER, b'\'');
}

struct Comment {
    end: &'static [u8],
    /// The quotes that were open at its start.
    depth: usize,
    /// Whether it is within 'such a phrase'.
    is_citing: bool,
}

impl Comment {
    /// The end of a quote is followed by the end of an argument, or by the mark of another quote.
    fn reads_as_prose(&mut self, text: &str, offset: usize) -> bool {
        if std::mem::take(&mut self.is_citing) {
            return true;
        }
        let (before, after) = (&text[..offset], &text[offset + 1..]);
        let is_prose = after.trim_start().starts_with(|next| !",)'`".contains(next));
        self.is_citing = is_prose
            && !before.ends_with(char::is_alphanumeric)
            && !after.starts_with(char::is_whitespace);
        is_prose
    }
}

/// Follows the quotes through a file. `is_ignored` decides on each apostrophe in a comment that
/// would close a quote from before that comment.
fn has_spare_apostrophe(
    text: &str,
    mut is_ignored: impl FnMut(usize, &mut Comment) -> bool,
) -> bool {
    let (mut offset, mut depth, mut has_spare) = (0, 0, false);
    let mut comment: Option<Comment> = None;
    let last_block_end = text.rfind("*/");
    while let rest @ [byte, ..] = &text.as_bytes()[offset..] {
        let word = if byte.is_ascii() { &text[word_at(text, offset)] } else { "" };
        let begin = |end| Some(Comment { end, depth, is_citing: false });
        let hides_line = rest.starts_with(b"//") || word == "dnl";
        match (byte, &mut comment) {
            (_, None) if hides_line && depth == 0 => {
                offset += rest.iter().position(|&byte| byte == b'\n').unwrap_or(rest.len());
                continue;
            }
            (_, None) if hides_line => comment = begin(b"\n"),
            (_, None) if rest.starts_with(b"/*") && Some(offset) < last_block_end => {
                comment = begin(b"*/")
            }
            (_, Some(open)) if rest.starts_with(open.end) => comment = None,
            (b'`', _) => depth += 1,
            (b'\'', Some(open)) if open.depth == depth => {
                let closes = depth > 0 && !is_ignored(offset, open);
                if closes {
                    (depth, comment) = (depth - 1, None);
                }
            }
            (b'\'', _) if depth == 0 => has_spare = true,
            (b'\'', _) => depth -= 1,
            _ => {}
        }
        offset += word.len().max(1);
    }
    has_spare
}
