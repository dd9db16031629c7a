//! Successors on their way to the worker that must store them, where a store asks for that.
//!
//! A message leaves when it is full, or when its sender has nothing else to do. Its buffers then
//! serve the addressee for a message of its own.

use std::iter::repeat_with;

use super::Search;
use super::edges::Source;
use crate::explicit::store::{Addressing, Key, NEARLY_A_BATCH};
use crate::machine::{LocalWorklist, WorkerId};

/// The most words that a worker holds back in all its messages.
const WORDS_HELD_BACK: usize = 1 << 16;

/// The most empty messages that a worker keeps for each addressee.
const SPARES: usize = 2;

#[derive(Default)]
pub struct Message {
    pub states: Vec<u64>,
    pub sources: Vec<Source>,
}

impl Message {
    fn clear(&mut self) {
        self.states.clear();
        self.sources.clear();
    }
}

/// One worker's messages to and from the others.
pub struct WorkerExchange<'a> {
    addressing: &'a dyn Addressing,
    width: usize,
    /// The words in a full message.
    full: usize,
    outgoing: Vec<Message>,
    /// Several messages that have arrived, as one batch.
    incoming: Message,
    spares: Vec<Message>,
}

impl<'a> WorkerExchange<'a> {
    pub fn new(search: &'a Search<'_>) -> Option<Self> {
        let (width, workers) = (search.width, search.team.size());
        Some(Self {
            addressing: search.store.addressing()?,
            width,
            full: (NEARLY_A_BATCH * width).min(WORDS_HELD_BACK / workers),
            outgoing: repeat_with(Message::default).take(workers).collect(),
            incoming: Message::default(),
            spares: Vec::new(),
        })
    }

    /// Puts each state into the message for its owner.
    pub fn sort(
        &mut self,
        states: &[u64],
        sources: &[Source],
        worklist: &LocalWorklist<'_, Key, Message>,
    ) {
        let mut sources = sources.iter().peekable();
        for (position, state) in states.chunks_exact(self.width).enumerate() {
            let addressee = self.addressing.addressee(state);
            let message = &mut self.outgoing[addressee.0];
            while sources.next_if(|source| source.steps.end <= position).is_some() {}
            if let Some(source) = sources.peek().filter(|source| source.steps.start <= position) {
                let at = message.states.len() / self.width;
                message.sources.push(Source { key: source.key, steps: at..at + 1 });
            }
            message.states.extend(state.iter().copied());
            if message.states.len() >= self.full {
                self.send(addressee, worklist);
            }
        }
    }

    /// Sends what was held back.
    pub fn flush(&mut self, worklist: &LocalWorklist<'_, Key, Message>) {
        for addressee in 0..self.outgoing.len() {
            if !self.outgoing[addressee].states.is_empty() {
                self.send(WorkerId(addressee), worklist);
            }
        }
    }

    fn send(&mut self, addressee: WorkerId, worklist: &LocalWorklist<'_, Key, Message>) {
        let empty = self.spares.pop().unwrap_or_default();
        worklist.send(addressee, std::mem::replace(&mut self.outgoing[addressee.0], empty));
    }

    /// Up to about a batch of what has arrived, if anything has.
    pub fn collect(&mut self, worklist: &LocalWorklist<'_, Key, Message>) -> Option<&Message> {
        let batch = &mut self.incoming;
        batch.clear();
        while batch.states.len() < NEARLY_A_BATCH * self.width
            && let Some(mut message) = worklist.receive()
        {
            let before = batch.states.len() / self.width;
            batch.states.extend_from_slice(&message.states);
            batch.sources.extend(message.sources.iter().map(|Source { key, steps }| Source {
                key: *key,
                steps: before + steps.start..before + steps.end,
            }));
            if self.spares.len() < SPARES * self.outgoing.len() {
                message.clear();
                self.spares.push(message);
            }
        }
        (!batch.states.is_empty()).then_some(batch)
    }
}
