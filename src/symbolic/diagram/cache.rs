//! The computed tables, which remember what each operation gave.

use bytemuck::{Pod, Zeroable};

use super::{Forest, Node, or_raise};
use crate::machine::Stop;
use crate::machine::memory::{Array, prefetch};

const FIRST_ENTRIES: usize = 1 << 8;

/// A table grows to about one entry for each node, or to so many.
const ALWAYS_ALLOWED: usize = 1 << 16;

/// Each has a table of its own, so that cheap results cannot push out dear ones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Union,
    Intersection,
    Difference,
    Select,
    Values,
    Image,
    Preimage,
    SaturateBackward,
    Saturate,
}

impl Operation {
    pub(super) const COUNT: usize = Self::Saturate as usize + 1;
}

/// The number of a term or of some events, and two nodes. The first is not empty.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Key(pub u32, pub Node, pub Node);

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Entry {
    pub key: Key,
    pub result: Node,
}

/// An entry has one place, and the newer of two keeps it.
pub(super) struct Cache {
    entries: Array<Entry>,
    /// Since it last grew.
    insertions: usize,
}

impl Cache {
    pub fn new() -> Self {
        Self { entries: or_raise(Array::new(FIRST_ENTRIES)), insertions: 0 }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.entries)
    }

    #[inline]
    fn place(&self, Key(number, first, second): Key) -> usize {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let nodes = u64::from(first.0) << 32 | u64::from(second.0);
        let hash = (nodes ^ u64::from(number).wrapping_mul(ODD)).wrapping_mul(ODD);
        (hash >> (u64::BITS - self.entries.len().trailing_zeros())) as usize
    }

    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        self.entries.iter().copied().filter(|entry| entry.key.1 != Node::EMPTY)
    }

    /// A table of `len` places with these entries.
    pub fn of(len: usize, entries: impl Iterator<Item = Entry>) -> Result<Self, Stop> {
        let mut cache = Self { entries: Array::new(len)?, insertions: 0 };
        for entry in entries {
            let place = cache.place(entry.key);
            cache.entries[place] = entry;
        }
        Ok(cache)
    }

    pub fn clear(&mut self) {
        self.entries.fill(Entry::zeroed());
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }
}

impl Forest<'_> {
    #[inline]
    pub fn known(&self, operation: Operation, key: Key) -> Option<Node> {
        // After a miss both nodes are read, so the three waits for memory overlap.
        prefetch(&self.arena[key.1.0 as usize]);
        prefetch(&self.arena[key.2.0 as usize]);
        let cache = &self.caches[operation as usize];
        let entry = cache.entries[cache.place(key)];
        (entry.key == key).then_some(entry.result)
    }

    /// Notes a result, and gives it back.
    #[inline]
    pub fn remember(&mut self, operation: Operation, key: Key, result: Node) -> Node {
        let cache = &mut self.caches[operation as usize];
        let place = cache.place(key);
        cache.entries[place] = Entry { key, result };
        cache.insertions += 1;
        if cache.insertions > cache.len() / 2 {
            self.grow_cache(operation);
        }
        self.visit(key.1);
        result
    }

    #[cold]
    fn grow_cache(&mut self, operation: Operation) {
        let cache = &mut self.caches[operation as usize];
        cache.insertions = 0;
        if cache.len() < ALWAYS_ALLOWED.max(self.peak_nodes.max(self.nodes) / 2) {
            self.meter.admit(2 * cache.bytes());
            *cache = or_raise(Cache::of(2 * cache.len(), cache.entries()));
        }
    }
}
