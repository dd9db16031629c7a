//! A small part of the graph, with its edges, whether the search stored it or not.

use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Shape;
use crate::explicit::search::{CALLER, Search, Visit};
use crate::explicit::store::{Client, StateId};
use crate::explicit::trace::route::{LEGS, Move, is_obstacle};
use crate::machine::{Stop, catch_stop};
use crate::space::{Step, Steps};

pub struct Vertex {
    pub state: Rc<[u64]>,
    /// Its move on each leg, once it has been visited.
    pub moves: Option<[Move; 2]>,
    pub is_accepting: bool,
    edges: Range<u32>,
}

/// Vertex 0 is the start.
pub struct Sketch<'a> {
    pub search: &'a Search<'a>,
    shape: Shape<'a>,
    /// Only for a shape that asks for ids.
    client: Option<Box<dyn Client + 'a>>,
    steps: Steps,
    numbers: FxHashMap<Rc<[u64]>, u32>,
    pub vertices: Vec<Vertex>,
    targets: Vec<u32>,
    /// The step of each edge, under fairness.
    names: Vec<Step>,
}

impl<'a> Sketch<'a> {
    pub fn new(search: &'a Search<'a>, shape: Shape<'a>, start: &[u64]) -> Self {
        let client = matches!(shape, Shape::Within(_)).then(|| search.store.client(CALLER));
        let (steps, (numbers, vertices, targets, names)) =
            (Steps::new(search.space), Default::default());
        let mut sketch = Self { search, shape, client, steps, numbers, vertices, targets, names };
        number(&mut sketch.numbers, &mut sketch.vertices, start);
        sketch
    }

    pub fn successors(&self, vertex: usize) -> impl Iterator<Item = usize> + use<'_> {
        let Range { start, end } = self.vertices[vertex].edges;
        self.targets[start as usize..end as usize].iter().map(|&target| target as usize)
    }

    /// The steps of a vertex and their targets, under fairness.
    pub fn steps(&self, vertex: usize) -> (&[Step], &[u32]) {
        let Range { start, end } = self.vertices[vertex].edges;
        (&self.names[start as usize..end as usize], &self.targets[start as usize..end as usize])
    }

    /// Visits the `seeds`, and then the states nearest to them, until the effort is spent.
    pub fn spread<'s>(
        &mut self,
        seeds: impl IntoIterator<Item = &'s [u64]>,
        effort: usize,
    ) -> Result<(), Stop> {
        let mut left = effort / self.search.width.div_ceil(4);
        let seeds = seeds.into_iter().take(left);
        let mut queue: VecDeque<usize> = seeds
            .map(|seed| number(&mut self.numbers, &mut self.vertices, seed) as usize)
            .collect();
        let mut is_done = Vec::new();
        while let Some(vertex) = queue.pop_front() {
            is_done.resize(self.vertices.len(), false);
            if std::mem::replace(&mut is_done[vertex], true) {
                continue;
            }
            if self.vertices[vertex].moves.is_none() && !self.visit(vertex, &mut left)? {
                break;
            }
            queue.extend(self.successors(vertex).filter(|&next| is_done.get(next) != Some(&true)));
        }
        Ok(())
    }

    /// Gives a vertex its moves and edges, unless that takes more effort than is `left`.
    fn visit(&mut self, vertex: usize, left: &mut usize) -> Result<bool, Stop> {
        let Self { search, shape, client, steps, numbers, vertices, targets, names } = self;
        let state = Rc::clone(&vertices[vertex].state);
        let id = match client {
            Some(client) => client.find(&state)?[0],
            None => StateId::NONE,
        };
        steps.clear();
        let judged = catch_stop(|| {
            let visit = Visit::new(search.space, &state, steps)?;
            let is_accepting = match *shape {
                Shape::Accepting(atom) => search.space.holds(atom, &state) == Some(true),
                _ => true,
            };
            let moves = LEGS.map(|leg| shape.next_move(id, &visit, leg).unwrap_or(Move::Stop));
            Ok((moves, is_accepting))
        });
        let (moves, is_accepting) = match judged {
            Err(stop) if is_obstacle(&stop) => ([Move::Stop; 2], false),
            other => other?,
        };
        if moves == [Move::Stop; 2] {
            steps.clear();
        }
        let Some(rest) = left.checked_sub(1 + steps.len()) else { return Ok(false) };
        *left = rest;
        let first = targets.len() as u32;
        targets.extend(steps.iter().map(|(_, next)| number(numbers, vertices, next)));
        if search.options.fairness.is_some() {
            names.extend(steps.iter().map(|(step, _)| step));
        }
        let edges = first..targets.len() as u32;
        vertices[vertex] = Vertex { state, moves: Some(moves), is_accepting, edges };
        Ok(true)
    }
}

fn number(
    numbers: &mut FxHashMap<Rc<[u64]>, u32>,
    vertices: &mut Vec<Vertex>,
    state: &[u64],
) -> u32 {
    numbers.get(state).copied().unwrap_or_else(|| {
        let (state, number) = (Rc::<[u64]>::from(state), vertices.len() as u32);
        numbers.insert(Rc::clone(&state), number);
        vertices.push(Vertex { state, moves: None, is_accepting: false, edges: 0..0 });
        number
    })
}
