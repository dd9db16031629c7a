//! The paper's store: a localization table over one local table for each worker
//! (Saad, Dal Zilio and Berthomieu, Section 2).
//!
//! The localization table maps a hash to the worker that first met it, who claimed an empty entry
//! with a compare-and-swap. The paper leaves out collisions. Here an entry holds a tag from the
//! hash beside the owner, and a state belongs to the first entry on its probe sequence that has
//! its tag. Entries never change, so all workers agree on that entry. When two states share it,
//! the second goes into the first one's local table, where whole states are compared.

use std::sync::atomic::Ordering::Relaxed;

use super::router::Router;
use crate::explicit::store::states::scale;
use crate::explicit::store::subset::{BATCH, Subset};
use crate::machine::memory::{Region, prefetch};
use crate::machine::sync::AtomicU16;
use crate::machine::{Stop, WorkerId};

pub struct LocalizationTable {
    /// A tag, above one more than the owner's number. Relaxed: an entry publishes no other data.
    entries: Region<AtomicU16>,
    owner_mask: u16,
}

impl LocalizationTable {
    pub fn new(entries: usize, workers: usize) -> Result<Self, Stop> {
        let owner_mask = ((workers + 1).next_power_of_two() - 1) as u16;
        Ok(Self { entries: Region::interleaved(entries)?, owner_mask })
    }

    /// The owner of a hash. With no owner and no claimant, any table will say that it is absent.
    #[inline]
    fn owner(&self, hash: u64, claimant: Option<WorkerId>) -> u16 {
        let tag = (hash >> 8) as u16 & !self.owner_mask;
        let (before, after) = self.entries.split_at(scale(hash, self.entries.len()));
        for slot in after.iter().chain(before) {
            let mut entry = slot.load(Relaxed);
            if entry == 0 {
                let Some(WorkerId(claimant)) = claimant else { break };
                let claim = tag | (claimant as u16 + 1);
                entry = slot.compare_exchange(0, claim, Relaxed, Relaxed).err().unwrap_or(claim);
            }
            if entry & !self.owner_mask == tag {
                return (entry & self.owner_mask) - 1;
            }
        }
        // Also the answer of a full table, and then the same for ever.
        0
    }
}

impl Router for LocalizationTable {
    fn route(
        &self,
        hashes: &[u64; BATCH],
        wanted: Subset,
        claimant: Option<WorkerId>,
        tables: &mut [u16; BATCH],
    ) {
        wanted.for_each(|at| prefetch(&self.entries[scale(hashes[at], self.entries.len())]));
        wanted.for_each(|at| tables[at] = self.owner(hashes[at], claimant));
    }
}
