//! Shortest paths: forward by levels, and then back through them one state at a time.

use super::diagram::Set;
use super::system::{System, Valuation};

/// Gives the part of a set that has some property.
pub type Filter<'f> = &'f dyn Fn(&mut System<'_>, &Set) -> Set;

/// A part of a route, which starts where the one before has ended.
#[derive(Clone, Copy)]
pub struct Leg<'f> {
    /// The states that it may go on from.
    pub through: Filter<'f>,
    /// Those where it may end.
    pub goal: Filter<'f>,
}

/// What one leg has at one distance from the start.
struct Layer {
    /// The states in which the leg before ends.
    entries: Set,
    /// The states from which it goes on.
    sources: Set,
}

pub fn anywhere(_: &mut System<'_>, set: &Set) -> Set {
    set.clone()
}

pub fn inside(bound: &Set) -> impl Fn(&mut System<'_>, &Set) -> Set {
    move |system, set| system.intersection(set, bound)
}

impl System<'_> {
    /// A shortest path that takes the legs in turn, with both its ends.
    pub fn route(&mut self, start: &[i32], legs: &[Leg<'_>]) -> Option<Vec<Valuation>> {
        let none = self.empty();
        let (mut seen, mut layers) = (vec![none.clone(); legs.len()], Vec::<Vec<Layer>>::new());
        let mut entries = self.singleton(start);
        loop {
            let mut level = Vec::new();
            for (number, Leg { through, goal }) in legs.iter().enumerate() {
                let next =
                    self.successors(layers.last().map_or(&none, |last| &last[number].sources));
                let next = self.union(&next, &entries);
                let new = self.difference(&next, &seen[number]);
                seen[number] = self.union(&seen[number], &new);
                let arrivals = goal(self, &new);
                let entries = std::mem::replace(&mut entries, arrivals);
                level.push(Layer { entries, sources: through(self, &new) });
            }
            let is_exhausted = level.iter().all(|layer| layer.sources.is_empty());
            layers.push(level);
            match self.pick(&entries) {
                Some(end) => return self.walk_back(&layers, end),
                None if is_exhausted => return None,
                None => {}
            }
        }
    }

    /// A shortest path to `goal` whose other states are all in `through`.
    pub fn route_between(
        &mut self,
        start: &[i32],
        through: &Set,
        goal: &Set,
    ) -> Option<Vec<Valuation>> {
        self.route(start, &[Leg { through: &inside(through), goal: &inside(goal) }])
    }

    fn walk_back(&mut self, layers: &[Vec<Layer>], mut state: Valuation) -> Option<Vec<Valuation>> {
        let (mut path, mut leg) = (Vec::new(), layers[0].len() - 1);
        for distance in (1..layers.len()).rev() {
            while self.contains(&layers[distance][leg].entries, &state) {
                leg -= 1;
            }
            let here = self.singleton(&state);
            let before = self.predecessors(&layers[distance - 1][leg].sources, &here);
            path.push(std::mem::replace(&mut state, self.pick(&before)?));
        }
        path.push(state);
        path.reverse();
        Some(path)
    }
}
