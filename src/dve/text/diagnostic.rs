//! Errors and warnings that show the place they speak of.

use std::fmt;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Source, Span};

/// How many characters of a long line are shown before and from the start of a place.
const SHOWN_BEFORE: usize = 50;
const SHOWN_AFTER: usize = 60;

/// An error or a warning about a text: what is wrong, where, and what to do.
///
/// `Display` gives the whole message without colours, beginning with `error:` or `warning:`.
#[derive(Clone, PartialEq, Eq)]
pub struct Diagnostic(Box<Contents>);

#[derive(Clone, PartialEq, Eq)]
struct Contents {
    is_error: bool,
    message: String,
    /// The main place comes first.
    excerpts: Vec<Excerpt>,
    /// The line of the main place as the parser read it, if the user wrote another.
    rewritten: Option<String>,
    help: Vec<String>,
}

/// The part of one line around a place.
#[derive(Clone, PartialEq, Eq)]
struct Excerpt {
    file: String,
    line: usize,
    column: usize,
    text: String,
    underlined: Span,
    label: String,
}

impl Diagnostic {
    pub(crate) fn error(message: impl Into<String>) -> Self {
        Self::new(true, message.into())
    }

    pub(crate) fn warning(message: impl Into<String>) -> Self {
        Self::new(false, message.into())
    }

    fn new(is_error: bool, message: String) -> Self {
        let (excerpts, help) = (Vec::new(), Vec::new());
        Self(Box::new(Contents { is_error, message, excerpts, rewritten: None, help }))
    }

    /// Underlines a place. The first is the main one, and the label may be empty.
    pub(crate) fn at(mut self, source: &Source, span: Span, label: impl Into<String>) -> Self {
        if !source.is_rewritten() {
            self.0.excerpts.push(Excerpt::new(source, span, label.into()));
            return self;
        }
        let (place, call) = source.traced().locate(span.clone(), source.written());
        let place = Excerpt::new(source.file(), place, label.into());
        if self.0.excerpts.is_empty() {
            let read = Excerpt::new(source, span, String::new()).text;
            let read = Some(read.trim()).filter(|read| !place.text.contains(read));
            self.0.rewritten = read.map(|read| format!("after expansion, this reads: {read}"));
        }
        let call = call.map(|call| Excerpt::new(source.file(), call, "in this call".to_owned()));
        let call = call.filter(|call| call.line != place.line && !self.0.excerpts.contains(call));
        self.0.excerpts.extend([place].into_iter().chain(call));
        self
    }

    pub(crate) fn help(mut self, advice: impl Into<String>) -> Self {
        self.0.help.push(advice.into());
        self
    }

    /// Gives the `new` advice instead, if all that it has is the `old`.
    pub(crate) fn replace_help(mut self, old: &[&str], new: &[&str]) -> Self {
        if self.0.help == old {
            self.0.help = new.iter().map(|&advice| advice.to_owned()).collect();
        }
        self
    }

    /// What is wrong, in one line and without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The line and the column of the main place, both from 1.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.excerpts.first().map(|excerpt| (excerpt.line, excerpt.column))
    }

    /// The whole message, with ANSI colours.
    pub fn render(&self) -> String {
        self.render_with(Renderer::styled())
    }

    fn render_with(&self, renderer: Renderer) -> String {
        let Contents { is_error, message, excerpts, rewritten, help } = &*self.0;
        let level = if *is_error { Level::ERROR } else { Level::WARNING };
        let lines = || excerpts.chunk_by(|a, b| a.line == b.line && a.text == b.text);
        let group = Group::with_title(level.primary_title(message))
            .elements(lines().enumerate().map(|(rank, places)| snippet(places, rank == 0)))
            .elements(rewritten.iter().map(|line| Level::NOTE.message(line)))
            .elements(help.iter().map(|advice| Level::HELP.message(advice)));
        // Excerpts are short already, so the library need not cut them again.
        let text = renderer.term_width(1000).render(&[group]);
        lines().fold(text, |text, places| places[0].correct_column(&text))
    }
}

/// One line with all its places.
fn snippet(places: &[Excerpt], has_main: bool) -> Snippet<'_, Annotation<'_>> {
    let annotations = places.iter().enumerate().map(|(rank, place)| {
        let is_main = has_main && rank == 0;
        let kind = if is_main { AnnotationKind::Primary } else { AnnotationKind::Context };
        let label = Some(place.label.as_str()).filter(|label| !label.is_empty());
        kind.span(place.underlined.clone()).label(label)
    });
    let Excerpt { file, line, text, .. } = &places[0];
    Snippet::source(text).path(file).line_start(*line).annotations(annotations)
}

impl Excerpt {
    fn new(source: &Source, span: Span, label: String) -> Self {
        let line = source.own_line_of(span.start);
        let bounds = source.line(line);
        let before = &source.text()[bounds.start..span.start];
        let after = &source.text()[span.start..bounds.end];
        let column = before.chars().count() + 1;

        let is_long = bounds.len() > SHOWN_BEFORE + SHOWN_AFTER;
        let from = before.char_indices().nth_back(SHOWN_BEFORE).filter(|_| is_long);
        let to = after.char_indices().nth(SHOWN_AFTER).filter(|_| is_long);
        let shown_after = to.map_or(after, |(offset, _)| &after[..offset]);
        let (place, rest) = shown_after.split_at(span.len().min(shown_after.len()));

        let mut text = String::from(if from.is_some() { "..." } else { "" });
        text.extend(printable(from.map_or(before, |(offset, _)| &before[offset..])));
        let start = text.len();
        text.extend(printable(place));
        let underlined = start..text.len();
        text.extend(printable(rest));
        text.push_str(if to.is_some() { "..." } else { "" });
        Self { file: source.name().to_owned(), line, column, text, underlined, label }
    }

    /// The library counts the column within the excerpt, which may have been cut from its line.
    fn correct_column(&self, rendered: &str) -> String {
        let counted = self.text[..self.underlined.start].chars().count() + 1;
        let at = |column| format!("{}:{}:{column}", self.file, self.line);
        rendered.replacen(&at(counted), &at(self.column), 1)
    }
}

/// Keeps a file's control characters away from the terminal.
fn printable(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(|c| if c.is_control() && c != '\t' { char::REPLACEMENT_CHARACTER } else { c })
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render_with(Renderer::plain()))
    }
}

/// The same as `Display`, so that `unwrap` and `?` in `main` show the place.
impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Diagnostic {}
