//! A named, decoded text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use nom::Offset;

use super::{Diagnostic, Span, Traced};
use crate::dve::limits::FILE_BYTES;

/// A model, a property file or a formula. Its lines end in `\n`, and a clone shares the text.
///
/// Macros and parameters rewrite a file. Spans then count bytes of the new text, which the parsers
/// read, while lines and messages still point into what the user wrote.
#[derive(Clone, Debug)]
pub struct Source(Arc<Contents>);

#[derive(Debug)]
struct Contents {
    name: String,
    text: Traced,
    /// What the user wrote, if that is another text.
    file: Option<Source>,
    /// The offset of each line, found when a message first needs one.
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    /// A text, and the name by which messages call it.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let mut text: String = text.into();
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Self::of(name.into(), Traced::file(text), None)
    }

    /// The same file with another text.
    pub(crate) fn rewritten(&self, text: Traced) -> Self {
        Self::of(self.name().to_owned(), text, Some(self.file().clone()))
    }

    fn of(name: String, text: Traced, file: Option<Self>) -> Self {
        Self(Arc::new(Contents { name, text, file, line_starts: OnceLock::new() }))
    }

    /// Reads and decodes a file.
    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        Self::from_read(path.display().to_string(), File::open(path).and_then(read_bounded))
    }

    /// Reads and decodes standard input.
    pub fn stdin() -> Result<Self, Diagnostic> {
        Self::from_read("<stdin>".to_owned(), read_bounded(io::stdin().lock()))
    }

    fn from_read(name: String, bytes: io::Result<Vec<u8>>) -> Result<Self, Diagnostic> {
        match bytes {
            Ok(bytes) => Self::decode(name, &bytes),
            Err(error) => Err(Diagnostic::error(format!("cannot read `{name}`: {error}"))),
        }
    }

    /// Decodes UTF-8, or what a byte-order mark says. A byte that fits neither becomes U+FFFD,
    /// which is harmless in a comment.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Self, Diagnostic> {
        let name = name.into();
        if bytes.len() > FILE_BYTES {
            let limit = FILE_BYTES >> 20;
            return Err(Diagnostic::error(format!("`{name}` is over the limit of {limit} MiB")));
        }
        let (text, ..) = encoding_rs::UTF_8.decode(bytes);
        if text.contains('\0') {
            return Err(Diagnostic::error(format!("`{name}` is not a text file"))
                .help("it holds zero bytes; if it is text after all, save it as UTF-8"));
        }
        Ok(Self::new(name, text))
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// What the parsers read: macros are expanded, and parameters filled in.
    pub fn text(&self) -> &str {
        self.0.text.as_str()
    }

    /// What the user wrote.
    pub fn written(&self) -> &str {
        self.file().text()
    }

    /// The source whose text is the written one.
    pub(crate) fn file(&self) -> &Self {
        self.0.file.as_ref().unwrap_or(self)
    }

    pub(super) fn is_rewritten(&self) -> bool {
        self.0.file.is_some()
    }

    pub(crate) fn traced(&self) -> &Traced {
        &self.0.text
    }

    /// The number, from 1, of the written line that gave the byte at `offset` of the text.
    pub fn line_of(&self, offset: usize) -> usize {
        self.file().own_line_of(self.traced().origin_of(offset))
    }

    /// The written line that calls the macro whose body gave the byte at `offset`, if one did.
    pub(crate) fn call_line_of(&self, offset: usize) -> Option<usize> {
        Some(self.file().own_line_of(self.traced().call_of(offset)?))
    }

    /// The number of the line of the text itself that holds the byte at `offset`.
    pub(super) fn own_line_of(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }

    /// The bytes of the text's own line with this number, without its end.
    pub(super) fn line(&self, number: usize) -> Span {
        let starts = self.line_starts();
        starts[number - 1]..starts.get(number).map_or(self.text().len(), |next| next - 1)
    }

    fn line_starts(&self) -> &[usize] {
        self.0.line_starts.get_or_init(|| {
            let after_line_ends = self.text().match_indices('\n').map(|(offset, _)| offset + 1);
            std::iter::once(0).chain(after_line_ends).collect()
        })
    }

    /// Where `part`, which must be a slice of this very text, lies.
    pub(crate) fn span_of(&self, part: &str) -> Span {
        let start = self.text().offset(part);
        start..start + part.len()
    }

    /// The one of `sources` of which `part` is a slice.
    pub(crate) fn holding<'s>(sources: &[&'s Self], part: &str) -> &'s Self {
        let holds = |source: &&&Self| {
            let text = source.text().as_bytes().as_ptr_range();
            (text.start..=text.end).contains(&part.as_ptr())
        };
        sources.iter().find(holds).expect("a place lies in a source")
    }

    pub(crate) fn has_extension(&self, extension: &str) -> bool {
        Path::new(self.name()).extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }
}

/// Stops just past the limit, so that an endless stream is refused too.
fn read_bounded(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
