//! The shortest lasso in a sketch.
//!
//! Each state where a cycle could start is tried in turn, the nearest first, with a breadth-first
//! search that stays in its component and goes no deeper than would be an improvement.

use super::sketch::Sketch;
use crate::explicit::trace::route::{Leg, Move};
use crate::space::Step;
use crate::space::components;

/// The most edges that the searches for cycles follow in all, since they can take quadratic time.
const EFFORT: usize = 1 << 20;

pub const STAYS: Move = Move::GoOn(Leg::Second);

pub struct Optimum {
    /// Its vertices, and the position where its cycle starts.
    pub lasso: Option<(Vec<usize>, usize)>,
    /// See [`Path::turns`](crate::engine::Path::turns).
    pub turns: Vec<Step>,
    /// Whether the whole graph has nothing shorter than this lasso, or than the bound.
    pub is_global: bool,
}

/// A vertex, with one bit of the past of the path that reached it.
#[derive(Clone, Copy)]
pub struct Reached {
    pub vertex: usize,
    pub bit: bool,
    pub depth: usize,
    /// The position in the queue of the one before it.
    parent: usize,
}

/// A breadth-first search whose queue is kept, to give the paths.
pub struct Tree {
    pub queue: Vec<Reached>,
    is_reached: Vec<[bool; 2]>,
}

impl Tree {
    fn new(sketch: &Sketch<'_>) -> Self {
        Self { queue: Vec::new(), is_reached: vec![[false; 2]; sketch.vertices.len()] }
    }

    fn restart(&mut self, vertex: usize, bit: bool) {
        self.queue.drain(..).for_each(|old| self.is_reached[old.vertex] = [false; 2]);
        self.is_reached[vertex][usize::from(bit)] = true;
        self.queue.push(Reached { vertex, bit, depth: 0, parent: 0 });
    }

    fn reach(&mut self, vertex: usize, bit: bool, parent: usize) {
        if !std::mem::replace(&mut self.is_reached[vertex][usize::from(bit)], true) {
            self.queue.push(Reached { vertex, bit, depth: self.queue[parent].depth + 1, parent });
        }
    }

    pub fn path_to(&self, position: usize) -> Vec<usize> {
        let back =
            std::iter::successors(Some(position), |&at| (at > 0).then(|| self.queue[at].parent));
        let mut path: Vec<usize> = back.map(|at| self.queue[at].vertex).collect();
        path.reverse();
        path
    }
}

/// Looks for a lasso with fewer steps than `bound`.
pub fn shortest_lasso(sketch: &Sketch<'_>, mut bound: usize) -> Optimum {
    let (stems, horizon) = stems(sketch);
    let mut cycles = Cycles::new(sketch);
    let mut lasso = None;
    for (position, entry) in stems.queue.iter().enumerate() {
        if entry.depth + 1 >= bound || cycles.effort == 0 {
            break;
        }
        if move_at(sketch, entry.vertex, entry.bit) == Some(STAYS)
            && let Some(cycle) = cycles.through(entry.vertex, bound - entry.depth - 1)
        {
            bound = entry.depth + cycle.len();
            lasso = Some(([stems.path_to(position), cycle].concat(), entry.depth));
        }
    }
    // A lasso of n steps has no state that is further than n - 1 steps away.
    Optimum { lasso, turns: Vec::new(), is_global: cycles.effort > 0 && bound - 1 <= horizon }
}

pub fn move_at(sketch: &Sketch<'_>, vertex: usize, on_second_leg: bool) -> Option<Move> {
    sketch.vertices[vertex].moves.map(|moves| moves[usize::from(on_second_leg)])
}

/// The shortest paths from the start, with the leg as their bit, and the distance of the nearest
/// vertex that has not been visited.
pub fn stems(sketch: &Sketch<'_>) -> (Tree, usize) {
    let (mut tree, mut horizon, mut position) = (Tree::new(sketch), usize::MAX, 0);
    tree.restart(0, false);
    while let Some(&Reached { vertex, bit, depth, .. }) = tree.queue.get(position) {
        match move_at(sketch, vertex, bit) {
            Some(Move::GoOn(leg)) => {
                for next in sketch.successors(vertex) {
                    tree.reach(next, leg == Leg::Second, position);
                }
            }
            Some(_) => {}
            None => horizon = horizon.min(depth),
        }
        position += 1;
    }
    (tree, horizon)
}

struct Cycles<'a> {
    sketch: &'a Sketch<'a>,
    /// The component of each vertex that may still be on a better cycle.
    component: Vec<Option<usize>>,
    /// Its bit says whether the path has met an accepting vertex.
    tree: Tree,
    effort: usize,
}

impl<'a> Cycles<'a> {
    fn new(sketch: &'a Sketch<'a>) -> Self {
        let stays = |vertex: usize| move_at(sketch, vertex, true) == Some(STAYS);
        let successors = |vertex| sketch.successors(vertex).filter(move |&next| stays(next));
        let component = components(sketch.vertices.len(), successors);
        let mut accepts = vec![false; component.len()];
        for (at, vertex) in sketch.vertices.iter().enumerate() {
            accepts[component[at]] |= vertex.is_accepting && stays(at);
        }
        let component = component.into_iter().map(|each| accepts[each].then_some(each)).collect();
        Self { sketch, component, tree: Tree::new(sketch), effort: EFFORT }
    }

    /// The vertices after `start` on a shortest accepting cycle of at most `most_steps`.
    fn through(&mut self, start: usize, most_steps: usize) -> Option<Vec<usize>> {
        // Later starts are no nearer, so a cycle through this one is of no use to them.
        let home = self.component[start].take()?;
        let (sketch, tree, mut position) = (self.sketch, &mut self.tree, 0);
        tree.restart(start, sketch.vertices[start].is_accepting);
        while let Some(&Reached { vertex, bit, depth, .. }) = tree.queue.get(position)
            && depth < most_steps
        {
            for next in sketch.successors(vertex) {
                self.effort = self.effort.saturating_sub(1);
                if next == start && bit {
                    return Some([&tree.path_to(position)[1..], &[start]].concat());
                }
                if self.component[next] == Some(home) {
                    tree.reach(next, bit || sketch.vertices[next].is_accepting, position);
                }
            }
            position += 1;
        }
        None
    }
}
