//! What tells the kinds of store apart.

use crate::explicit::store::subset::{BATCH, Subset};
use crate::machine::WorkerId;

pub trait Router: Send + Sync {
    /// Writes the table that each wanted hash belongs to, which never changes once it has a state.
    /// `claimant` is the worker that is about to add these states, if any.
    ///
    /// `tables` starts out zeroed, so a router with one table has nothing to write.
    fn route(
        &self,
        hashes: &[u64; BATCH],
        wanted: Subset,
        claimant: Option<WorkerId>,
        tables: &mut [u16; BATCH],
    );
}
