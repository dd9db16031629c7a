//! What an algorithm tells the forward phase: what to do at a state, and what to keep of an edge.

use super::{Edges, Mark, Visit};
use crate::explicit::store::Key;
use crate::machine::{Stop, WorkerId};

/// Something that the search was looking for.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub enum Discovery {
    /// A state that settles the question by itself.
    State,
    /// A cycle through this state. Under fairness, all the states of a fair one, end to end.
    Cycle(Box<[u64]>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Decision {
    /// Do not go on from this state.
    Prune,
    Follow,
    /// Follow the steps, and count the state as an alarm.
    Alarm,
    /// Follow the steps, and give them to the recorder.
    Record,
    /// This state settles the question.
    Halt,
}

pub trait Objective: Sync {
    fn visit(&self, visit: &Visit<'_>, key: Key, mark: Mark) -> Result<Decision, Stop>;

    /// Whether a recorded edge [marks](Mark) its target.
    fn marks(&self) -> bool {
        false
    }

    /// A chance for one worker to try something else, each time its count of states doubles.
    fn interlude(
        &self,
        _visit: &Visit<'_>,
        _decision: Decision,
        _visited: u64,
    ) -> Result<Option<Discovery>, Stop> {
        Ok(None)
    }

    /// Hears the news that this objective has spread on another rank. True if that ends the search.
    fn hear(&self, _news: u64) -> bool {
        false
    }
}

pub trait Recorder: Sync {
    /// Whether the counter of each recorded state is to be set to its number of successors.
    const COUNTS_SUCCESSORS: bool = false;

    /// Whether the counter of each state is to count the recorded edges into it.
    const COUNTS_PARENTS: bool = false;

    /// Whether a state that a recorded one finds first is to have that one for its father, whose
    /// counter is to count these sons.
    const KEEPS_FATHERS: bool = false;

    /// Whether [`Self::edges`] is to be called, which needs a numbered store.
    const WANTS_EDGES: bool = false;

    /// Sees each step of a recorded state once. `worker` need not be the one that visited it.
    fn edges(&self, _worker: WorkerId, _edges: &mut Edges<'_>) -> Result<(), Stop> {
        Ok(())
    }
}

/// Keeps nothing.
impl Recorder for () {}
