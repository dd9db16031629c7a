//! From the bytes that an editor saved to text with plain line ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

pub(super) fn decode(bytes: &[u8]) -> String {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let bytes = &bytes[mark..];
    if encoding != UTF_8 {
        return encoding.decode_without_bom_handling(bytes).0.into_owned();
    }
    // What is not UTF-8 is read as Latin-1. Outside comments only the no-break space can matter,
    // and the Latin encodings agree on that.
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}

/// UTF-16 with no byte-order mark shows in the zero half of each ASCII character.
fn guess(bytes: &[u8]) -> &'static Encoding {
    if !bytes.contains(&0) {
        return UTF_8;
    }
    let zeros = |half: usize| bytes.chunks_exact(2).filter(|unit| unit[half] == 0).count();
    let dominates = |many: usize, few: usize| many > 4 * few && many > bytes.len() / 32;
    match (zeros(0), zeros(1)) {
        (first, second) if dominates(second, first) => UTF_16LE,
        (first, second) if dominates(first, second) => UTF_16BE,
        _ => UTF_8,
    }
}

pub(super) fn with_plain_line_ends(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}
