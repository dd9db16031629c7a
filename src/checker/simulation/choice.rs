//! A step that a simulation could take next, in words.

use crate::checker::view::{Field, View};
use crate::dve::interpreter::fire;
use crate::dve::model::TransitionId;

/// A step that a [`Simulation`](crate::Simulation) can take next.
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

impl Choice {
    pub(super) fn new(
        view: &View,
        fields: &[Field],
        state: &[i32],
        fired: &[TransitionId],
    ) -> Self {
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
