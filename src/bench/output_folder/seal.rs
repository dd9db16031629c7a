//! A comment near the end of a file, with a digest of the file's name and the rest of its contents.
//!
//! It guards against accidents, not against forgery. Every later release must recognise it.

use super::File;
use crate::bench::digest::digest;

/// How the text of a seal begins.
const LABEL: &str = "Written by dvecheck, digest";

/// The last chunk of a PNG file, which has no data.
const PNG_END: usize = 12;

/// The file with its seal. One of a type that has no comments we know stays as it is.
pub fn sealed((name, mut contents): File) -> File {
    if let Some(at) = contents.len().checked_sub(trailer(&name)) {
        let seal = seal(&name, &contents);
        contents.splice(at..at, seal);
    }
    (name, contents)
}

/// Whether a text has a seal, be it broken.
pub fn has_seal(text: &str) -> bool {
    text.contains(LABEL)
}

pub(super) fn is_intact(name: &str, contents: &[u8]) -> bool {
    let length = seal(name, &[]).len();
    let Some(at) = contents.len().checked_sub(length + trailer(name)) else { return false };
    let bare = [&contents[..at], &contents[at + length..]].concat();
    length > 0 && contents[at..at + length] == seal(name, &bare)
}

/// The bytes that follow the seal.
fn trailer(name: &str) -> usize {
    if name.ends_with(".png") { PNG_END } else { 0 }
}

/// Its length depends only on the type of the file.
fn seal(name: &str, bare: &[u8]) -> Vec<u8> {
    let text = format!("{LABEL} {}", digest([name.as_bytes(), bare]));
    match name.rsplit_once('.') {
        Some((_, "html" | "md")) => format!("\n<!-- {text} -->\n").into(),
        Some((_, "tex")) => format!("% {text}\n").into(),
        Some((_, "png")) => png_chunk(b"tEXt", format!("Comment\0{text}").as_bytes()),
        _ => Vec::new(),
    }
}

fn png_chunk(kind: &[u8; 4], data: &[u8]) -> Vec<u8> {
    let crc = crc32fast::hash(&[kind, data].concat());
    [&(data.len() as u32).to_be_bytes(), kind, data, &crc.to_be_bytes()].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seal_breaks_with_any_byte_and_with_the_name() {
        for name in ["a.html", "a.md", "a.tex", "a.png"] {
            let (_, file) = sealed((name.to_owned(), b"twenty bytes of text".to_vec()));
            assert!(is_intact(name, &file) && !is_intact(&format!("b{name}"), &file));
            for at in 0..file.len() {
                let mut edited = file.clone();
                edited[at] ^= 1;
                assert!(!is_intact(name, &edited) && !is_intact(name, &file[..at]));
            }
        }
        assert!(!is_intact("a.dve", b"system async;"));
    }
}
