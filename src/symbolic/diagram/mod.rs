//! Quasi-reduced multi-valued decision diagrams (Kam, Villa, Brayton and Sangiovanni-Vincentelli,
//! 1998): sets of valuations that share their suffixes.
//!
//! A node is a sorted list of edges, and each path has one edge for each level. No two nodes are
//! equal, so sets are equal where their nodes are.

mod cache;
mod collect;
mod sets;
mod sift;

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxBuildHasher;

use self::cache::Cache;
pub use self::cache::{Key, Operation};
pub use self::collect::Set;
pub use self::sift::Layers;
use super::pace::Meter;
use crate::machine::Stop;
use crate::machine::memory::Array;

/// The place of a variable in the order, from 0 at the top.
pub type Level = u32;

/// Below every level.
pub const BOTTOM: Level = Level::MAX;

/// The work of a lookup in a large table, where that of an edge is 1.
pub const LOOKUP: usize = 8;

const FIRST_SIZE: usize = 1 << 12;

/// The position of a node in the arena. It is valid until the next collection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Node(u32);

impl Node {
    pub const EMPTY: Self = Self(0);
    /// Where every path ends.
    pub const END: Self = Self(1);

    pub fn is_terminal(self) -> bool {
        self <= Self::END
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(8))]
pub struct Edge {
    pub value: i32,
    pub child: Node,
}

/// A node that is being built. The one that was opened last must be closed first.
#[derive(Clone, Copy)]
pub struct OpenNode(usize);

/// All the nodes over one order of variables.
pub struct Forest<'a> {
    /// Each node is a header, whose value is the number of edges, and then its edges. A node comes
    /// after its children.
    arena: Array<Edge>,
    len: usize,
    /// The unique table, probed linearly. An entry is a hash above a node, or else 0.
    unique: Array<u64>,
    nodes: usize,
    peak_nodes: usize,
    /// The edges of the open nodes.
    open: Vec<Edge>,
    caches: [Cache; Operation::COUNT],
    /// The node of each [`Set`].
    roots: Vec<Arc<collect::Root>>,
    /// The length of the arena at which a collection is due.
    collect_at: usize,
    pub meter: Meter<'a>,
}

impl<'a> Forest<'a> {
    pub fn new(meter: Meter<'a>) -> Self {
        Self {
            arena: or_raise(Array::new(FIRST_SIZE)),
            len: 2,
            unique: or_raise(Array::new(FIRST_SIZE)),
            nodes: 0,
            peak_nodes: 0,
            open: Vec::new(),
            caches: std::array::from_fn(|_| Cache::new()),
            roots: Vec::new(),
            collect_at: meter.first_collection(),
            meter,
        }
    }

    /// The most nodes that it has held at once.
    pub fn peak_nodes(&self) -> usize {
        self.peak_nodes.max(self.nodes)
    }

    /// The positions of a node's edges, for [`Self::edge`]. They do not borrow the forest.
    #[inline]
    pub fn span(&self, node: Node) -> Range<usize> {
        let first = node.0 as usize + 1;
        first..first + self.arena[node.0 as usize].value as usize
    }

    #[inline]
    pub fn edge(&self, position: usize) -> Edge {
        self.arena[position]
    }

    #[inline]
    pub fn edges(&self, node: Node) -> &[Edge] {
        &self.arena[self.span(node)]
    }

    /// What follows `value`, which may be nothing.
    #[inline]
    pub fn child(&self, node: Node, value: i32) -> Node {
        child_among(self.edges(node), value)
    }

    #[inline]
    pub fn open(&self) -> OpenNode {
        OpenNode(self.open.len())
    }

    /// Opens a node that has the edges of another.
    #[inline]
    pub fn open_copy(&mut self, model: Node) -> OpenNode {
        let (node, span) = (self.open(), self.span(model));
        self.open.extend_from_slice(&self.arena[span]);
        node
    }

    /// The edges so far of the node that was opened last.
    #[inline]
    pub fn open_edges(&self, node: OpenNode) -> &[Edge] {
        &self.open[node.0..]
    }

    #[inline]
    pub fn open_child(&self, node: OpenNode, value: i32) -> Node {
        child_among(self.open_edges(node), value)
    }

    /// Gives the node that was opened last an edge whose value is above all that it has.
    #[inline]
    pub fn push(&mut self, value: i32, child: Node) {
        if child != Node::EMPTY {
            self.open.push(Edge { value, child });
        }
    }

    #[inline]
    pub fn replace(&mut self, node: OpenNode, value: i32, child: Node) {
        let edges = &mut self.open[node.0..];
        edges[edges.partition_point(|edge| edge.value < value)].child = child;
    }

    /// Adds `child` to what follows `value`, and says whether that has grown.
    #[inline]
    pub fn add(&mut self, node: OpenNode, value: i32, child: Node) -> bool {
        if child == Node::EMPTY {
            return false;
        }
        match self.open_edges(node).binary_search_by_key(&value, |edge| edge.value) {
            Ok(index) => {
                let old = self.open[node.0 + index].child;
                self.open[node.0 + index].child = self.union(old, child);
                self.open[node.0 + index].child != old
            }
            Err(index) => {
                self.open.insert(node.0 + index, Edge { value, child });
                true
            }
        }
    }

    /// The one node that has these edges.
    pub fn close(&mut self, node: OpenNode) -> Node {
        let edges = &self.open[node.0..];
        if edges.is_empty() {
            return Node::EMPTY;
        }
        let hash = hash_of(edges);
        let mut place = self.home(hash);
        while let entry @ 1.. = self.unique[place] {
            let found = Node(entry as u32);
            if entry >> 32 == hash && self.edges(found) == edges {
                self.open.truncate(node.0);
                return found;
            }
            place = (place + 1) & (self.unique.len() - 1);
        }
        let new = self.append(node);
        self.unique[place] = hash << 32 | u64::from(new.0);
        self.nodes += 1;
        if self.nodes * 8 > self.unique.len() * 5 {
            self.grow_unique_table();
        }
        new
    }

    /// Closes a node that is likely to equal one of `models`, which spares the unique table.
    #[inline]
    pub fn close_like<const N: usize>(&mut self, node: OpenNode, models: [Node; N]) -> Node {
        match models.into_iter().find(|&model| self.edges(model) == self.open_edges(node)) {
            Some(model) => {
                self.open.truncate(node.0);
                model
            }
            None => self.close(node),
        }
    }

    fn append(&mut self, node: OpenNode) -> Node {
        let (start, count) = (self.len, self.open.len() - node.0);
        let end = start + 1 + count;
        if end > self.arena.len() {
            if end > u32::MAX as usize {
                Stop::TooMany("edges in the decision diagrams").raise();
            }
            or_raise(self.arena.resize(end.next_power_of_two(), start));
        }
        self.arena[start] = Edge { value: count as i32, child: Node::EMPTY };
        self.arena[start + 1..end].copy_from_slice(&self.open[node.0..]);
        self.open.truncate(node.0);
        self.len = end;
        Node(start as u32)
    }

    #[inline]
    fn home(&self, hash: u64) -> usize {
        ((hash * self.unique.len() as u64) >> 32) as usize
    }

    #[cold]
    fn grow_unique_table(&mut self) {
        self.meter.admit(2 * size_of_val(&*self.unique));
        let larger = or_raise(Array::new(2 * self.unique.len()));
        let old = std::mem::replace(&mut self.unique, larger);
        old.iter().filter(|&&entry| entry != 0).for_each(|&entry| self.enter(entry));
    }

    fn enter(&mut self, entry: u64) {
        let mut place = self.home(entry >> 32);
        while self.unique[place] != 0 {
            place = (place + 1) & (self.unique.len() - 1);
        }
        self.unique[place] = entry;
    }

    /// Counts the work of visiting a node. Now and then it may wait, or raise a stop.
    #[inline]
    pub fn visit(&mut self, node: Node) {
        self.charge(LOOKUP + self.span(node).len());
    }

    #[inline]
    pub fn charge(&mut self, work: usize) {
        if self.meter.charge(work) {
            self.meter.check(self.bytes());
        }
    }

    fn bytes(&self) -> usize {
        let caches: usize = self.caches.iter().map(Cache::bytes).sum();
        self.len * size_of::<Edge>() + size_of_val(&*self.unique) + caches
    }
}

#[inline]
fn child_among(edges: &[Edge], value: i32) -> Node {
    let found = edges.binary_search_by_key(&value, |edge| edge.value);
    found.map_or(Node::EMPTY, |index| edges[index].child)
}

/// It has 32 bits.
#[inline]
fn hash_of(edges: &[Edge]) -> u64 {
    FxBuildHasher.hash_one(bytemuck::cast_slice::<Edge, u64>(edges)) & u64::from(u32::MAX)
}

fn or_raise<T>(result: Result<T, Stop>) -> T {
    result.unwrap_or_else(|stop| stop.raise())
}
