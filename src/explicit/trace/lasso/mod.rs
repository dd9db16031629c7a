//! Short lassos.
//!
//! To find a shortest one takes a search from every state. That is affordable only in a small part
//! of the graph, so a *sketch* gathers the likely places: around the start, along random walks, and
//! around the best lasso so far. The stored states, which surely hold a lasso, are searched only if
//! the sketch has no short one. Under fairness, the cycle is a *tour*: each process gets its due.

mod fair;
mod optimum;
mod sketch;
mod stored;
mod tour;

use fair::short_fair_lasso;
use optimum::shortest_lasso;
use sketch::Sketch;
pub use stored::CycleLocation;

use super::route::{Leg, Move, missing};
use crate::engine::Path;
use crate::explicit::algorithms::full_ctl::Set;
use crate::explicit::algorithms::liveness::Status;
use crate::explicit::algorithms::walk::{self, LassoKind};
use crate::explicit::search::{Search, Visit};
use crate::explicit::store::StateId;
use crate::formula::Liveness;
use crate::machine::Stop;

/// The effort, in states generated, for a first look around the start and for a second.
const LOOKS: [usize; 2] = [2_000, 40_000];

/// The effort for each look around the best lasso, and the most such looks.
const DETOUR: usize = 15_000;
const DETOURS: usize = 4;

/// A sketch takes at most about this many bytes, and is done without if they are not to be had.
const SKETCH_BYTES: usize = 16 << 20;

/// A lasso with no more steps than this is not worth a search of all the stored states.
const SHORT: usize = 32;

/// The kind of lasso that shows a verdict.
#[derive(Clone, Copy)]
pub enum Shape<'a> {
    /// Its cycle waits for the goal.
    Waiting(&'a Liveness),
    /// This atom holds somewhere on its cycle.
    Accepting(usize),
    /// It never leaves a set of stored states.
    Within(&'a Set),
}

impl Shape<'_> {
    /// The cycle is the part that stays on the second leg.
    fn next_move(self, id: StateId, visit: &Visit<'_>, leg: Leg) -> Result<Move, Stop> {
        Ok(match self {
            Self::Waiting(question) => match question.status(visit, leg == Leg::Second)? {
                Status::Waits => Move::GoOn(Leg::Second),
                Status::Idle | Status::MeetsGoal => Move::when(false, question.trigger.is_some()),
                Status::Refutes => Move::Stop,
            },
            Self::Within(set) if !set.contains(id) => Move::Stop,
            Self::Within(_) | Self::Accepting(_) => Move::GoOn(Leg::Second),
        })
    }
}

/// A short lasso from `start`, which is the initial state unless the shape is [`Shape::Within`].
pub fn lasso(
    search: &Search<'_>,
    start: &[u64],
    shape: Shape<'_>,
    location: CycleLocation,
) -> Result<Path, Stop> {
    // The sketch must leave room for the marks on the stored states, which take under a byte each.
    let (ranks, room) = (search.ranks(), SKETCH_BYTES + search.stored() as usize);
    if ranks.any(search.team.monitor().admit(room).is_err())? {
        return stored::lasso(search, start, shape, location);
    }
    let mut sketch = Sketch::new(search, shape, start);
    let mut best = None;
    for effort in LOOKS {
        sketch.spread([start], effort)?;
        if let (true, Some(shortest)) = (improve(&sketch, &mut best), &best) {
            return Ok(shortest.clone());
        }
    }
    let kind = match shape {
        Shape::Waiting(question) => Some(LassoKind::Waiting(question)),
        Shape::Accepting(atom) => Some(LassoKind::Accepting(atom)),
        Shape::Within(_) => None,
    };
    if let Some(kind) = kind {
        sketch.spread(walk::trails(search, kind).chunks_exact(search.width).rev(), DETOUR)?;
        improve(&sketch, &mut best);
    }
    polish(&mut sketch, &mut best)?;
    // Each rank has drawn the same sketch, unless a stop cut its walks short.
    best = ranks.first(best)?;
    if best.as_ref().is_none_or(|best| best.steps() > SHORT) {
        match (ranks.together(|| stored::lasso(search, start, shape, location)), &best) {
            (Ok(found), Some(best)) if best.steps() <= found.steps() => {}
            (Ok(found), _) => {
                best = Some(found);
                polish(&mut sketch, &mut best)?;
            }
            (Err(Stop::OutOfMemory | Stop::OutOfTime | Stop::TemporaryFile { .. }), Some(_)) => {}
            (Err(stop), _) => return Err(stop),
        }
    }
    best.ok_or_else(missing)
}

/// Looks around the best lasso for as long as that gives a better one.
fn polish(sketch: &mut Sketch<'_>, best: &mut Option<Path>) -> Result<(), Stop> {
    for _ in 0..DETOURS {
        let Some(lasso) = best.as_ref().filter(|lasso| lasso.steps() < DETOUR) else { break };
        let before = lasso.steps();
        sketch.spread(lasso.states.iter().map(|state| &**state), DETOUR)?;
        if improve(sketch, best) || best.as_ref().is_some_and(|lasso| lasso.steps() == before) {
            break;
        }
    }
    Ok(())
}

/// Replaces `best` if the sketch has a shorter lasso. True if the whole graph has none shorter.
fn improve(sketch: &Sketch<'_>, best: &mut Option<Path>) -> bool {
    let bound = best.as_ref().map_or(usize::MAX, Path::steps);
    let optimum = match sketch.search.options.fairness {
        Some(fairness) => short_fair_lasso(sketch, fairness, bound),
        None => shortest_lasso(sketch, bound),
    };
    if let Some((vertices, loop_start)) = optimum.lasso {
        let states = vertices.iter().map(|&at| Box::from(&*sketch.vertices[at].state)).collect();
        let (loop_start, turns) = (Some(loop_start), optimum.turns);
        *best = Some(Path { states, loop_start, turns, claims: Vec::new() });
    }
    optimum.is_global
}
