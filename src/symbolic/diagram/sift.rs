//! Sifting (Rudell, ICCAD 1993): each variable in turn moves to where a diagram is smallest.
//!
//! It works on a copy that has one table for each level, so two levels can swap by themselves.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Forest, Level, Node};
use crate::symbolic::pace::Meter;

/// A variable moves on in one direction until the diagram is so much larger than at its best.
const MOST_GROWTH: f64 = 1.3;

/// A new order starts with no results remembered, so it must shrink a diagram by this factor.
const LEAST_GAIN: f64 = 1.2;

/// The nodes of one level. An edge is a value, and the number of a node of the next.
#[derive(Default)]
struct Layer {
    /// The level that its variable has in the forest.
    level: Level,
    edges: Vec<(i32, u32)>,
    ends: Vec<u32>,
}

impl Layer {
    fn node(&self, number: u32) -> &[(i32, u32)] {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.edges[start as usize..self.ends[number as usize] as usize]
    }

    /// Makes a node of the edges that none has yet.
    fn close(&mut self) -> u32 {
        self.ends.push(self.edges.len() as u32);
        self.ends.len() as u32 - 1
    }

    fn size(&self) -> usize {
        self.edges.len() + self.ends.len()
    }
}

/// A set apart from any forest, whose levels can change places.
pub struct Layers(Vec<Layer>);

impl Layers {
    /// Goes twice through the variables, unless the meter calls a pause. Says whether it has gained.
    pub fn sift(&mut self, meter: &mut Meter<'_>) -> bool {
        let layers = &mut self.0[..];
        let before = size(layers);
        // Nothing is known yet of a variable that has had only one value.
        let varies = |layer: &&Layer| layer.edges.iter().any(|edge| edge.0 != layer.edges[0].0);
        let mut by_size: Vec<_> =
            layers.iter().filter(varies).map(|it| (it.size(), it.level)).collect();
        by_size.sort_unstable();
        for &(_, level) in by_size.iter().rev().cycle().take(2 * by_size.len()) {
            if !meter.is_paused() {
                let position = layers.iter().position(|layer| layer.level == level);
                move_to_best(meter, layers, position.unwrap_or_default());
            }
        }
        before as f64 >= LEAST_GAIN * size(layers) as f64
    }

    /// The new level of each that it had in the forest.
    pub fn levels(&self) -> Vec<Level> {
        let mut levels = vec![0; self.0.len()];
        (0..).zip(&self.0).for_each(|(new, layer)| levels[layer.level as usize] = new);
        levels
    }
}

impl Forest<'_> {
    pub fn export(&mut self, set: Node) -> Layers {
        let (mut layers, mut nodes) =
            (Vec::new(), IndexSet::<Node, FxBuildHasher>::from_iter([set]));
        while !nodes[0].is_terminal() {
            let mut layer = Layer { level: layers.len() as Level, ..Layer::default() };
            for node in std::mem::take(&mut nodes) {
                self.visit(node);
                let edges = self.edges(node).iter();
                layer
                    .edges
                    .extend(edges.map(|it| (it.value, nodes.insert_full(it.child).0 as u32)));
                layer.close();
            }
            layers.push(layer);
        }
        Layers(layers)
    }

    /// The forest must have the order that the layers now have.
    pub fn import(&mut self, Layers(layers): &Layers) -> Node {
        let roots = layers.iter().rfold(vec![Node::END], |below, layer| {
            let import = |number: u32| {
                let node = self.open();
                layer
                    .node(number)
                    .iter()
                    .for_each(|&(value, child)| self.push(value, below[child as usize]));
                self.close(node)
            };
            (0..layer.ends.len() as u32).map(import).collect()
        });
        roots[0]
    }
}

fn size(layers: &[Layer]) -> usize {
    layers.iter().map(Layer::size).sum()
}

fn move_to_best(meter: &mut Meter<'_>, layers: &mut [Layer], mut position: usize) {
    let (start, mut best) = (position, (size(layers), position));
    for end in [0, layers.len() - 1] {
        while position != end {
            position = step_towards(meter, layers, position, end);
            best = std::cmp::min_by_key(best, (size(layers), position), |it| it.0);
            let is_on_new_ground = position.abs_diff(end) < start.abs_diff(end);
            if is_on_new_ground && size(layers) as f64 > MOST_GROWTH * best.0 as f64 {
                break;
            }
        }
    }
    while position != best.1 {
        position = step_towards(meter, layers, position, best.1);
    }
}

fn step_towards(meter: &mut Meter<'_>, layers: &mut [Layer], position: usize, end: usize) -> usize {
    let next = if end < position { position - 1 } else { position + 1 };
    let upper = position.min(next);
    [layers[upper], layers[upper + 1]] = swapped(&layers[upper], &layers[upper + 1]);
    if meter.charge(layers.len() + 2 * size(&layers[upper..=upper + 1])) {
        meter.check(0);
    }
    next
}

/// The nodes of the upper layer keep their numbers, and so the layers above stay as they are.
fn swapped(upper: &Layer, lower: &Layer) -> [Layer; 2] {
    let [mut top, mut bottom] =
        [lower, upper].map(|it| Layer { level: it.level, ..Layer::default() });
    let mut unique = HashTable::<(u64, u32)>::with_capacity(lower.ends.len());
    let mut paths = Vec::new();
    for number in 0..upper.ends.len() as u32 {
        for &(first, child) in upper.node(number) {
            paths.extend(lower.node(child).iter().map(|&(second, rest)| (second, (first, rest))));
        }
        paths.sort_by_key(|path| path.0);
        for alike in paths.chunk_by(|one, other| one.0 == other.0) {
            let start = bottom.edges.len();
            bottom.edges.extend(alike.iter().map(|path| path.1));
            let (hash, edges) =
                (FxBuildHasher.hash_one(&bottom.edges[start..]), &bottom.edges[start..]);
            let child = match unique.find(hash, |&(_, known)| bottom.node(known) == edges) {
                Some(&(_, known)) => {
                    bottom.edges.truncate(start);
                    known
                }
                None => unique.insert_unique(hash, (hash, bottom.close()), |it| it.0).get().1,
            };
            top.edges.push((alike[0].0, child));
        }
        top.close();
        paths.clear();
    }
    [top, bottom]
}
