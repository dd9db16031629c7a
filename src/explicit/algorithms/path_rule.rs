//! Rules that say, state by state, where a path may go and where it ends.

use super::liveness::Status;
use super::state_set::StateSet;
use crate::explicit::search::Visit;
use crate::explicit::store::StateId;
use crate::formula::Liveness;
use crate::machine::Stop;

/// What a path remembers of its past. A state can be reached at both stages, and whatever can be
/// done from it at the first can at the second.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Stage {
    Idle,
    /// The path waits for a goal. The cycle of any lasso stays at this stage.
    Waiting,
}

pub const STAGES: [Stage; 2] = [Stage::Idle, Stage::Waiting];

/// What a path may do at a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Move {
    Arrive,
    /// Take any step, and be at this stage after it.
    GoOn(Stage),
    Stop,
}

impl Move {
    pub const WAIT: Self = Self::GoOn(Stage::Waiting);

    /// For a path that never waits.
    pub fn when(arrives: bool, passes: bool) -> Self {
        match (arrives, passes) {
            (true, _) => Self::Arrive,
            (false, true) => Self::GoOn(Stage::Idle),
            (false, false) => Self::Stop,
        }
    }
}

/// The kind of lasso that shows a verdict.
#[derive(Clone, Copy)]
pub enum LassoKind<'a> {
    /// Its cycle waits for the goal.
    Waiting(&'a Liveness),
    /// This atom holds somewhere on its cycle.
    Accepting(usize),
    /// It never leaves a set of stored states.
    Within(&'a StateSet),
}

impl LassoKind<'_> {
    /// A path arrives where it is stuck, which refutes a formula with no need of a cycle.
    pub fn next_move(self, id: StateId, visit: &Visit<'_>, stage: Stage) -> Result<Move, Stop> {
        Ok(match self {
            Self::Waiting(question) => match question.status(visit, stage == Stage::Waiting)? {
                Status::Waits => Move::WAIT,
                Status::Idle | Status::MeetsGoal => Move::when(false, question.trigger.is_some()),
                Status::Refutes => Move::Arrive,
            },
            Self::Within(set) if !set.contains(id) => Move::Stop,
            Self::Within(_) | Self::Accepting(_) => Move::WAIT,
        })
    }
}

/// Whether a stop is the fault of one state. The search never got past such a state, so the
/// verdict has a path that does without it.
pub fn is_obstacle(stop: &Stop) -> bool {
    matches!(stop, Stop::TooNarrow(_) | Stop::Undefined { .. } | Stop::TooMany(_))
}
