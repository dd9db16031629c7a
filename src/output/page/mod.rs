//! Results as one HTML page that needs no other file and no network.
//!
//! The verdicts are plain markup. The traces and the source travel as JSON, and the files in
//! `script/` draw as much of them as is in view.

mod coverage;
mod entry;
mod html;
mod recording;

use std::{fmt, io};

use coverage::Coverage;
pub(crate) use entry::{Entry, Tone};
use indexmap::IndexSet;

use super::words::{counted, parameters};
use crate::checker::{Model, Outcome, Property};
use crate::dve::model::Span;

/// The results for one [`Model`], as a self-contained HTML page.
///
/// It has the verdicts, each trace as a sequence chart, the state at any step, and the source.
///
/// ```
/// use dvecheck::{Checker, Model, Page};
///
/// let model = Model::parse(
///     "channel {byte} c[0];
///      process P { state a, b; init a; trans a -> b { sync c!7; }; }
///      process Q { byte x; state a, b; init a; trans a -> b { sync c?x; }; }
///      system async;",
/// )?;
/// let property = model.formula("A[] not deadlock")?;
/// let outcome = Checker::new().check(&property)?;
///
/// let mut html = Vec::new();
/// Page::new(&model).outcome(&property, &outcome).write(&mut html)?;
/// assert!(String::from_utf8(html)?.contains("A[] not deadlock"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Page {
    model: Model,
    /// What all the verdicts depend on, beside the source.
    pub(crate) conditions: Vec<String>,
    pub(crate) entries: Vec<Entry>,
    warnings: Vec<String>,
    coverage: Option<Coverage>,
}

impl Page {
    /// A page with the model's source and warnings, and no verdict yet.
    pub fn new(model: &Model) -> Self {
        let warnings = model.warnings().map(|warning| warning.to_string()).collect();
        let conditions = parameters(model).collect();
        Self { model: model.clone(), conditions, entries: Vec::new(), warnings, coverage: None }
    }

    /// Adds the verdict on a property of this model, with its counts, its trace, the paths to a
    /// fault and to a failed assertion, any coverage, and the property's warnings.
    pub fn outcome(&mut self, property: &Property, outcome: &Outcome) -> &mut Self {
        property.warnings().for_each(|warning| self.warn(warning.to_string()));
        outcome.coverage().iter().for_each(|coverage| _ = self.coverage(coverage));
        let fairness = outcome.fairness.as_ref().map(|words| format!("Checked with {words}"));
        self.entries.push(fairness.into_iter().fold(Entry::of(property, outcome), Entry::note));
        self
    }

    /// Adds a warning, as plain text, unless the page has it already.
    pub(crate) fn warn(&mut self, text: String) {
        if !self.warnings.contains(&text) {
            self.warnings.push(text);
        }
    }

    /// Says what never happened in a complete search, and marks it in the source.
    pub(crate) fn coverage(&mut self, coverage: &crate::checker::Coverage) -> &mut Self {
        self.coverage = Some(Coverage::new(coverage));
        self
    }

    /// Writes the page.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write(&self, out: impl io::Write) -> io::Result<()> {
        html::write(self, &mut io::BufWriter::new(out))
    }
}

impl fmt::Debug for Page {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Page");
        fields
            .field("model", &self.model)
            .field("verdicts", &self.entries.len())
            .finish_non_exhaustive()
    }
}

/// The text that the page shows, whose lines [`Source::line_of`](crate::dve::Source) counts.
fn listing(model: &Model) -> &str {
    model.source().written()
}

/// The lines of the listing that a span has, from its first. Macros can bring them from anywhere.
fn lines_of(model: &Model, span: &Span) -> Vec<usize> {
    let source = model.source();
    let ends = source.text()[span.clone()].match_indices('\n').map(|(at, _)| span.start + at);
    let offsets = [span.start].into_iter().chain(ends).chain([span.end - 1]);
    let lines: IndexSet<_> = offsets.map(|offset| source.line_of(offset)).collect();
    lines.into_iter().collect()
}
