//! Paths of stored states, and the rules that they follow.

use crate::engine::Path;
use crate::explicit::search::{CALLER, Search, Visit};
use crate::explicit::store::StateId;
use crate::machine::Stop;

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

/// The path through some states, each of which has a name on the rank that owns it. `read` gives
/// the states that have some names.
pub fn path_of<N>(
    search: &Search<'_>,
    names: impl ExactSizeIterator<Item = Option<N>>,
    mut read: impl FnMut(&[N], &mut Vec<u64>),
) -> Result<Path, Stop> {
    let len = names.len();
    search.team.monitor().admit(len * (40 + 8 * search.width))?;
    let (mut states, mut names) = (Vec::new(), names.enumerate());
    states.try_reserve_exact(len)?;
    states.resize(len, Box::default());
    for _ in 0..len.div_ceil(search.window()) {
        let window = names.by_ref().take(search.window());
        let (positions, own): (Vec<usize>, Vec<N>) =
            window.filter_map(|(position, name)| Some((position, name?))).unzip();
        let mut words = Vec::new();
        read(&own, &mut words);
        for (positions, words) in search.ranks().gather((positions, words))? {
            for (position, state) in positions.into_iter().zip(words.chunks_exact(search.width)) {
                states[position] = state.into();
            }
        }
    }
    Ok(Path::through(states))
}

pub fn to_path(search: &Search<'_>, route: &[StateId]) -> Result<Path, Stop> {
    let (mut client, own) =
        (search.store.client(CALLER), |&id: &StateId| id.is_some().then_some(id));
    path_of(search, route.iter().map(own), |ids, words| client.read(ids, words))
}
