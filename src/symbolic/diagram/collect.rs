//! Garbage collection: mark, and slide the live nodes together.
//!
//! It runs only between operations, when every node in use belongs to a [`Set`].

use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::cache::{Cache, Entry};
use super::{Forest, Key, Node, Operation, hash_of};

/// After a collection, the arena may grow to so many times its length before the next.
const GROWTH: usize = 4;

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

    /// Leaves more room after the collection that is due, so that an operation which gave way to it
    /// gets further next time.
    pub fn widen(&mut self) {
        self.collect_at += self.collect_at / 2;
        self.meter.admit(self.collect_at.saturating_sub(self.len) * size_of::<u64>());
    }

    /// While it runs, a header's child is the node's new position, or empty if it is garbage.
    pub fn collect(&mut self) {
        self.peak_nodes = self.peak_nodes();
        // A stop may have left nodes open.
        self.open.clear();
        self.roots.retain(|root| Arc::strong_count(root) > 1);
        self.arena[Node::END.0 as usize].child = Node::END;
        self.mark(self.roots.iter().map(|root| Node(root.load(Relaxed))).collect());

        // The last round of each fixed point would have to make these again.
        let images = self.caches[Operation::Image as usize].entries();
        let useful = images.filter(|entry| self.moved(entry.key.1).is_some());
        self.mark(useful.map(|entry| entry.result).collect());

        self.assign_positions();
        for root in &self.roots {
            root.store(self.arena[root.load(Relaxed) as usize].child.0, Relaxed);
        }
        for operation in 0..Operation::COUNT {
            let cache = &self.caches[operation];
            let kept = cache.entries().filter_map(|entry| self.moved_entry(entry));
            self.caches[operation] = Cache::of(cache.len(), kept);
        }
        self.slide();
        self.collect_at = self.collect_at.max(GROWTH * self.len);
    }

    fn mark(&mut self, mut pending: Vec<Node>) {
        while let Some(node) = pending.pop() {
            if self.moved(node).is_none() {
                self.arena[node.0 as usize].child = node;
                pending.extend(self.edges(node).iter().map(|edge| edge.child));
            }
        }
    }

    fn moved(&self, node: Node) -> Option<Node> {
        let new = self.arena[node.0 as usize].child;
        (new != Node::EMPTY || node == Node::EMPTY).then_some(new)
    }

    fn moved_entry(
        &self,
        Entry { key: Key(number, first, second), result }: Entry,
    ) -> Option<Entry> {
        let key = Key(number, self.moved(first)?, self.moved(second)?);
        Some(Entry { key, result: self.moved(result)? })
    }

    /// Gives each live node its new position, and its edges those of their children.
    fn assign_positions(&mut self) {
        let (mut old, mut new) = (2, 2);
        while old < self.len {
            let span = self.span(Node(old as u32));
            if self.arena[old].child != Node::EMPTY {
                self.arena[old].child = Node(new as u32);
                new += 1 + span.len();
                for position in span.clone() {
                    self.arena[position].child =
                        self.arena[self.edge(position).child.0 as usize].child;
                }
            }
            old = span.end;
        }
    }

    fn slide(&mut self) {
        let (mut old, end) = (2, self.len);
        self.unique.fill(0);
        (self.len, self.nodes) = (2, 0);
        while old < end {
            let next = self.span(Node(old as u32)).end;
            let node = std::mem::replace(&mut self.arena[old].child, Node::EMPTY);
            if node != Node::EMPTY {
                self.arena.copy_within(old..next, self.len);
                self.enter(hash_of(self.edges(node)) << 32 | u64::from(node.0));
                self.len += next - old;
                self.nodes += 1;
            }
            old = next;
        }
    }
}
