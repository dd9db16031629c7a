//! What a search for a trace gives.

use crate::formula::Ctl;
use crate::space::Step;

/// A run from the initial state. Ranks decide nothing that has turns or claims, and send neither.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Path {
    pub states: Vec<Box<[u64]>>,
    /// In a lasso, the position of the state that the last one equals.
    pub loop_start: Option<usize>,
    /// In a fair lasso, the steps of the cycle: those of several actions may join two states.
    /// Elsewhere this is empty, and any step will do.
    #[serde(skip)]
    pub turns: Vec<Step>,
    /// For a nested formula, what holds or fails along the way, in the order of the states.
    #[serde(skip)]
    pub claims: Vec<Claim>,
}

impl Path {
    /// The finite path through these states.
    pub fn through(states: Vec<Box<[u64]>>) -> Self {
        Self { states, ..Self::default() }
    }

    pub fn steps(&self) -> usize {
        self.states.len() - 1
    }

    pub fn end(&self) -> &[u64] {
        &self.states[self.steps()]
    }

    /// The step into the state at `position`, if it matters which.
    pub fn turn(&self, position: usize) -> Option<Step> {
        self.turns.get(position.checked_sub(self.loop_start? + 1)?).copied()
    }

    /// Whether the path may take `step` into the state at `position`, given that it leads there.
    pub fn admits(&self, position: usize, step: Step) -> bool {
        self.turn(position).is_none_or(|turn| turn == step)
    }

    /// Goes on along a path that starts where this one ends.
    pub fn append(&mut self, more: Self) {
        self.loop_start = more.loop_start.map(|start| self.steps() + start);
        self.turns = more.turns;
        self.states.extend(more.states.into_iter().skip(1));
    }

    /// Keeps the first `len` states, as a finite path.
    pub fn truncate(&mut self, len: usize) {
        self.states.truncate(len);
        *self = Self::through(std::mem::take(&mut self.states));
    }

    /// Starts the cycle of a lasso as early as it can be. Its states stay the same, for ever.
    pub fn tighten(&mut self) {
        let steps = self.steps();
        while let Some(start @ 1..) = self.loop_start
            && self.states[start - 1] == self.states[self.steps() - 1]
        {
            self.states.pop();
            self.loop_start = Some(start - 1);
        }
        let shift = (steps - self.steps()).checked_rem(self.turns.len());
        self.turns.rotate_right(shift.unwrap_or(0));
    }
}

/// The value of a subformula in one state of a path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub position: usize,
    pub formula: Ctl,
    pub holds: bool,
}
