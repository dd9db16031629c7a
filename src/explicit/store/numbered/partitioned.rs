//! The partitioned store: a state's hash fixes its owner, as in DiVinE.
//!
//! This is the paper's first baseline. The forward traversal sends each state to its owner, so
//! that a table and an arena are written by one worker only. Depth-first search cannot wait for
//! a message, and writes to the owner's table itself.

use super::router::Router;
use crate::explicit::store::Addressing;
use crate::explicit::store::states::{hash, scale};
use crate::explicit::store::subset::{BATCH, Subset};
use crate::machine::WorkerId;

pub struct Partition {
    pub workers: usize,
}

impl Partition {
    #[inline]
    fn owner(&self, hash: u64) -> WorkerId {
        // Mixed again, or a table would see only the hashes of one stretch of its buckets.
        WorkerId(scale(hash.wrapping_mul(0xa076_1d64_78bd_642f), self.workers))
    }
}

impl Addressing for Partition {
    #[inline]
    fn addressee(&self, state: &[u64]) -> WorkerId {
        self.owner(hash(state))
    }
}

impl Router for Partition {
    fn route(
        &self,
        hashes: &[u64; BATCH],
        wanted: Subset,
        _: Option<WorkerId>,
        tables: &mut [u16; BATCH],
    ) {
        wanted.for_each(|at| tables[at] = self.owner(hashes[at]).0 as u16);
    }
}
