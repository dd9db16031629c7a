//! The forward phase: the one parallel traversal that finds the states.
//!
//! An [`Objective`] says what to do at a state, and a [`Recorder`] what to keep of an edge. Each
//! worker goes through its own states breadth first, so that most duplicates are of recent states
//! and still in its cache.

use std::sync::OnceLock;

use super::predicate::Visit;
use super::search::{CALLER, Clerk, Search};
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
    /// The same, for a state that was followed before.
    RecordLate,
    Halt(Discovery),
}

#[derive(Clone, Copy, Default)]
pub struct Edge {
    pub from: StateId,
    pub to: StateId,
    /// Whether `to` was found through this edge.
    pub is_first: bool,
}

pub trait Objective: Sync {
    fn visit(&self, visit: &Visit<'_>) -> Result<Decision, Stop>;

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
    fn edges(&self, worker: WorkerId, edges: &[Edge]) -> Result<(), Stop>;
}

/// Keeps nothing.
impl Recorder for () {
    const WANTS_EDGES: bool = false;

    fn edges(&self, _: WorkerId, _: &[Edge]) -> Result<(), Stop> {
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
        let edges = Vec::new();
        let mut explorer = Explorer { search, objective, recorder, hand, client, clerk, edges };
        if let Some(found) = explorer.work()? {
            discovery.get_or_init(|| found);
        }
        Ok(())
    });
    // A discovery stands even if another worker was stopped meanwhile.
    discovery.into_inner().map_or(result.map(|_| None), |found| Ok(Some(found)))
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
    edges: Vec<Edge>,
}

impl<O: Objective, R: Recorder> Explorer<'_, '_, O, R> {
    fn work(&mut self) -> Result<Option<Discovery>, Stop> {
        let Search { space, store, team, .. } = self.search;
        let (mut block, mut state) = (Vec::new(), vec![0; store.width()]);
        // For each step, its source if the edge is to be recorded.
        let (mut steps, mut sources) = (Steps::new(*space), Vec::new());
        loop {
            while let Some(parcel) = self.hand.receive() {
                self.store(&parcel.states, &parcel.sources)?;
            }
            if !self.hand.take(&mut block) {
                if self.hand.wait() {
                    continue;
                }
                return Ok(None);
            }
            for (position, &id) in block.iter().enumerate() {
                store.prefetch(*block.get(position + 8).unwrap_or(&id));
                store.read(id, &mut state);
                let first_step = steps.len();
                let visit = Visit::new(*space, id, &state, &mut steps)?;
                let mut source = StateId::NONE;
                match self.decide(&visit)? {
                    Decision::Halt(discovery) => return Ok(Some(discovery)),
                    Decision::Prune => steps.truncate(first_step),
                    Decision::Follow => {}
                    Decision::Record | Decision::RecordLate => {
                        self.recorder.state(id, visit.successors);
                        source = id;
                    }
                }
                if R::WANTS_EDGES {
                    sources.resize(steps.len(), source);
                }
                if steps.len() >= NEARLY_A_BATCH || position + 1 == block.len() {
                    team.check()?;
                    self.dispatch(steps.states(), &sources)?;
                    steps.clear();
                    sources.clear();
                }
            }
        }
    }

    #[inline]
    fn decide(&mut self, visit: &Visit<'_>) -> Result<Decision, Stop> {
        let decision = self.objective.visit(visit)?;
        match decision {
            Decision::RecordLate => return Ok(decision),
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
    fn dispatch(&mut self, states: &[u64], sources: &[StateId]) -> Result<(), Stop> {
        let Search { store, team, .. } = self.search;
        let Some(owner_of) = store.addressing() else { return self.store(states, sources) };
        let mut parcels: Vec<Parcel> = Vec::new();
        parcels.resize_with(team.size(), Parcel::default);
        for (position, state) in states.chunks_exact(store.width()).enumerate() {
            let parcel = &mut parcels[owner_of(state).0];
            parcel.states.extend_from_slice(state);
            parcel.sources.extend(sources.get(position));
        }
        for (owner, parcel) in parcels.into_iter().enumerate() {
            if WorkerId(owner) == self.hand.worker() {
                self.store(&parcel.states, &parcel.sources)?;
            } else if !parcel.states.is_empty() {
                self.hand.send(WorkerId(owner), parcel);
            }
        }
        Ok(())
    }

    fn store(&mut self, states: &[u64], sources: &[StateId]) -> Result<(), Stop> {
        self.client.insert(states)?;
        let (ids, fresh) = (self.client.ids(), self.client.fresh());
        self.clerk.count_lookups(ids);
        if R::WANTS_EDGES {
            let edges = &mut self.edges;
            edges.clear();
            edges.extend(sources.iter().zip(ids).map(|(&from, &to)| Edge {
                from,
                to,
                is_first: false,
            }));
            fresh.iter().for_each(|&position| edges[position].is_first = true);
            keep(edges, |edge| edge.from.is_some());
            self.recorder.edges(self.hand.worker(), edges)?;
            self.objective.pass_on(edges, |id| self.hand.push(id));
        }
        fresh.iter().for_each(|&position| self.hand.push(ids[position]));
        Ok(())
    }
}

/// `Vec::retain` without a branch on each item, for tests whose outcome cannot be predicted.
#[inline]
pub fn keep<T: Copy>(items: &mut Vec<T>, mut test: impl FnMut(T) -> bool) {
    let mut kept = 0;
    for position in 0..items.len() {
        let item = items[position];
        items[kept] = item;
        kept += usize::from(test(item));
    }
    items.truncate(kept);
}
