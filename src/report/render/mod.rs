//! The same pages, shown four ways.

pub mod html;
pub mod latex;
pub mod markdown;
pub mod terminal;

/// The characters of a text, with a space for each control character. A file's name may hold a
/// line break, which would end a table's row, or an escape code, which a terminal would obey.
fn printable(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(|c| if c.is_control() { ' ' } else { c })
}

/// Rewrites the characters for which `special` has a spelling.
fn escape_with(text: &str, special: impl Fn(char) -> Option<String>) -> String {
    printable(text).map(|c| special(c).unwrap_or_else(|| c.to_string())).collect()
}
