//! A run of a DVE model, each of whose steps the interpreter has confirmed.

use std::fmt;

use super::view::View;
use crate::dve::interpreter::{fire, steps};
use crate::dve::model::TransitionId;
use crate::machine::Stop;
use crate::space::Step;

/// A run of a DVE model from its initial state: a finite path, or a lasso.
///
/// Its states have the positions `0..=steps()`. It displays as the program prints it, one step a
/// line.
#[derive(Clone)]
pub struct Trace {
    pub(crate) view: View,
    /// The valuations, end to end: a trace can have millions.
    values: Vec<i32>,
    /// The transitions of all the steps. Those into state `i` end at `fired_ends[i]`.
    fired: Vec<TransitionId>,
    fired_ends: Vec<usize>,
    pub(crate) ending: Ending,
    /// What holds or fails in the states at these positions, in their order.
    pub(crate) claims: Vec<(usize, String)>,
    /// What the trace shows, in a sentence.
    pub(crate) description: String,
}

/// What is special about the last state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Plain,
    /// It equals the state at this position.
    Loop(usize),
    Deadlock,
    FailedAssertion(String),
    /// These transitions go wrong in it, as the text explains.
    Fault(Vec<TransitionId>, String),
}

/// What a trace file says of a step, beside the state that it leads to.
#[derive(Clone, Copy)]
pub(crate) struct Label<'a> {
    pub step: &'a str,
    pub message: Option<&'a str>,
    pub lines: Option<&'a str>,
}

impl Trace {
    /// The run that has taken no step yet.
    pub(crate) fn start(view: &View) -> Self {
        Self {
            view: view.clone(),
            values: view.dve().initial.clone(),
            fired: Vec::new(),
            fired_ends: vec![0],
            ending: Ending::Plain,
            claims: Vec::new(),
            description: String::new(),
        }
    }

    /// Makes room for `steps` more steps, so that a refused allocation is a stop.
    pub(crate) fn reserve(&mut self, steps: usize) -> Result<(), Stop> {
        Stop::on_refusal(|| self.values.try_reserve_exact(steps * self.last().len()))?;
        Stop::on_refusal(|| self.fired.try_reserve(steps))?;
        Stop::on_refusal(|| self.fired_ends.try_reserve_exact(steps))
    }

    /// Goes on to `next` if the interpreter has a step that leads there, and says whether it has.
    /// Among several such steps, the first that best fits `label` is taken.
    #[must_use]
    pub(crate) fn advance(&mut self, next: &[i32], label: Option<Label>) -> bool {
        let misfit = |fired: &[_]| label.map_or([false; 3], |label| self.misfit(fired, label));
        let best = self
            .steps_to(next)
            .reduce(|best, other| std::cmp::min_by_key(best, other, |fired| misfit(fired)));
        best.map(|fired| self.push(&fired, next)).is_some()
    }

    /// The same, by the first such step that `admits` lets pass.
    #[must_use]
    pub(crate) fn advance_by(&mut self, next: &[i32], admits: impl Fn(Step) -> bool) -> bool {
        let step = self.steps_to(next).find(|fired| admits(self.view.dve().identify(fired)));
        step.map(|fired| self.push(&fired, next)).is_some()
    }

    /// The interpreter's steps from the last state to `next`. The locations rule out most of the
    /// others, at less cost than to fire them.
    fn steps_to(&self, next: &[i32]) -> impl Iterator<Item = Vec<TransitionId>> {
        let (dve, state) = (self.view.dve(), self.last());
        let arrives =
            move |&id: &TransitionId| next[dve[dve[id].process].slot] as usize == dve[id].target.0;
        steps(dve, state).filter(move |fired| {
            fired.iter().all(arrives) && fire(dve, state, fired).as_deref() == Ok(next)
        })
    }

    /// Which parts of `label` differ for a step from the last state, the weightiest first.
    fn misfit(&self, fired: &[TransitionId], label: Label) -> [bool; 3] {
        [
            self.view.describe(fired) != label.step,
            label.message.is_some_and(|message| {
                self.view.describe_message(self.last(), fired).as_deref() != Some(message)
            }),
            label.lines.is_some_and(|lines| self.view.lines(fired) != lines),
        ]
    }

    /// Adds a step that the interpreter gave for the last state.
    pub(crate) fn push(&mut self, fired: &[TransitionId], next: &[i32]) {
        self.fired.extend(fired);
        self.fired_ends.push(self.fired.len());
        self.values.extend(next);
    }

    /// Keeps only the first `steps` steps, and nothing that was said of the rest.
    pub(crate) fn truncate(&mut self, steps: usize) {
        self.values.truncate((steps + 1) * self.last().len());
        self.fired_ends.truncate(steps + 1);
        self.fired.truncate(self.fired_ends[steps]);
        self.claims.retain(|claim| claim.0 <= steps);
        self.ending = Ending::Plain;
    }

    /// The most memory that one more step takes.
    pub(crate) fn bytes_per_step(&self) -> usize {
        let dve = self.view.dve();
        // A sender, a receiver and the property process.
        let movers = if dve.synchronous { dve.processes.len() } else { 3 };
        size_of_val(self.last()) + movers * size_of::<TransitionId>() + size_of::<usize>()
    }

    /// The ending of a finite run that has nothing else to show.
    pub(crate) fn natural_ending(&self) -> Ending {
        let stuck = steps(self.view.dve(), self.last()).next().is_none();
        if stuck { Ending::Deadlock } else { Ending::Plain }
    }

    pub(crate) fn state(&self, position: usize) -> &[i32] {
        let width = self.view.dve().initial.len();
        &self.values[position * width..][..width]
    }

    pub(crate) fn last(&self) -> &[i32] {
        self.state(self.step_count())
    }

    /// The transitions that led to the state at `position`, which is not the first.
    pub(crate) fn fired(&self, position: usize) -> &[TransitionId] {
        &self.fired[self.fired_ends[position - 1]..self.fired_ends[position]]
    }

    /// The number of steps, which is also the position of the last state.
    pub fn step_count(&self) -> usize {
        self.fired_ends.len() - 1
    }

    /// In a lasso, the position of the earlier state that the last one equals.
    pub fn loop_start(&self) -> Option<usize> {
        if let Ending::Loop(start) = self.ending { Some(start) } else { None }
    }

    /// The step that led to the state at `position`, as `P: a -> b`, or with a label and selected
    /// values as `Node(2): send: a -> b [to = 1]`. The transitions of a rendezvous are separated by
    /// a comma.
    pub fn step(&self, position: usize) -> Option<String> {
        (1..=self.step_count())
            .contains(&position)
            .then(|| self.view.describe(self.fired(position)))
    }

    /// What the step into the state at `position` passed over a channel: `c!7` or `c!{1, 2}` for
    /// a rendezvous or a send to a buffer, and `c?7` for a receive from one.
    pub fn message(&self, position: usize) -> Option<String> {
        let fired = (1..=self.step_count()).contains(&position).then(|| self.fired(position))?;
        self.view.describe_message(self.state(position - 1), fired)
    }

    /// The value that a global (`x`), a local (`P->x`), a buffer or a process has in the state at
    /// `position`: a number, a list such as `[[1, 2], [3, 4]]`, or the name of a location or of a
    /// value of an enumeration.
    pub fn value(&self, position: usize, name: &str) -> Option<String> {
        let field = self.view.field(name)?;
        let state = (position <= self.step_count()).then(|| self.state(position))?;
        Some(self.view.value(&field, state).to_string())
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Trace");
        fields
            .field("steps", &self.step_count())
            .field("ending", &self.ending)
            .finish_non_exhaustive()
    }
}
