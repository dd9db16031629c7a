//! Text that remembers where in the user's file each piece of it comes from.

use std::num::NonZeroU32;

use super::Span;

/// A text put together from pieces. A new piece begins only where the origin jumps.
#[derive(Clone, Debug, Default)]
pub struct Traced {
    text: String,
    pieces: Vec<Piece>,
}

#[derive(Clone, Copy, Debug)]
struct Piece {
    start: u32,
    origin: Origin,
}

/// Its offsets count bytes of the user's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Origin {
    offset: u32,
    /// Whether the text stands at `offset`. If not, it was made for the word that stands there.
    is_copy: bool,
    /// The call of the macro whose body this is. It follows a definition, so it is never at 0.
    call: Option<NonZeroU32>,
}

/// A stretch of a [`Traced`] text.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    whole: &'a Traced,
    start: usize,
    end: usize,
}

impl Origin {
    fn after(self, bytes: usize) -> Self {
        Self { offset: self.offset + if self.is_copy { bytes as u32 } else { 0 }, ..self }
    }

    fn span(self, bytes: usize, file: &str) -> Span {
        let offset = self.offset as usize;
        if self.is_copy { offset..offset + bytes } else { word_at(file, offset) }
    }

    fn call(self, file: &str) -> Option<Span> {
        self.call.map(|call| word_at(file, call.get() as usize))
    }
}

/// The letters, digits and underscores from `offset` on.
pub fn word_at(text: &str, offset: usize) -> Span {
    let letters = text[offset..].bytes().take_while(|&b| b.is_ascii_alphanumeric() || b == b'_');
    offset..offset + letters.count()
}

impl Traced {
    /// The user's file itself.
    pub fn file(text: String) -> Self {
        let origin = Origin { offset: 0, is_copy: true, call: None };
        Self { text, pieces: vec![Piece { start: 0, origin }] }
    }

    /// Text that stands nowhere in the file, and was made for the word at `offset`.
    pub fn made(text: &str, offset: usize) -> Self {
        let mut made = Self::default();
        made.push_made(text, offset);
        made
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub fn all(&self) -> Part<'_> {
        Part { whole: self, start: 0, end: self.text.len() }
    }

    pub fn part(&self, span: Span) -> Part<'_> {
        self.all().part(span)
    }

    pub fn piece_count(&self) -> usize {
        self.pieces.len()
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.pieces.clear();
    }

    pub fn push(&mut self, part: Part<'_>) {
        part.pieces().for_each(|(text, origin)| self.push_piece(text, origin));
    }

    /// Adds a part of the body of a macro, which was called at `offset`.
    pub fn push_called(&mut self, part: Part<'_>, offset: usize) {
        let call = NonZeroU32::new(offset as u32);
        part.pieces().for_each(|(text, origin)| self.push_piece(text, Origin { call, ..origin }));
    }

    pub fn push_made(&mut self, text: &str, offset: usize) {
        self.push_piece(text, Origin { offset: offset as u32, is_copy: false, call: None });
    }

    fn push_piece(&mut self, text: &str, origin: Origin) {
        let start = self.text.len();
        let goes_on = |last: &Piece| last.origin.after(start - last.start as usize) == origin;
        if !text.is_empty() && !self.pieces.last().is_some_and(goes_on) {
            self.pieces.push(Piece { start: start as u32, origin });
        }
        self.text.push_str(text);
    }

    /// Writes one ASCII character for another, so that no piece moves.
    pub fn replace(&mut self, old: u8, new: u8) {
        self.text = self.text.replace(char::from(old), &char::from(new).to_string());
    }

    /// The offset in the user's file of the byte at `offset`.
    pub fn origin_of(&self, offset: usize) -> usize {
        let piece = self.pieces.get(self.index_of(offset));
        piece.map_or(0, |piece| piece.origin.after(offset - piece.start as usize).offset as usize)
    }

    /// The offset in the user's file of the call of the macro whose body gave that byte.
    pub(super) fn call_of(&self, offset: usize) -> Option<usize> {
        Some(self.pieces.get(self.index_of(offset))?.origin.call?.get() as usize)
    }

    fn index_of(&self, offset: usize) -> usize {
        self.pieces.partition_point(|piece| piece.start as usize <= offset).saturating_sub(1)
    }

    /// What to underline in `file` for `span`, and the call if that is in the body of a macro.
    pub(super) fn locate(&self, span: Span, file: &str) -> (Span, Option<Span>) {
        if span.is_empty() && span.start > 0 {
            // It marks what is missing after a token.
            let before = self.text.floor_char_boundary(span.start - 1)..span.start;
            let (before, call) = self.locate(before, file);
            return (before.end..before.end, call);
        }
        let mut pieces = self.part(span).pieces();
        let Some((text, origin)) = pieces.next() else { return (0..0, None) };
        let first = origin.span(text.len(), file);
        let line_end = file[first.start..].find('\n').map_or(file.len(), |end| first.start + end);
        let end = pieces
            .flat_map(|(text, origin)| [Some(origin.span(text.len(), file)), origin.call(file)])
            .flatten()
            .filter(|later| later.start <= line_end)
            .fold(first.end, |end, later| end.max(later.end));
        (first.start..end, origin.call(file))
    }
}

impl<'a> Part<'a> {
    pub fn as_str(self) -> &'a str {
        &self.whole.text[self.start..self.end]
    }

    pub fn part(self, span: Span) -> Self {
        Self { whole: self.whole, start: self.start + span.start, end: self.start + span.end }
    }

    pub fn trim(self) -> Self {
        let text = self.as_str();
        let start = text.len() - text.trim_start().len();
        self.part(start..start + text.trim().len())
    }

    pub fn to_traced(self) -> Traced {
        let mut traced = Traced::default();
        traced.push(self);
        traced
    }

    fn pieces(self) -> impl Iterator<Item = (&'a str, Origin)> {
        let Self { whole, mut start, end } = self;
        (whole.index_of(start)..).map_while(move |index| {
            let piece = whole.pieces.get(index).filter(|_| start < end)?;
            let next = whole.pieces.get(index + 1).map_or(end, |next| end.min(next.start as usize));
            let from = std::mem::replace(&mut start, next);
            Some((&whole.text[from..next], piece.origin.after(from - piece.start as usize)))
        })
    }
}
