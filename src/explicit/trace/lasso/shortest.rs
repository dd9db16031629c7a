//! The shortest lasso in a subgraph, or under fairness a short one.
//!
//! Each state where a cycle could start is tried in turn, the nearest first, with a search that
//! stays in its component and goes no deeper than would be an improvement.

use std::cell::Cell;

use super::fair_cycle::{FairComponent, fair_cycle};
use crate::engine::Path;
use crate::explicit::algorithms::path_rule::{Move, STAGES, Stage};
use crate::explicit::algorithms::subgraph::{Subgraph, Vertex};
use crate::machine::Stop;
use crate::space::Step;

/// The most edges that the searches for cycles follow in all, since they can take quadratic time.
const BUDGET: usize = 1 << 20;

/// The same under fairness, where an edge costs more.
const FAIR_BUDGET: usize = 1 << 18;

/// Replaces `best` if the subgraph has a shorter lasso. True if the whole graph has none shorter.
///
/// A path to a stuck state will do too, if it is surely a shortest one.
pub fn improve(graph: &Subgraph<'_>, best: &mut Option<Path>) -> Result<bool, Stop> {
    let fairness = graph.search.options.fairness;
    let budget = Cell::new(if fairness.is_some() { FAIR_BUDGET } else { BUDGET });
    let (stems, horizon) = stems(graph);
    let (mut names, mut tree) = (graph.cyclic_components()?, Tree::new(graph));
    let mut bound = best.as_ref().map_or(usize::MAX, Path::steps);
    let is_reduced = graph.search.space.unreduced().0.is_some();
    let path_through = |vertices: Vec<Vertex>| {
        Path::through(vertices.into_iter().map(|vertex| graph.state(vertex).into()).collect())
    };
    for (position, &Reached { vertex, bit, depth, .. }) in stems.queue.iter().enumerate() {
        if depth + 1 >= bound || budget.get() == 0 {
            break;
        }
        let next_move = graph.move_at(vertex, STAGES[usize::from(bit)]);
        if next_move == Some(Move::Arrive) && depth <= horizon && !is_reduced {
            *best = Some(path_through(stems.path_to(position)));
            return Ok(true);
        }
        let waits = next_move == Some(Move::WAIT);
        let Some(name) = names[vertex as usize].filter(|_| waits) else { continue };
        graph.search.team.check()?;
        let component = Component { graph, names: &names, name, budget: &budget };
        let most_steps = bound - depth - 1;
        let found = match fairness {
            Some(fairness) => match fair_cycle(&component, fairness, vertex, most_steps) {
                Ok(cycle) => cycle.map(|cycle| cycle.into_iter().unzip()),
                Err(_) => break,
            },
            None => {
                let cycle = component.shortest_cycle(&mut tree, vertex, most_steps);
                // Later starts are no nearer, so a cycle through this one is of no use to them.
                names[vertex as usize] = None;
                cycle.map(|cycle| (Vec::new(), cycle))
            }
        };
        if let Some((turns, cycle)) = found {
            bound = depth + cycle.len();
            let path = path_through([stems.path_to(position), cycle].concat());
            *best = Some(Path { loop_start: Some(depth), turns, ..path });
        }
    }
    // A lasso of n steps has no state that is further than n - 1 steps away.
    Ok(fairness.is_none() && budget.get() > 0 && bound - 1 <= horizon)
}

/// The shortest paths from the start, whose bit says that they wait, and the distance of the
/// nearest vertex that has not been expanded.
fn stems(graph: &Subgraph<'_>) -> (Tree, usize) {
    let (mut tree, mut horizon, mut position) = (Tree::new(graph), usize::MAX, 0);
    tree.restart(Subgraph::START, false);
    while let Some(&Reached { vertex, bit, depth, .. }) = tree.queue.get(position) {
        match graph.move_at(vertex, STAGES[usize::from(bit)]) {
            Some(Move::GoOn(stage)) => {
                for &next in graph.successors(vertex) {
                    tree.reach(next, stage == Stage::Waiting, position);
                }
            }
            Some(_) => {}
            None => horizon = horizon.min(depth),
        }
        position += 1;
    }
    (tree, horizon)
}

/// One of the [cyclic components](Subgraph::cyclic_components).
struct Component<'a> {
    graph: &'a Subgraph<'a>,
    /// The component of each vertex that may still be on a better cycle.
    names: &'a [Option<Vertex>],
    name: Vertex,
    budget: &'a Cell<usize>,
}

impl Component<'_> {
    /// The vertices after `start` on a shortest accepting cycle of at most `most_steps`. The bit
    /// in `tree` says whether a path has met an accepting vertex.
    fn shortest_cycle(
        &self,
        tree: &mut Tree,
        start: Vertex,
        most_steps: usize,
    ) -> Option<Vec<Vertex>> {
        tree.restart(start, self.is_accepting(start));
        let mut position = 0;
        while let Some(&Reached { vertex, bit, depth, .. }) = tree.queue.get(position)
            && depth < most_steps
        {
            for &next in self.graph.successors(vertex) {
                self.budget.update(|budget| budget.saturating_sub(1));
                if next == start && bit {
                    return Some([&tree.path_to(position)[1..], &[start]].concat());
                }
                if self.contains(next) {
                    tree.reach(next, bit || self.is_accepting(next), position);
                }
            }
            position += 1;
        }
        None
    }
}

impl FairComponent for Component<'_> {
    type State = Vertex;

    fn expand(
        &self,
        vertices: &[Vertex],
        mut then: impl FnMut(Vertex, &[Step], &[Vertex]),
    ) -> Result<(), Stop> {
        for &vertex in vertices {
            let (steps, targets) = self.graph.edges(vertex);
            let left = self.budget.get().checked_sub(steps.len());
            self.budget.set(left.ok_or(Stop::TooMany("fair cycles to try them all"))?);
            then(vertex, steps, targets);
        }
        Ok(())
    }

    fn contains(&self, vertex: Vertex) -> bool {
        self.names[vertex as usize] == Some(self.name)
    }

    fn is_accepting(&self, vertex: Vertex) -> bool {
        self.graph.is_accepting(vertex)
    }
}

/// A vertex, with one bit of the past of the path that reached it.
#[derive(Clone, Copy)]
struct Reached {
    vertex: Vertex,
    bit: bool,
    depth: usize,
    /// The position in the queue of the one before it.
    parent: usize,
}

/// A breadth-first search whose queue is kept, to give the paths.
struct Tree {
    queue: Vec<Reached>,
    is_reached: Vec<[bool; 2]>,
}

impl Tree {
    fn new(graph: &Subgraph<'_>) -> Self {
        Self { queue: Vec::new(), is_reached: vec![[false; 2]; graph.vertices().len()] }
    }

    fn restart(&mut self, vertex: Vertex, bit: bool) {
        self.queue.drain(..).for_each(|old| self.is_reached[old.vertex as usize] = [false; 2]);
        self.is_reached[vertex as usize][usize::from(bit)] = true;
        self.queue.push(Reached { vertex, bit, depth: 0, parent: 0 });
    }

    fn reach(&mut self, vertex: Vertex, bit: bool, parent: usize) {
        if !std::mem::replace(&mut self.is_reached[vertex as usize][usize::from(bit)], true) {
            self.queue.push(Reached { vertex, bit, depth: self.queue[parent].depth + 1, parent });
        }
    }

    fn path_to(&self, position: usize) -> Vec<Vertex> {
        let back =
            std::iter::successors(Some(position), |&at| (at > 0).then(|| self.queue[at].parent));
        let mut path: Vec<Vertex> = back.map(|at| self.queue[at].vertex).collect();
        path.reverse();
        path
    }
}
