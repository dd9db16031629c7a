//! Successors on their way to the worker that must store them, where a store asks for that.
//!
//! A parcel leaves when it is full, or when its sender has nothing else to do. Its buffers then
//! serve the addressee for a parcel of its own.

use std::iter::repeat_with;

use super::Search;
use super::edges::Source;
use crate::explicit::store::{Addressing, Key, NEARLY_A_BATCH};
use crate::machine::{LocalWorklist, WorkerId};

/// The most words that a worker holds back in all its parcels.
const WORDS_HELD_BACK: usize = 1 << 16;

/// The most empty parcels that a worker keeps for each addressee.
const SPARES: usize = 2;

#[derive(Default)]
pub struct Parcel {
    pub states: Vec<u64>,
    pub sources: Vec<Source>,
}

impl Parcel {
    fn clear(&mut self) {
        self.states.clear();
        self.sources.clear();
    }
}

/// One worker's post office.
pub struct Post<'a> {
    addressing: &'a dyn Addressing,
    width: usize,
    /// The words in a full parcel.
    full: usize,
    outgoing: Vec<Parcel>,
    /// Several parcels that have arrived, as one batch.
    incoming: Parcel,
    spares: Vec<Parcel>,
}

impl<'a> Post<'a> {
    pub fn new(search: &'a Search<'_>) -> Option<Self> {
        let (width, workers) = (search.width, search.team.size());
        Some(Self {
            addressing: search.store.addressing()?,
            width,
            full: (NEARLY_A_BATCH * width).min(WORDS_HELD_BACK / workers),
            outgoing: repeat_with(Parcel::default).take(workers).collect(),
            incoming: Parcel::default(),
            spares: Vec::new(),
        })
    }

    /// Puts each state into the parcel for its owner.
    pub fn sort(
        &mut self,
        states: &[u64],
        sources: &[Source],
        worklist: &LocalWorklist<'_, Key, Parcel>,
    ) {
        let mut sources = sources.iter().peekable();
        for (position, state) in states.chunks_exact(self.width).enumerate() {
            let addressee = self.addressing.addressee(state);
            let parcel = &mut self.outgoing[addressee.0];
            while sources.next_if(|source| source.steps.end <= position).is_some() {}
            if let Some(source) = sources.peek().filter(|source| source.steps.start <= position) {
                let at = parcel.states.len() / self.width;
                parcel.sources.push(Source { key: source.key, steps: at..at + 1 });
            }
            parcel.states.extend(state.iter().copied());
            if parcel.states.len() >= self.full {
                self.send(addressee, worklist);
            }
        }
    }

    /// Sends what was held back.
    pub fn flush(&mut self, worklist: &LocalWorklist<'_, Key, Parcel>) {
        for addressee in 0..self.outgoing.len() {
            if !self.outgoing[addressee].states.is_empty() {
                self.send(WorkerId(addressee), worklist);
            }
        }
    }

    fn send(&mut self, addressee: WorkerId, worklist: &LocalWorklist<'_, Key, Parcel>) {
        let empty = self.spares.pop().unwrap_or_default();
        worklist.send(addressee, std::mem::replace(&mut self.outgoing[addressee.0], empty));
    }

    /// Up to about a batch of what has arrived, if anything has.
    pub fn collect(&mut self, worklist: &LocalWorklist<'_, Key, Parcel>) -> Option<&Parcel> {
        let batch = &mut self.incoming;
        batch.clear();
        while batch.states.len() < NEARLY_A_BATCH * self.width
            && let Some(mut parcel) = worklist.receive()
        {
            let before = batch.states.len() / self.width;
            batch.states.extend_from_slice(&parcel.states);
            batch.sources.extend(parcel.sources.iter().map(|Source { key, steps }| Source {
                key: *key,
                steps: before + steps.start..before + steps.end,
            }));
            if self.spares.len() < SPARES * self.outgoing.len() {
                parcel.clear();
                self.spares.push(parcel);
            }
        }
        (!batch.states.is_empty()).then_some(batch)
    }
}
