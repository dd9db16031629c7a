//! One depth-first search for a lasso, which goes on beside the forward phase.
//!
//! Walks start afresh, and so miss a cycle that is long or lies deep. This search goes on from
//! where it paused. It keeps no edges, but joins the states on its path into components as it meets
//! cycles (Couvreur, FM 1999).
//!
//! A search that starts to wait, or to accept, must exhaust all that follows before it gets any
//! deeper. So this one puts that off until it has to go back.

use fastrand::Rng;

use crate::engine::ConstraintId;
use crate::explicit::algorithms::path_rule::{LassoKind, Move, Stage};
use crate::explicit::algorithms::subgraph::{NumberedStates, Vertex, effort};
use crate::explicit::search::{Discovery, Search, Visit};
use crate::explicit::store::StateId;
use crate::formula::{Ctl, evaluate};
use crate::machine::Stop;
use crate::space::{Fairness, Step, Steps};

/// It may generate one state for this many stored, until that is some milliseconds' worth.
const STORED_PER_GENERATED: u64 = 2;
const EARLY_EFFORT: u64 = 1 << 17;

/// On top of that, one for this many that its worker has visited.
const VISITS_PER_GENERATED: u64 = 128;

/// The room that it asks for, for each state that it may generate. It takes a fraction of that.
const BYTES_PER_GENERATED: usize = 64;

pub struct DepthFirst<'a> {
    search: &'a Search<'a>,
    kind: LassoKind<'a>,
    strong: ConstraintBits,
    rng: Rng,
    effort: usize,
    states: NumberedStates,
    /// By vertex: what the search has done with it at each stage.
    was_idle: Vec<bool>,
    marks: Vec<Mark>,
    /// Where to go on, and at which stage, once no state waits on the path.
    starts: Vec<(Vertex, Stage)>,
    path: Vec<Part>,
    /// The states of the parts, and the edges that they have yet to try.
    open: Vec<Vertex>,
    untried: Vec<(Step, Vertex)>,
    /// Of the latest state.
    steps: Steps,
    edges: Vec<(Step, Vertex)>,
}

/// How far the search is with a state at the waiting stage.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    New,
    /// At this position in `open`.
    Open(u32),
    Closed,
}

/// Waiting states on the path that are known to be in one component.
struct Part {
    /// Where its states start in `open`, and its edges in `untried`.
    first: u32,
    first_untried: u32,
    /// The step into its first state.
    entry: Step,
    accepting: Option<Vertex>,
    /// The constraints that its states make due, and those that a step inside serves.
    owed: ConstraintBits,
    served: ConstraintBits,
}

/// A bit for each constraint. The last bit stands for all the rest, and so proves nothing of any.
type ConstraintBits = u64;
const THE_REST: ConstraintBits = 1 << 63;

fn bits(constraints: impl Iterator<Item = ConstraintId>) -> ConstraintBits {
    constraints.fold(0, |set, id| set | 1 << id.0.min(63))
}

fn served_by(search: &Search<'_>, step: Step) -> ConstraintBits {
    search.options.fairness.map_or(0, |fairness| bits(fairness.served_by(step)))
}

impl<'a> DepthFirst<'a> {
    pub fn new(search: &'a Search<'a>, kind: LassoKind<'a>) -> Self {
        let stage = match kind {
            LassoKind::Waiting(question) if question.trigger.is_some() => Stage::Idle,
            _ => Stage::Waiting,
        };
        let strong = search.options.fairness.map_or(0, |fairness| {
            bits(fairness.ids().filter(|&id| fairness.strength(id) == Fairness::Strong))
        });
        Self {
            search,
            kind,
            strong,
            rng: Rng::with_seed(search.options.seed.wrapping_add(search.ranks().own() as u64)),
            effort: 0,
            states: NumberedStates::new(&search.initial),
            was_idle: vec![false],
            marks: vec![Mark::New],
            starts: vec![(0, stage)],
            path: Vec::new(),
            open: Vec::new(),
            untried: Vec::new(),
            steps: Steps::new(search.space),
            edges: Vec::new(),
        }
    }

    /// Goes on for its share of the work of a forward phase in which one worker has `visited` so
    /// many states. If memory is short, it frees its own instead.
    pub(super) fn take_turn(&mut self, visited: u64) -> Result<Option<Discovery>, Stop> {
        let search = self.search;
        let stored = search.stored() * search.ranks().count() as u64;
        let early = (stored / STORED_PER_GENERATED).min(EARLY_EFFORT);
        let effort = (early + visited / VISITS_PER_GENERATED).min(Vertex::MAX.into()) as usize;
        // To ask takes system calls, which a small search is not worth.
        let bytes = effort * BYTES_PER_GENERATED;
        if bytes > 1 << 20 && search.team.monitor().admit(bytes).is_err() {
            *self = Self::new(search, self.kind);
            return Ok(None);
        }
        self.run_until(effort)
    }

    /// Goes on until it has generated so many states in all. If it refutes the property, it stores
    /// those that it has visited.
    pub fn run_until(&mut self, effort: usize) -> Result<Option<Discovery>, Stop> {
        while self.effort < effort {
            self.search.team.check()?;
            let found = match self.path.last() {
                Some(part) => {
                    if self.untried.len() > part.first_untried as usize
                        && let Some((step, next)) = self.untried.pop()
                    {
                        self.follow(step, next)?
                    } else {
                        let members = self.open.drain(part.first as usize..);
                        members.for_each(|vertex| self.marks[vertex as usize] = Mark::Closed);
                        self.path.pop();
                        None
                    }
                }
                None => match self.starts.pop() {
                    Some((vertex, Stage::Idle)) => self.pass(vertex)?,
                    Some((vertex, Stage::Waiting)) => self.follow(Step::default(), vertex)?,
                    None => break,
                },
            };
            if found.is_some() {
                let is_visited = |&at: &usize| self.was_idle[at] || self.marks[at] != Mark::New;
                let visited = (0..self.states.count()).filter(is_visited);
                self.search.store_walks(visited.map(|at| self.states.get(at as Vertex)), true)?;
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// Visits a state without waiting. If a run can wait there, the search will on its way back.
    fn pass(&mut self, vertex: Vertex) -> Result<Option<Discovery>, Stop> {
        if std::mem::replace(&mut self.was_idle[vertex as usize], true) {
            return Ok(None);
        }
        match self.expand(vertex, Stage::Idle)? {
            Move::Arrive => return Ok(Some(Discovery::State)),
            Move::WAIT => self.starts.push((vertex, Stage::Waiting)),
            _ => {}
        }
        let ahead = self.edges.iter().filter(|&&(_, next)| !self.was_idle[next as usize]);
        self.starts.extend(ahead.map(|&(_, next)| (next, Stage::Idle)));
        Ok(None)
    }

    /// Takes a step that waits.
    fn follow(&mut self, step: Step, vertex: Vertex) -> Result<Option<Discovery>, Stop> {
        match self.marks[vertex as usize] {
            Mark::New => self.enter(step, vertex),
            Mark::Open(position) => Ok(self.close_cycle(step, position)),
            Mark::Closed => Ok(None),
        }
    }

    fn enter(&mut self, entry: Step, vertex: Vertex) -> Result<Option<Discovery>, Stop> {
        self.marks[vertex as usize] = Mark::Closed;
        match self.expand(vertex, Stage::Waiting)? {
            Move::Arrive => return Ok(Some(Discovery::State)),
            Move::WAIT => {}
            _ => return Ok(None),
        }
        let (first, first_untried) = (self.open.len() as u32, self.untried.len() as u32);
        let accepting = self.is_accepting(vertex)?.then_some(vertex);
        let owed = self.edges.iter().fold(0, |set, &(step, _)| set | served_by(self.search, step));
        self.marks[vertex as usize] = Mark::Open(first);
        self.open.push(vertex);
        self.path.push(Part { first, first_untried, entry, accepting, owed, served: 0 });

        // The last is tried first: edges that close a cycle, and then those that do not accept.
        let mut edges = std::mem::take(&mut self.edges);
        edges.retain(|&(_, next)| self.marks[next as usize] != Mark::Closed);
        edges.sort_by_key(|&(_, next)| match self.marks[next as usize] {
            Mark::New => u8::from(self.is_accepting(next) != Ok(true)),
            _ => 2,
        });
        self.untried.append(&mut edges);
        self.edges = edges;
        Ok(None)
    }

    /// Returns the move at a state. If that goes on, `edges` has its edges in a random order.
    fn expand(&mut self, vertex: Vertex, stage: Stage) -> Result<Move, Stop> {
        self.steps.clear();
        self.edges.clear();
        let visit = Visit::new(self.search.space, self.states.get(vertex), &mut self.steps)?;
        let cost = effort(self.search, 1 + visit.successors);
        self.effort += cost;
        // So many successors could take far more room than it has asked for.
        if cost as u64 > EARLY_EFFORT {
            return Ok(Move::Stop);
        }
        let next_move = self.kind.next_move(StateId::NONE, &visit, stage)?;
        if next_move == Move::WAIT || next_move == Move::GoOn(stage) {
            let steps = self.steps.iter();
            self.edges.extend(steps.map(|(step, next)| (step, self.states.number(next))));
            self.rng.shuffle(&mut self.edges);
            self.was_idle.resize(self.states.count(), false);
            self.marks.resize(self.states.count(), Mark::New);
        }
        Ok(next_move)
    }

    fn is_accepting(&self, vertex: Vertex) -> Result<bool, Stop> {
        let LassoKind::Accepting(atom) = self.kind else { return Ok(true) };
        evaluate(&Ctl::Atom(atom), self.search.space, self.states.get(vertex), false)
    }

    /// Joins the parts on the cycle that a step back to `position` closes. Returns the result if
    /// it refutes the property.
    fn close_cycle(&mut self, step: Step, position: u32) -> Option<Discovery> {
        while let Some(last) = self.path.pop_if(|part| part.first > position) {
            let part = self.path.last_mut()?;
            part.accepting = part.accepting.or(last.accepting);
            part.served |= last.served | served_by(self.search, last.entry);
            part.owed = (part.owed & last.owed) | ((part.owed | last.owed) & self.strong);
        }
        let part = self.path.last_mut()?;
        part.served |= served_by(self.search, step);
        let accepting = [part.accepting?];
        let shown = match self.search.options.fairness {
            None => &accepting,
            Some(_) if part.owed & (!part.served | THE_REST) != 0 => return None,
            Some(_) => &self.open[part.first as usize..],
        };
        Some(Discovery::Cycle(shown.iter().flat_map(|&it| self.states.get(it)).copied().collect()))
    }
}
