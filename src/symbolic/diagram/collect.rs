//! Garbage collection: mark, and slide the live nodes together.
//!
//! It runs only between operations, when every node in use belongs to a [`Set`].

use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use fixedbitset::FixedBitSet;

use super::cache::{Cache, Entry};
use super::{Forest, Key, Node, Operation, hash_of};

/// After a collection, the arena may grow to so many times its length before the next, or to the
/// least if memory is short.
const GROWTH: usize = 6;
const LEAST_GROWTH: usize = 2;

/// What the arena's length costs, with the tables that grow with it.
const BYTES_PER_EDGE: usize = 32;

/// Only the thread that has the forest uses it. It is atomic so that both can change threads.
pub(super) type Root = AtomicU32;

/// A node that outlives collections.
#[derive(Clone)]
pub struct Set(Arc<Root>);

impl Set {
    pub fn node(&self) -> Node {
        Node(self.0.load(Relaxed))
    }

    pub fn is_empty(&self) -> bool {
        self.node() == Node::EMPTY
    }
}

impl PartialEq for Set {
    fn eq(&self, other: &Self) -> bool {
        self.node() == other.node()
    }
}

impl Forest<'_> {
    /// Makes a set of the result of an operation. Any other bare node is no longer valid.
    pub fn keep(&mut self, node: Node) -> Set {
        if self.roots.len() == self.roots.capacity() {
            self.roots.retain(|root| Arc::strong_count(root) > 1);
            self.roots.reserve(self.roots.len());
        }
        let root = Arc::new(Root::new(node.0));
        self.roots.push(Arc::clone(&root));
        if self.is_collection_due() || self.meter.collects_always() {
            self.collect();
        }
        Set(root)
    }

    #[inline]
    pub fn is_collection_due(&self) -> bool {
        self.len >= self.collect_at
    }

    /// Puts off the next collection, so that an operation which gave way to the last one gets
    /// further. False if there is no memory for that.
    pub fn widen(&mut self) -> bool {
        self.put_off_until(self.collect_at + self.collect_at / 4)
    }

    fn put_off_until(&mut self, len: usize) -> bool {
        let fits =
            len > self.collect_at && self.meter.has_room((len - self.collect_at) * BYTES_PER_EDGE);
        self.collect_at = if fits { len } else { self.collect_at };
        fits
    }

    pub fn collect(&mut self) {
        self.peak_nodes = self.peak_nodes();
        // A stop may have left nodes open.
        self.open.clear();
        self.roots.retain(|root| Arc::strong_count(root) > 1);
        let mut live = FixedBitSet::with_capacity(self.len);
        live.insert_range(..2);
        self.roots.iter().for_each(|root| self.mark(Node(root.load(Relaxed)), &mut live));
        // The last round of each fixed point would have to make these again.
        for Entry { key, result } in self.caches[Operation::Image as usize].entries() {
            if live[key.1.0 as usize] {
                self.mark(result, &mut live);
            }
        }

        self.assign_positions(&live);
        let moved = |node: Node| self.arena[node.0 as usize].child;
        self.roots.iter().for_each(|root| root.store(moved(Node(root.load(Relaxed))).0, Relaxed));
        for cache in &mut self.caches {
            let is_live = |it: &Entry| {
                [it.key.1, it.key.2, it.result].iter().all(|node| live[node.0 as usize])
            };
            let kept = cache.entries().filter(is_live).map(|Entry { key, result }| Entry {
                key: Key(key.0, moved(key.1), moved(key.2)),
                result: moved(result),
            });
            match Cache::of(cache.len(), kept) {
                Ok(new) => *cache = new,
                // A stop here would leave every set pointing at the wrong node.
                Err(_) => cache.clear(),
            }
        }
        self.slide(&live);
        self.collect_at = self.collect_at.max(LEAST_GROWTH * self.len);
        self.put_off_until(GROWTH * self.len);
    }

    fn mark(&self, root: Node, live: &mut FixedBitSet) {
        if !live.put(root.0 as usize) {
            self.edges(root).iter().for_each(|edge| self.mark(edge.child, live));
        }
    }

    /// Makes each header's child the new position of its node, and each edge's that of its child.
    fn assign_positions(&mut self, live: &FixedBitSet) {
        let mut new = 0;
        for old in live.ones() {
            self.arena[old].child = Node(new);
            let span = self.span(Node(old as u32));
            new += 1 + span.len() as u32;
            for position in span {
                self.arena[position].child = self.arena[self.edge(position).child.0 as usize].child;
            }
        }
    }

    fn slide(&mut self, live: &FixedBitSet) {
        self.unique.fill(0);
        (self.len, self.nodes) = (2, 0);
        for old in live.ones().skip(2) {
            let (node, end) = (self.arena[old].child, self.span(Node(old as u32)).end);
            self.arena.copy_within(old..end, self.len);
            self.enter(hash_of(self.edges(node)) << 32 | u64::from(node.0));
            self.len += end - old;
            self.nodes += 1;
        }
    }
}
