//! A short fair lasso in a sketch: the best of the tours from the nearest states of its fair
//! components.

use std::cell::Cell;

use super::optimum::{Optimum, STAYS, move_at, stems};
use super::sketch::Sketch;
use super::tour::{Grounds, tour};
use crate::engine::Fairness;
use crate::explicit::search::Account;
use crate::machine::Stop;
use crate::space::Step;
use crate::space::components;

/// The most edges that the tours look at in all.
const EFFORT: usize = 1 << 18;

/// Looks for a fair lasso with fewer steps than `bound`.
pub fn short_fair_lasso(sketch: &Sketch<'_>, fairness: Fairness, mut bound: usize) -> Optimum {
    let (stems, _) = stems(sketch);
    let (component, effort) = (&fair_components(sketch, fairness), &Cell::new(EFFORT));
    let mut best = Optimum { lasso: None, turns: Vec::new(), is_global: false };
    for (position, entry) in stems.queue.iter().enumerate() {
        let home = component[entry.vertex];
        if entry.depth + 1 >= bound {
            break;
        } else if home.is_none() || move_at(sketch, entry.vertex, entry.bit) != Some(STAYS) {
            continue;
        }
        let grounds = Sketched { sketch, component, home, effort };
        match tour(&grounds, fairness, entry.vertex as u32, bound - entry.depth - 1) {
            Ok(Some(cycle)) => {
                bound = entry.depth + cycle.len();
                let mut vertices = stems.path_to(position);
                vertices.extend(cycle.iter().map(|&(_, vertex)| vertex as usize));
                best.lasso = Some((vertices, entry.depth));
                best.turns = cycle.iter().map(|&(step, _)| step).collect();
            }
            Ok(None) => {}
            Err(_) => break,
        }
    }
    best
}

/// For each vertex that is on a fair cycle through an accepting one, the name of its component.
fn fair_components(sketch: &Sketch<'_>, fairness: Fairness) -> Vec<Option<usize>> {
    let (count, mut account) = (sketch.vertices.len(), Account::default());
    let mut fair = vec![None; count];
    let mut open: Vec<usize> =
        (0..count).filter(|&at| move_at(sketch, at, true) == Some(STAYS)).collect();
    while !open.is_empty() {
        let mut is_open = vec![false; count];
        open.iter().for_each(|&at| is_open[at] = true);
        let is_open = &is_open;
        let component = components(count, |at| sketch.successors(at).filter(move |_| is_open[at]));
        let mut sorted = std::mem::take(&mut open);
        sorted.sort_unstable_by_key(|&at| component[at]);
        for members in sorted.chunk_by(|&one, &next| component[one] == component[next]) {
            let (name, mut has_cycle) = (component[members[0]], false);
            account.clear();
            for &at in members {
                let (steps, targets) = sketch.steps(at);
                account.visit(steps);
                let edges = steps.iter().zip(targets);
                for (&step, _) in edges.filter(|&(_, &to)| component[to as usize] == name) {
                    account.take(step);
                    has_cycle = true;
                }
            }
            if !has_cycle || !members.iter().any(|&at| sketch.vertices[at].is_accepting) {
                continue;
            }
            if account.is_fair(fairness) {
                members.iter().for_each(|&at| fair[at] = Some(name));
            } else {
                let owes = |at| sketch.steps(at).0.iter().any(|&step| account.owes(fairness, step));
                open.extend(members.iter().filter(|&&at| !owes(at)));
            }
        }
    }
    fair
}

struct Sketched<'a> {
    sketch: &'a Sketch<'a>,
    component: &'a [Option<usize>],
    home: Option<usize>,
    effort: &'a Cell<usize>,
}

impl Grounds for Sketched<'_> {
    type State = u32;

    fn expand(
        &self,
        vertices: &[u32],
        mut then: impl FnMut(u32, &[Step], &[u32]),
    ) -> Result<(), Stop> {
        for &vertex in vertices {
            let (steps, targets) = self.sketch.steps(vertex as usize);
            let left = self.effort.get().checked_sub(steps.len());
            self.effort.set(left.ok_or(Stop::TooMany("tours to try them all"))?);
            then(vertex, steps, targets);
        }
        Ok(())
    }

    fn contains(&self, vertex: u32) -> bool {
        self.component[vertex as usize] == self.home
    }

    fn is_accepting(&self, vertex: u32) -> bool {
        self.sketch.vertices[vertex as usize].is_accepting
    }
}
