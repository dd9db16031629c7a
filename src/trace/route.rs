//! Paths of stored states, and the rules that they follow.

use super::Path;
use crate::machine::Stop;
use crate::search::{CALLER, Search, Visit};
use crate::store::StateId;

/// What a route remembers of its past: it is on its second leg while it waits for a goal. A state
/// can be reached on both, and whatever can be done from it on the first can on the second.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leg {
    First,
    Second,
}

pub const LEGS: [Leg; 2] = [Leg::First, Leg::Second];

/// What a route may do at a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Move {
    Arrive,
    /// Take any step, and be on this leg after it.
    GoOn(Leg),
    Stop,
}

impl Move {
    /// For a route with one leg.
    pub fn when(arrives: bool, passes: bool) -> Self {
        match (arrives, passes) {
            (true, _) => Self::Arrive,
            (false, true) => Self::GoOn(Leg::First),
            (false, false) => Self::Stop,
        }
    }
}

/// The move at a state. The id is [`StateId::NONE`] while the store has not settled.
pub type Rule<'a> = &'a (dyn Fn(StateId, &Visit<'_>, Leg) -> Result<Move, Stop> + Sync);

/// Whether a stop is the fault of one state. The search never got past such a state, so the
/// verdict has a path that does without it.
pub fn is_obstacle(stop: &Stop) -> bool {
    matches!(stop, Stop::TooNarrow(_) | Stop::Undefined { .. } | Stop::TooMany(_))
}

/// The error for evidence that a verdict promised and the store does not have.
pub fn missing() -> Stop {
    Stop::Internal("no path shows the verdict".to_owned())
}

/// The path through `len` states, which `read` gives for each stretch of positions.
pub fn path_of(
    search: &Search<'_>,
    len: usize,
    mut read: impl FnMut(std::ops::Range<usize>, &mut Vec<u64>),
) -> Result<Path, Stop> {
    search.team.monitor().admit(len * (40 + 8 * search.width))?;
    let (mut states, mut words) = (Vec::new(), Vec::new());
    states.try_reserve_exact(len)?;
    for start in (0..len).step_by(search.window()) {
        read(start..len.min(start + search.window()), &mut words);
        states.extend(words.chunks_exact(search.width).map(Box::from));
    }
    Ok(Path::through(states))
}

pub fn to_path(search: &Search<'_>, route: &[StateId]) -> Result<Path, Stop> {
    let mut client = search.store.client(CALLER);
    path_of(search, route.len(), |stretch, words| client.read(&route[stretch], words))
}
