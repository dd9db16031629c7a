//! Makes what one rank has discovered the discovery of all.

use serde::{Deserialize, Serialize};

use crate::explicit::search::{CALLER, Discovery, Search, Visit, unless_broken};
use crate::machine::Stop;
use crate::machine::sync::unpoisoned;
use crate::space::Steps;

/// What the walks saw that made a discovery.
#[derive(Serialize, Deserialize)]
pub struct WalkedStates {
    /// End to end.
    states: Vec<u64>,
    is_root_counted: bool,
}

impl Search<'_> {
    /// Stores and counts what successful walks saw, so that a trace can be found among it as usual.
    /// Among ranks, that waits for the [conclusion](Self::conclude).
    pub fn store_walks<'s>(
        &self,
        states: impl Iterator<Item = &'s [u64]>,
        is_root_counted: bool,
    ) -> Result<(), Stop> {
        if !self.ranks().is_joined() {
            return self.store_and_count(states, is_root_counted);
        }
        let states = states.flatten().copied().collect();
        *unpoisoned(self.walked.lock()) = Some(WalkedStates { states, is_root_counted });
        Ok(())
    }

    fn store_and_count<'s>(
        &self,
        states: impl Iterator<Item = &'s [u64]>,
        is_root_counted: bool,
    ) -> Result<(), Stop> {
        self.mark_found_by_walk();
        let (mut client, mut counters) = (self.store.client(CALLER), self.counters(CALLER));
        let mut steps = Steps::new(self.space);
        for state in states.filter(|state| self.owns(state)) {
            client.insert(state, &mut |found| {
                if !found.fresh.is_empty() || (!is_root_counted && *state == *self.initial) {
                    steps.clear();
                    counters.count(&Visit::new(self.space, state, &mut steps)?, true);
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// How a part of the forward phase ended on all ranks, given how it ended on this one.
    pub fn conclude(
        &self,
        own: Result<Option<Discovery>, Stop>,
    ) -> Result<Option<Discovery>, Stop> {
        let ranks = self.ranks();
        if !ranks.is_joined() {
            return own;
        }
        let stops = ranks.gather(own.clone().err().filter(|stop| *stop != Stop::Recalled))?;
        let stops = stops.into_iter().flatten();
        let gravest = stops.min_by_key(|stop| !matches!(stop, Stop::Internal(_)));
        let walked = unpoisoned(self.walked.lock()).take();
        let found = ranks.first(own.ok().flatten().map(|discovery| (discovery, walked)))?;
        let Some((discovery, walked)) = unless_broken(found, gravest.map_or(Ok(()), Err))? else {
            return Ok(None);
        };
        if let Some(WalkedStates { states, is_root_counted }) = walked {
            self.store_and_count(states.chunks_exact(self.width), is_root_counted)?;
        }
        Ok(Some(discovery))
    }
}
