//! The forward phase: the one parallel traversal that finds the states.
//!
//! An [`Objective`] says what to do at a state, and a [`Recorder`] what to keep of an edge. Each
//! worker goes through its own states breadth first, so that most duplicates are of recent states
//! and still in its cache.

use std::mem;
use std::sync::OnceLock;

use super::context::Clerk;
use super::{CALLER, Search, Visit};
use crate::machine::{Hand, Stop, WorkerId};
use crate::space::Steps;
use crate::store::{BATCH, Client, StateId};

/// A batch is looked up once it has this many states, so that it seldom spills into a second.
pub const NEARLY_A_BATCH: usize = BATCH - BATCH / 8;

/// Something that the search was looking for.
#[derive(Clone, Copy, Debug)]
pub enum Discovery {
    /// A state that settles the question by itself.
    State,
    /// A cycle through this state.
    Cycle(StateId),
}

pub enum Decision {
    /// Do not go on from this state.
    Prune,
    Follow,
    /// Follow the steps, and give them to the recorder.
    Record,
    Halt(Discovery),
    /// [`Self::Record`], for a state that was followed and counted before.
    RecordLate,
    /// [`Self::Halt`], likewise.
    HaltLate(Discovery),
}

#[derive(Clone, Copy, Default)]
pub struct Edge {
    pub from: StateId,
    pub to: StateId,
}

/// A batch of recorded edges.
#[derive(Default)]
pub struct Edges {
    all: Vec<Edge>,
    firsts: usize,
}

impl Edges {
    #[inline]
    pub fn all(&self) -> &[Edge] {
        &self.all
    }

    /// The edges through which their targets were found, and the others.
    #[inline]
    pub fn firsts_and_others(&self) -> (&[Edge], &[Edge]) {
        self.all.split_at(self.firsts)
    }

    /// Pairs the sources, which it spoils, with their targets. Those that are none are left out.
    #[inline]
    fn set(&mut self, sources: &mut [StateId], targets: &[StateId], fresh: &[usize]) {
        self.all.resize(sources.len() + 1, Edge::default());
        let mut len = 0;
        let mut add = |from: StateId, to: StateId| {
            self.all[len] = Edge { from, to };
            len += usize::from(from.is_some());
            len
        };
        self.firsts = fresh.iter().fold(0, |_, &at| add(mem::take(&mut sources[at]), targets[at]));
        let len = sources.iter().zip(targets).fold(0, |_, (&from, &to)| add(from, to));
        self.all.truncate(len);
    }
}

pub trait Objective: Sync {
    fn visit(&self, visit: &Visit<'_>) -> Result<Decision, Stop>;

    /// Whether [`Self::pass_on`] does anything.
    fn wants_edges(&self) -> bool {
        false
    }

    /// Sees the recorded edges, and may have their targets visited again.
    fn pass_on(&self, _edges: &[Edge], _visit_again: impl FnMut(StateId)) {}

    /// A chance for one worker to try something else, each time its count of states doubles.
    fn interlude(&self, _visit: &Visit<'_>, _visited: u64) -> Result<Option<Discovery>, Stop> {
        Ok(None)
    }
}

pub trait Recorder: Sync {
    /// Whether [`Self::edges`] does anything.
    const WANTS_EDGES: bool = true;

    /// Sees each recorded state once, before its edges.
    fn state(&self, _id: StateId, _successors: usize) {}

    /// Sees each step of a recorded state once. `worker` need not be the one that visited it.
    fn edges(&self, worker: WorkerId, edges: &Edges) -> Result<(), Stop>;
}

/// Keeps nothing.
impl Recorder for () {
    const WANTS_EDGES: bool = false;

    fn edges(&self, _: WorkerId, _: &Edges) -> Result<(), Stop> {
        Ok(())
    }
}

/// Visits every state that the objective lets the search reach, or halts at its first discovery.
pub fn forward<O: Objective, R: Recorder>(
    search: &Search<'_>,
    objective: &O,
    recorder: &R,
) -> Result<Option<Discovery>, Stop> {
    let discovery = OnceLock::new();
    let result = search.team.drain_with_mail(|hand| {
        let worker = hand.worker();
        if worker == CALLER {
            hand.push(search.root);
        }
        let (client, clerk) = (search.store.client(worker), search.clerk(worker));
        let edges = Edges::default();
        let mut explorer = Explorer { search, objective, recorder, hand, client, clerk, edges };
        if let Some(found) = explorer.work()? {
            discovery.get_or_init(|| found);
        }
        Ok(())
    });
    unless_broken(discovery.into_inner(), result)
}

/// What a parallel section found. That stands even if another worker ran out of something
/// meanwhile, but not if one went wrong.
pub fn unless_broken<T, R>(found: Option<T>, section: Result<R, Stop>) -> Result<Option<T>, Stop> {
    match section {
        Err(stop) if found.is_none() || matches!(stop, Stop::Internal(_)) => Err(stop),
        _ => Ok(found),
    }
}

/// Successors on their way to the worker that must store them.
#[derive(Default)]
struct Parcel {
    states: Vec<u64>,
    sources: Vec<StateId>,
}

struct Explorer<'a, 'list, O, R> {
    search: &'a Search<'a>,
    objective: &'a O,
    recorder: &'a R,
    hand: &'a mut Hand<'list, StateId, Parcel>,
    client: Client<'a>,
    clerk: Clerk<'a>,
    edges: Edges,
}

impl<O: Objective, R: Recorder> Explorer<'_, '_, O, R> {
    fn work(&mut self) -> Result<Option<Discovery>, Stop> {
        let Search { space, store, .. } = self.search;
        let (mut block, mut reader) = (Vec::new(), store.reader());
        // For each step, its source if the edge is to be recorded.
        let (mut steps, mut sources) = (Steps::new(*space), Vec::new());
        loop {
            while let Some(mut parcel) = self.hand.receive() {
                self.store(&parcel.states, &mut parcel.sources)?;
            }
            if !self.hand.take(&mut block) {
                if self.hand.wait() {
                    continue;
                }
                return Ok(None);
            }
            for (position, &id) in block.iter().enumerate() {
                let state = reader.state(&block, position);
                let first_step = steps.len();
                let visit = Visit::new(*space, id, state, &mut steps)?;
                let mut source = StateId::NONE;
                match self.decide(&visit)? {
                    Decision::Halt(found) | Decision::HaltLate(found) => return Ok(Some(found)),
                    Decision::Prune => steps.truncate(first_step),
                    Decision::Follow => {}
                    Decision::Record | Decision::RecordLate => {
                        self.recorder.state(id, visit.successors);
                        source = id;
                    }
                }
                if self.wants_edges() {
                    sources.resize(steps.len(), source);
                }
                if steps.len() >= NEARLY_A_BATCH || position + 1 == block.len() {
                    self.dispatch(steps.states(), &mut sources)?;
                    steps.clear();
                    sources.clear();
                }
            }
        }
    }

    #[inline]
    fn wants_edges(&self) -> bool {
        R::WANTS_EDGES || self.objective.wants_edges()
    }

    #[inline]
    fn decide(&mut self, visit: &Visit<'_>) -> Result<Decision, Stop> {
        let decision = self.objective.visit(visit)?;
        match decision {
            Decision::RecordLate | Decision::HaltLate(_) => return Ok(decision),
            Decision::Prune | Decision::Halt(_) => self.clerk.count(visit, false),
            Decision::Follow | Decision::Record => self.clerk.count(visit, true),
        }
        let visited = self.clerk.expanded();
        if visited.is_power_of_two()
            && self.hand.worker() == CALLER
            && matches!(decision, Decision::Follow | Decision::Record)
            && let Some(discovery) = self.objective.interlude(visit, visited)?
        {
            return Ok(Decision::Halt(discovery));
        }
        Ok(decision)
    }

    /// Stores successors, or posts them to the workers that must.
    fn dispatch(&mut self, states: &[u64], sources: &mut [StateId]) -> Result<(), Stop> {
        let Search { store, team, .. } = self.search;
        let Some(owner_of) = store.addressing() else { return self.store(states, sources) };
        let mut parcels: Vec<Parcel> = Vec::new();
        parcels.resize_with(team.size(), Parcel::default);
        for (position, state) in states.chunks_exact(store.width()).enumerate() {
            let parcel = &mut parcels[owner_of(state).0];
            parcel.states.extend_from_slice(state);
            parcel.sources.extend(sources.get(position));
        }
        for (owner, mut parcel) in parcels.into_iter().enumerate() {
            if WorkerId(owner) == self.hand.worker() {
                self.store(&parcel.states, &mut parcel.sources)?;
            } else if !parcel.states.is_empty() {
                self.hand.send(WorkerId(owner), parcel);
            }
        }
        Ok(())
    }

    fn store(&mut self, states: &[u64], sources: &mut [StateId]) -> Result<(), Stop> {
        self.search.team.check()?;
        self.client.insert(states)?;
        let (ids, fresh) = (self.client.ids(), self.client.fresh());
        self.clerk.count_lookups(ids);
        if self.wants_edges() {
            self.edges.set(sources, ids, fresh);
            self.recorder.edges(self.hand.worker(), &self.edges)?;
            self.objective.pass_on(self.edges.all(), |id| self.hand.push(id));
        }
        fresh.iter().for_each(|&position| self.hand.push(ids[position]));
        Ok(())
    }
}
