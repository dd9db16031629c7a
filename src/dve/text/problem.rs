//! A diagnostic in the making. Its places are slices of the source, as in the syntax tree.

use rustc_hash::FxHashSet;

use super::{Diagnostic, Source};

/// More warnings than this would hide the result.
const WARNINGS_SHOWN: usize = 10;

/// Boxed, so that the results of the parsers stay small.
#[derive(Debug)]
pub struct Problem<'a>(Box<Contents<'a>>);

#[derive(Debug)]
struct Contents<'a> {
    message: String,
    /// Each with its label. The main one comes first.
    places: Vec<(&'a str, String)>,
    help: Vec<String>,
}

impl<'a> Problem<'a> {
    pub fn new(place: &'a str, message: impl Into<String>) -> Self {
        let places = vec![(place, String::new())];
        Self(Box::new(Contents { message: message.into(), places, help: Vec::new() }))
    }

    /// Says that the text at `place` has more of `what` than it may.
    pub fn over_limit(place: &'a str, what: &str, limit: usize) -> Self {
        Self::new(place, format!("too many {what}: the limit is {limit}"))
    }

    /// Says that there may be only one of what stands at `second` and at `first`.
    pub fn twice(second: &'a str, first: &'a str, message: String) -> Self {
        Self::new(second, message).also(first, "the first is here")
    }

    /// Words to put beside the main place.
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.0.places[0].1 = label.into();
        self
    }

    /// Another place that has a part in it.
    pub fn also(mut self, place: &'a str, label: impl Into<String>) -> Self {
        self.0.places.push((place, label.into()));
        self
    }

    pub fn help(mut self, advice: impl Into<String>) -> Self {
        let advice = advice.into();
        if !self.0.help.contains(&advice) {
            self.0.help.push(advice);
        }
        self
    }

    /// Offers the candidate that `word` most likely misspells, if one is close.
    pub fn suggest<'c>(self, word: &str, candidates: impl IntoIterator<Item = &'c str>) -> Self {
        match closest(word, candidates) {
            Some(candidate) => self.help(format!("did you mean `{candidate}`?")),
            None => self,
        }
    }

    pub fn into_error(self, source: &Source) -> Diagnostic {
        self.into_error_among(&[source])
    }

    /// The same, where a formula has led into definitions or macros from other sources.
    pub fn into_error_among(self, sources: &[&Source]) -> Diagnostic {
        self.locate(sources, Diagnostic::error)
    }

    fn locate(self, sources: &[&Source], start: fn(String) -> Diagnostic) -> Diagnostic {
        let Contents { message, places, help } = *self.0;
        let mut diagnostic = start(message);
        for (place, label) in places {
            let source = Source::holding(sources, place);
            diagnostic = diagnostic.at(source, source.span_of(place), label);
        }
        help.into_iter().fold(diagnostic, Diagnostic::help)
    }
}

/// The user's text for a message: in backquotes, on one line, and short.
pub fn shown(text: &str) -> String {
    const LONGEST: usize = 60;
    let end = text.floor_char_boundary(LONGEST);
    let start = text[..end].replace(char::is_control, " ");
    format!("`{}{}`", start.trim(), if end < text.len() { "..." } else { "" })
}

/// As `no value`, `1 value` or `2 values`.
pub fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

/// Like rustc, allows one edit for every three characters. A change of case is free.
pub fn closest<'c>(word: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    // Nobody types a longer name, and the distance takes quadratic time.
    const LONGEST: usize = 64;
    if word.len() > LONGEST {
        return None;
    }
    let allowed = (word.len() + 1) / 3;
    let lower = word.to_ascii_lowercase();
    candidates
        .into_iter()
        .filter(|&candidate| candidate != word && candidate.len().abs_diff(word.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_ascii_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// The first few warnings about a source, and the number of the rest.
pub struct Warnings<'a> {
    /// The one that they are about, and those that it leads into.
    sources: Vec<&'a Source>,
    /// The place and the message of each. An expansion meets one place many times.
    said: FxHashSet<(*const str, String)>,
    shown: Vec<Diagnostic>,
    hidden: usize,
}

impl<'a> Warnings<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self::among(vec![source])
    }

    pub fn among(sources: Vec<&'a Source>) -> Self {
        Self { sources, said: FxHashSet::default(), shown: Vec::new(), hidden: 0 }
    }

    pub fn add(&mut self, problem: Problem<'_>) {
        if !self.said.insert((problem.0.places[0].0, problem.0.message.clone())) {
            return;
        }
        if self.shown.len() < WARNINGS_SHOWN {
            self.shown.push(problem.locate(&self.sources, Diagnostic::warning));
        } else {
            self.hidden += 1;
        }
    }

    /// Like [`Self::add`], unless the same has been said of another place.
    pub fn add_once(&mut self, problem: Problem<'_>) {
        if self.shown.iter().all(|earlier| earlier.message() != problem.0.message) {
            self.add(problem);
        }
    }

    /// Finishes those so far, and starts again.
    pub fn take(&mut self) -> Vec<Diagnostic> {
        let fresh = Self::among(self.sources.clone());
        std::mem::replace(self, fresh).finish()
    }

    pub fn finish(mut self) -> Vec<Diagnostic> {
        if self.hidden > 0 {
            let (name, hidden) = (self.sources[0].name(), self.hidden);
            self.shown.push(Diagnostic::warning(format!("and {hidden} more about `{name}`")));
        }
        self.shown
    }
}
