//! The steps that a simulation could take next, in words.

use rustc_hash::FxHashMap;

use super::Simulation;
use crate::checker::Error;
use crate::checker::field::Field;
use crate::checker::view::View;
use crate::dve::interpreter::fire;
use crate::dve::model::TransitionId;

/// A list has at most this many steps that differ only in instances and selected values.
const MOST_ALIKE: usize = 20;

/// A step that a [`Simulation`] can take next.
#[derive(Clone, Debug)]
pub struct Choice {
    step: String,
    message: Option<String>,
    fault: Option<String>,
    /// As `lines 12, 20`.
    pub(crate) lines: String,
    /// The message and the changed values, as a trace shows them.
    pub(crate) effect: String,
}

impl Simulation {
    /// The steps that are enabled now, those that go wrong included.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unsupported`](crate::ErrorKind::Unsupported) if a synchronous system has too
    /// many to list.
    pub fn choices(&self) -> Result<Vec<Choice>, Error> {
        let (view, state) = (&self.trace.view, self.trace.last());
        let fields = view.fields();
        Ok(self.steps()?.map(|fired| Choice::new(view, &fields, state, &fired)).collect())
    }

    /// The choices that `words` name, or else all but those too much alike, each after its index.
    pub(crate) fn listing(
        &self,
        words: Option<&str>,
    ) -> Result<impl Iterator<Item = (usize, Choice)>, Error> {
        let (view, state) = (&self.trace.view, self.trace.last());
        let (dve, fields, wanted) = (view.dve(), view.fields(), words.map(parts));
        let is_copy = move |&id: &TransitionId| {
            !dve[id].selected.is_empty() || dve[dve[id].process].template().is_some()
        };
        let mut alike = FxHashMap::<_, usize>::default();
        let steps = self.steps()?.enumerate().filter(move |(_, fired)| match &wanted {
            Some(wanted) => fits(wanted, &view.describe(fired)),
            None if fired.iter().any(is_copy) => {
                let count = alike.entry(view.as_written(fired)).or_default();
                *count += 1;
                *count <= MOST_ALIKE
            }
            None => true,
        });
        Ok(steps.map(move |(index, fired)| (index, Choice::new(view, &fields, state, &fired))))
    }
}

/// The transitions of a step, each as its parts without blanks: the process, the label, `a->b`,
/// and each selected value.
fn parts(step: &str) -> Vec<Vec<String>> {
    let (mut transitions, mut parts, mut part) = (Vec::new(), Vec::new(), String::new());
    let (mut in_keys, mut in_selection) = (false, false);
    for character in step.chars().filter(|character| !character.is_whitespace()) {
        in_keys = character == '(' || (in_keys && character != ')');
        in_selection = character == '[' || (in_selection && character != ']');
        if in_keys || !matches!(character, ':' | ',' | '[' | ']') {
            part.push(character);
            continue;
        }
        parts.push(std::mem::take(&mut part));
        if character == ',' && !in_selection {
            transitions.push(std::mem::take(&mut parts));
        }
    }
    parts.push(part);
    transitions.push(parts);
    transitions.iter_mut().for_each(|parts| parts.retain(|part| !part.is_empty()));
    transitions
}

/// Whether, for each of the `wanted` transitions, `step` has one with all its parts.
fn fits(wanted: &[Vec<String>], step: &str) -> bool {
    let own = parts(step);
    let has = |wanted: &Vec<String>| own.iter().any(|own| wanted.iter().all(|it| own.contains(it)));
    wanted.iter().all(|wanted| !wanted.is_empty() && has(wanted))
}

impl Choice {
    fn new(view: &View, fields: &[Field], state: &[i32], fired: &[TransitionId]) -> Self {
        let outcome = fire(view.dve(), state, fired);
        Self {
            step: view.describe(fired),
            message: view.describe_message(state, fired),
            fault: outcome.as_ref().err().map(|fault| fault.kind.to_string()),
            lines: view.lines_in_words(fired),
            effect: view.effect(fields, state, fired, outcome.as_deref().unwrap_or(state)),
        }
    }

    /// Its transitions, as [`Trace::step`](crate::Trace::step) gives them.
    pub fn step(&self) -> &str {
        &self.step
    }

    /// What it passes over a channel, as [`Trace::message`](crate::Trace::message) gives it.
    pub fn message(&self) -> Option<&str> {
        self.message.as_deref()
    }

    /// What would go wrong in it.
    pub fn fault(&self) -> Option<&str> {
        self.fault.as_deref()
    }
}
