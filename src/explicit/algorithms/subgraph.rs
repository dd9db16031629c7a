//! A small part of the graph in which to look for a lasso, whether the search stored it or not.
//!
//! It belongs to one thread, and keeps its edges. Effort is counted in states generated.

use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::path_rule::{LassoKind, Move, Stage, is_obstacle};
use crate::explicit::search::{CALLER, FairnessCounts, Search, Visit};
use crate::explicit::store::{Client, StateId};
use crate::formula::Ctl;
use crate::machine::{Stop, catch_stop};
use crate::space::{Step, Steps, components};

/// The number of a state in a subgraph.
pub type Vertex = u32;

/// The effort to generate so many states. A wide one counts for several.
pub fn effort(search: &Search<'_>, states: usize) -> usize {
    states * search.width.div_ceil(4)
}

pub struct Subgraph<'a> {
    pub search: &'a Search<'a>,
    kind: LassoKind<'a>,
    /// Only for a kind that asks for ids.
    client: Option<Box<dyn Client + 'a>>,
    scratch: Steps,
    states: NumberedStates,
    /// By vertex. A state that is known only as a successor has none.
    expansions: Vec<Option<Expansion>>,
    expanded: usize,
    /// By edge.
    steps: Vec<Step>,
    targets: Vec<Vertex>,
}

#[derive(Clone)]
struct Expansion {
    /// By stage.
    moves: [Move; 2],
    is_accepting: bool,
    edges: Range<u32>,
}

impl<'a> Subgraph<'a> {
    pub const START: Vertex = 0;

    pub fn new(search: &'a Search<'a>, kind: LassoKind<'a>, start: &[u64]) -> Self {
        Self {
            search,
            kind,
            client: matches!(kind, LassoKind::Within(_)).then(|| search.store.client(CALLER)),
            scratch: Steps::new(search.space),
            states: NumberedStates::new(start),
            expansions: vec![None],
            expanded: 0,
            steps: Vec::new(),
            targets: Vec::new(),
        }
    }

    pub fn vertices(&self) -> Range<Vertex> {
        0..self.expansions.len() as Vertex
    }

    /// The number of vertices that have their edges.
    pub fn expanded(&self) -> usize {
        self.expanded
    }

    pub fn state(&self, vertex: Vertex) -> &[u64] {
        self.states.get(vertex)
    }

    fn expansion(&self, vertex: Vertex) -> Option<&Expansion> {
        self.expansions[vertex as usize].as_ref()
    }

    pub fn is_expanded(&self, vertex: Vertex) -> bool {
        self.expansion(vertex).is_some()
    }

    /// `None` until the vertex is expanded.
    pub fn move_at(&self, vertex: Vertex, stage: Stage) -> Option<Move> {
        self.expansion(vertex).map(|expansion| expansion.moves[stage as usize])
    }

    pub fn is_accepting(&self, vertex: Vertex) -> bool {
        self.expansion(vertex).is_some_and(|expansion| expansion.is_accepting)
    }

    /// The steps of a vertex, and their targets.
    pub fn edges(&self, vertex: Vertex) -> (&[Step], &[Vertex]) {
        let Range { start, end } = self.expansion(vertex).map_or(0..0, |it| it.edges.clone());
        (&self.steps[start as usize..end as usize], &self.targets[start as usize..end as usize])
    }

    pub fn successors(&self, vertex: Vertex) -> &[Vertex] {
        self.edges(vertex).1
    }

    /// Expands the `seeds`, and then the states nearest to them, until the budget is spent.
    pub fn grow_around<'s>(
        &mut self,
        seeds: impl IntoIterator<Item = &'s [u64]>,
        mut budget: usize,
    ) -> Result<(), Stop> {
        let seeds = seeds.into_iter().take(budget / effort(self.search, 1));
        let mut queue: VecDeque<Vertex> = seeds.map(|seed| self.states.number(seed)).collect();
        self.expansions.resize(self.states.count(), None);
        let mut is_done = Vec::new();
        while let Some(vertex) = queue.pop_front() {
            is_done.resize(self.expansions.len(), false);
            if std::mem::replace(&mut is_done[vertex as usize], true) {
                continue;
            }
            match self.expand(vertex, &mut budget) {
                Ok(true) => queue.extend(self.successors(vertex)),
                Ok(false) => break,
                Err(stop) if is_obstacle(&stop) => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(())
    }

    /// Gives a vertex its moves and edges if it has none. False if the budget is too small.
    pub fn expand(&mut self, vertex: Vertex, budget: &mut usize) -> Result<bool, Stop> {
        self.search.team.check()?;
        if self.is_expanded(vertex) {
            return Ok(true);
        }
        let (moves, is_accepting) = catch_stop(|| self.generate(vertex))?;
        let Some(left) = budget.checked_sub(effort(self.search, 1 + self.scratch.len())) else {
            return Ok(false);
        };
        *budget = left;
        let first = self.targets.len() as u32;
        if moves.iter().any(|next_move| matches!(next_move, Move::GoOn(_))) {
            self.steps.extend(self.scratch.iter().map(|(step, _)| step));
            self.targets.extend(self.scratch.iter().map(|(_, next)| self.states.number(next)));
            self.expansions.resize(self.states.count(), None);
        }
        let edges = first..self.targets.len() as u32;
        self.expansions[vertex as usize] = Some(Expansion { moves, is_accepting, edges });
        self.expanded += 1;
        Ok(true)
    }

    /// Puts the steps of a vertex in `scratch`, and returns its moves and whether it accepts.
    fn generate(&mut self, vertex: Vertex) -> Result<([Move; 2], bool), Stop> {
        let state = self.states.get(vertex);
        let id = match &mut self.client {
            Some(client) => client.find(state)?[0],
            None => StateId::NONE,
        };
        self.scratch.clear();
        let visit = Visit::new(self.search.space, state, &mut self.scratch)?;
        let is_accepting = match self.kind {
            LassoKind::Accepting(atom) => visit.satisfies(&Ctl::Atom(atom))?,
            _ => true,
        };
        let move_at = |stage| self.kind.next_move(id, &visit, stage);
        Ok(([move_at(Stage::Idle)?, move_at(Stage::Waiting)?], is_accepting))
    }

    /// For each vertex on a cycle that waits, accepts and is fair enough, one vertex that stands
    /// for its component. The method is that of [`super::fair`].
    pub fn cyclic_components(&self) -> Result<Vec<Option<Vertex>>, Stop> {
        let count = self.expansions.len();
        let mut counts = self.search.options.fairness.map(FairnessCounts::new);
        let mut cyclic = vec![None; count];
        let waits = |&vertex: &Vertex| self.move_at(vertex, Stage::Waiting) == Some(Move::WAIT);
        let mut undecided: Vec<Vertex> = self.vertices().filter(waits).collect();
        while !undecided.is_empty() {
            self.search.team.check()?;
            let mut is_undecided = vec![false; count];
            undecided.iter().for_each(|&vertex| is_undecided[vertex as usize] = true);
            let numbers = components(count, |at| {
                let successors = if is_undecided[at] { self.successors(at as Vertex) } else { &[] };
                successors.iter().map(|&next| next as usize)
            });
            let number = |&vertex: &Vertex| numbers[vertex as usize];
            let mut sorted = std::mem::take(&mut undecided);
            sorted.sort_unstable_by_key(number);
            for members in sorted.chunk_by(|one, next| number(one) == number(next)) {
                let is_inside = |vertex: &Vertex| number(vertex) == number(&members[0]);
                let has_cycle = self.successors(members[0]).iter().any(is_inside);
                if !has_cycle || !members.iter().any(|&vertex| self.is_accepting(vertex)) {
                    continue;
                }
                if let Some(counts) = &mut counts {
                    counts.clear();
                    for (steps, targets) in members.iter().map(|&vertex| self.edges(vertex)) {
                        counts.visit(steps);
                        let inner = steps.iter().zip(targets).filter(|(_, to)| is_inside(to));
                        inner.for_each(|(&step, _)| counts.take(step));
                    }
                    if !counts.is_fair() {
                        let is_owed = |&step: &Step| counts.owes(step);
                        let may_stay = |&&at: &&Vertex| !self.edges(at).0.iter().any(is_owed);
                        undecided.extend(members.iter().filter(may_stay));
                        continue;
                    }
                }
                members.iter().for_each(|&at| cyclic[at as usize] = Some(members[0]));
            }
        }
        Ok(cyclic)
    }
}

/// States, numbered in the order in which they came.
pub struct NumberedStates {
    width: usize,
    /// End to end.
    words: Vec<u64>,
    table: HashTable<Vertex>,
}

impl NumberedStates {
    /// The `first` has the number 0.
    pub fn new(first: &[u64]) -> Self {
        let mut states = Self { width: first.len(), words: Vec::new(), table: HashTable::new() };
        states.number(first);
        states
    }

    pub fn count(&self) -> usize {
        self.table.len()
    }

    pub fn get(&self, vertex: Vertex) -> &[u64] {
        state_at(&self.words, self.width, vertex)
    }

    pub fn number(&mut self, state: &[u64]) -> Vertex {
        let (new, stored) =
            (self.table.len() as Vertex, |at| state_at(&self.words, self.width, at));
        let hash = |state: &[u64]| FxBuildHasher.hash_one(state);
        let entry =
            self.table.entry(hash(state), |&at| stored(at) == state, |&at| hash(stored(at)));
        let vertex = *entry.or_insert(new).get();
        if vertex == new {
            self.words.extend_from_slice(state);
        }
        vertex
    }
}

fn state_at(words: &[u64], width: usize, vertex: Vertex) -> &[u64] {
    &words[vertex as usize * width..][..width]
}
