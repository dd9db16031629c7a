//! One row of a page's verdicts.

use std::fmt::Display;

use super::recording::Recording;
use crate::checker::property::PropertyKind;
use crate::checker::{Incident, Model, Outcome, Property, Trace, Verdict};
use crate::output::words::{counts, shape};

/// A verdict, what it is about, and what there is to show for it.
pub(crate) struct Entry {
    pub(super) title: String,
    /// The defined names in the title, each with what it stands for.
    pub(super) definitions: Vec<(String, String)>,
    pub(super) word: String,
    pub(super) tone: Tone,
    pub(super) figures: String,
    pub(super) notes: Vec<String>,
    pub(super) traces: Vec<TitledTrace>,
}

/// The colour of a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tone {
    Good,
    Doubtful,
    Bad,
}

/// A trace under its title.
pub(super) struct TitledTrace {
    pub title: String,
    /// Its length in words.
    pub shape: String,
    /// The model whose lines the recording names.
    pub model: Model,
    pub recording: Recording,
}

impl Entry {
    /// A row that says `word` about `title`.
    pub fn new(title: impl Display, word: impl Display, tone: Tone) -> Self {
        Self {
            title: title.to_string(),
            definitions: Vec::new(),
            word: word.to_string(),
            tone,
            figures: String::new(),
            notes: Vec::new(),
            traces: Vec::new(),
        }
    }

    /// A row that says `word` about a property.
    pub fn about(property: &Property, word: impl Display, tone: Tone) -> Self {
        let definitions = property.definitions().to_vec();
        Self { definitions, ..Self::new(property.title(), word, tone) }
    }

    /// All that an outcome has to say: verdict, counts, stops, incidents and traces.
    pub fn of(property: &Property, outcome: &Outcome) -> Self {
        let (tone, proof) = match outcome.verdict() {
            Verdict::Holds => (Tone::Good, "Witness"),
            Verdict::Violated => (Tone::Bad, "Counterexample"),
            Verdict::Unknown => (Tone::Doubtful, "Trace"),
        };
        let mut entry = Self::about(property, outcome.verdict(), tone);
        let graph = if outcome.is_reduced() { "reduced graph: " } else { "" };
        // To a verdict the error state is no deadlock, and the figures stand beside it.
        let counts = counts(outcome, outcome.deadlocks_but_the_error_state());
        entry.figures = match outcome.shares_search {
            true => format!("{graph}{counts}, in the same search"),
            false => format!("{graph}{counts}, {:.3}\u{a0}s", outcome.time().as_secs_f64()),
        };
        if let Err(stop) = &outcome.answer.verdict {
            entry = entry.note(format!("The search did not finish: {stop}"));
        } else if let Some(stop) = &outcome.answer.path_abandoned {
            entry = entry.note(format!("No trace was found, but the result stands: {stop}"));
        }
        if let Some(stop) = &outcome.answer.shortening_abandoned {
            entry = entry.note(format!("The path may not be a shortest one: {stop}"));
        }
        entry.notes.extend(outcome.false_conjuncts().map(str::to_owned));
        let neglect = outcome.trace().filter(|_| tone == Tone::Bad).and_then(Trace::neglect);
        entry.notes.extend(neglect.map(|neglect| neglect.to_string()));
        if let Some(why) = &outcome.vacuity {
            entry = entry.caveat(format!("It holds vacuously: {why}"));
        }
        entry = entry.trace(proof, outcome.trace());
        if let (PropertyKind::Faults, Some(fault)) = (&property.kind, outcome.fault()) {
            return entry.note(fault);
        }
        if let Some(failed) = outcome.failed_assertion() {
            // A counterexample to the assertions is this very path.
            let path = failed.trace().filter(|_| outcome.trace().is_none());
            entry = entry.caveat(format!("An assertion fails: {failed}"));
            entry = entry.trace("Path to a failed assertion", path);
        }
        if let Some(fault) = outcome.fault() {
            entry = entry.caveat(format!("Runs that end in a fault are left out: {fault}"));
        }
        entry.trace("Path to a fault", outcome.fault().and_then(Incident::trace))
    }

    /// Adds a line of plain text.
    pub fn note(mut self, text: impl Display) -> Self {
        self.notes.push(text.to_string());
        self
    }

    /// Adds a note that keeps a good verdict from being shown as good.
    pub fn caveat(mut self, text: impl Display) -> Self {
        if self.tone == Tone::Good {
            self.tone = Tone::Doubtful;
        }
        self.note(text)
    }

    /// Adds the trace, if there is one.
    pub fn trace(mut self, title: &str, trace: Option<&Trace>) -> Self {
        self.traces.extend(trace.map(|trace| TitledTrace {
            title: title.to_owned(),
            shape: shape(trace),
            model: trace.view.model.clone(),
            recording: Recording::of(trace),
        }));
        self
    }
}
