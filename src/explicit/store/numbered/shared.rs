//! The shared store: one table for all workers.
//!
//! It stands in for the paper's second baseline, TBB's concurrent map.

use super::router::Router;
use crate::explicit::store::subset::{BATCH, Subset};
use crate::machine::WorkerId;

pub struct OneTable;

impl Router for OneTable {
    fn route(&self, _: &[u64; BATCH], _: Subset, _: Option<WorkerId>, _: &mut [u16; BATCH]) {}
}
