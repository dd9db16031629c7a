//! Takes states to the ranks that hold them.
//!
//! A batch leaves when it is full, or when its worker has nothing else to do. If the addressee has
//! too many batches waiting, the worker generates no more states until there is room. It goes on
//! taking batches meanwhile, which sends nothing, so two ranks never wait for each other.
//!
//! A busy worker takes in little more than it sends. Otherwise a slow rank would spend its time on
//! the batches of the fast ones, and its work list would come to hold most of its states.

use std::mem;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard};

use crossbeam_utils::CachePadded;

use super::rank_of;
use crate::explicit::search::{CALLER, Search};
use crate::machine::ranks::{Backoff, Link, Ranks, StateBatch, TRAILER};
use crate::machine::sync::unpoisoned;
use crate::machine::{LocalWorklist, Stop, WorkerId};

/// The words in a full batch: as many as are worth merging, and fewer among very many ranks.
const LARGEST_BATCH: usize = 1 << 12;
const SMALLEST_BATCH: usize = 1 << 8;

/// About the most words that a worker holds back in batches that are not full.
const WORDS_HELD_BACK: usize = 1 << 18;

/// How many more words a busy worker takes from other ranks than it sends them: enough to ride out
/// some milliseconds in which it is the slower.
const LARGEST_SURPLUS: usize = 1 << 19;

/// A busy worker asks the network for batches after so many words, or so many calls.
const WORDS_PER_POLL: usize = 1 << 11;
const CALLS_PER_POLL: usize = 16;

/// What one worker has not sent yet.
#[derive(Default)]
pub struct Outbox {
    /// What is left from an earlier section is void.
    section: u64,
    /// For each rank, the states with no mark and those with one.
    open: Vec<Vec<u64>>,
    /// Each with its addressee.
    closed: Vec<(usize, StateBatch)>,
    /// The words in a full batch.
    full: usize,
    words_until_poll: usize,
    /// The words taken in and not made up for by sending, since the worker last had no work.
    surplus: usize,
}

impl Outbox {
    pub fn for_each_worker(ranks: &Ranks, workers: usize) -> Vec<CachePadded<Mutex<Self>>> {
        let count = if ranks.count() > 1 { workers } else { 0 };
        (0..count).map(|_| CachePadded::default()).collect()
    }

    fn close(&mut self, at: usize, next: Vec<u64>) {
        let states = mem::replace(&mut self.open[at], next);
        self.closed.push((at / 2, StateBatch { states, is_marked: at % 2 == 1 }));
    }

    fn add(&mut self, states: &[u64], width: usize, is_marked: bool) {
        self.words_until_poll = self.words_until_poll.saturating_sub(states.len());
        match width {
            1 => self.sort(states, 1, is_marked),
            2 => self.sort(states, 2, is_marked),
            _ => self.sort(states, width, is_marked),
        }
    }

    #[inline(always)]
    fn sort(&mut self, states: &[u64], width: usize, is_marked: bool) {
        let (ranks, full) = (self.open.len() / 2, self.full);
        for state in states.chunks_exact(width) {
            let at = 2 * rank_of(state, ranks) + usize::from(is_marked);
            self.open[at].extend_from_slice(state);
            if self.open[at].len() >= full {
                self.close(at, Vec::with_capacity(full + TRAILER));
            }
        }
    }
}

/// One worker's dealings with the other ranks. A round must follow each section that uses it.
#[derive(Clone, Copy)]
pub struct StateExchange<'a> {
    search: &'a Search<'a>,
    worker: WorkerId,
    outbox: &'a Mutex<Outbox>,
}

impl<'a> StateExchange<'a> {
    pub(super) fn new(search: &'a Search<'a>, worker: WorkerId, outbox: &'a Mutex<Outbox>) -> Self {
        Self { search, worker, outbox }
    }

    fn outbox(self) -> MutexGuard<'a, Outbox> {
        let (mut outbox, ranks) = (unpoisoned(self.outbox.lock()), self.search.ranks());
        if outbox.section != ranks.section() {
            let open = vec![Vec::new(); 2 * ranks.count()];
            let words = (WORDS_HELD_BACK / open.len()).clamp(SMALLEST_BATCH, LARGEST_BATCH);
            let full = words.next_multiple_of(self.search.width);
            *outbox = Outbox { section: ranks.section(), open, full, ..Outbox::default() };
        }
        outbox
    }

    fn link(self) -> MutexGuard<'a, Link> {
        self.search.ranks().link().expect("only a rank exchanges states")
    }

    /// Takes states for their ranks, this one included. [`Self::collect`] must follow.
    pub fn send(self, states: &[u64], is_marked: bool) {
        self.outbox().add(states, self.search.width, is_marked);
    }

    /// The same with a mark on the states in some stretches of positions, which are in order.
    pub fn send_marking(self, states: &[u64], marked: impl Iterator<Item = Range<usize>>) {
        let (mut outbox, width, mut done) = (self.outbox(), self.search.width, 0);
        for Range { start, end } in marked {
            outbox.add(&states[done..start * width], width, false);
            done = end * width;
            outbox.add(&states[start * width..done], width, true);
        }
        outbox.add(&states[done..], width, false);
    }

    /// Some states that this rank holds. `None` only once all full batches have left.
    pub fn collect(self) -> Result<Option<StateBatch>, Stop> {
        let (mut outbox, own, mut backoff) = (self.outbox(), self.search.ranks().own(), None);
        if let Some(at) = outbox.closed.iter().position(|&(to, _)| to == own) {
            return Ok(Some(outbox.closed.remove(at).1));
        }
        if outbox.closed.is_empty() && outbox.words_until_poll > 0 {
            let left = outbox.words_until_poll.saturating_sub(WORDS_PER_POLL / CALLS_PER_POLL);
            outbox.words_until_poll = left;
            return Ok(None);
        }
        loop {
            self.search.team.check()?;
            let mut link = self.link();
            link.poll();
            if link.is_section_over() {
                return Err(Stop::Recalled);
            }
            for (to, batch) in mem::take(&mut outbox.closed) {
                if link.has_room_at(to) {
                    outbox.surplus = outbox.surplus.saturating_sub(batch.states.len());
                    link.send_batch(to, batch);
                } else {
                    outbox.closed.push((to, batch));
                }
            }
            let may_take = outbox.surplus < LARGEST_SURPLUS || !outbox.closed.is_empty();
            let (batch, growth) =
                (may_take.then(|| link.receive_batch()).flatten(), link.take_growth());
            drop(link);
            outbox.surplus += batch.as_ref().map_or(0, |batch| batch.states.len());
            growth.map_or(Ok(()), |states| self.search.store.keep_pace(self.worker, states))?;
            if batch.is_some() || outbox.closed.is_empty() {
                outbox.words_until_poll = if batch.is_some() { 0 } else { WORDS_PER_POLL };
                return Ok(batch);
            }
            backoff.get_or_insert_with(Backoff::start).wait();
        }
    }

    /// For a worker that has run out of work. Closes the batches that are not full, and says
    /// whether [`Self::collect`] has any to send.
    pub fn flush(self) -> bool {
        let mut outbox = self.outbox();
        for at in 0..outbox.open.len() {
            if !outbox.open[at].is_empty() {
                outbox.close(at, Vec::new());
            }
        }
        (outbox.words_until_poll, outbox.surplus) = (0, 0);
        !outbox.closed.is_empty()
    }

    /// Like [`LocalWorklist::wait`], but true also if it is time to collect, and false only once
    /// the section is over on all ranks. One worker stays awake for that.
    pub(super) fn wait<T, M>(self, worklist: &mut LocalWorklist<'_, T, M>) -> bool {
        if self.flush() {
            true
        } else if self.worker == CALLER {
            let backoff = Backoff::start();
            worklist.wait_polling(|others_sleep| self.poll_idle(others_sleep, &backoff))
        } else {
            let has_messages = self.link().has_messages();
            has_messages || worklist.wait()
        }
    }

    /// The same for the last worker of its rank that has anything to do with batches.
    pub fn wait_alone(self) -> bool {
        let (backoff, mut answer) = (Backoff::start(), self.flush().then_some(true));
        while answer.is_none() {
            answer = self.poll_idle(true, &backoff);
        }
        answer == Some(true)
    }

    /// Whether there is something to collect, or nothing ever again. `None` after a short wait.
    fn poll_idle(self, is_idle: bool, backoff: &Backoff) -> Option<bool> {
        let mut link = self.link();
        link.poll();
        if link.is_section_over() {
            return Some(false);
        } else if link.has_messages() || self.search.team.check().is_err() {
            return Some(true);
        } else if is_idle {
            link.note_idle();
        }
        drop(link);
        backoff.wait();
        None
    }

    /// What the other ranks have told through [`Link::spread_news`] since the last call.
    pub fn news(self) -> Vec<u64> {
        self.link().take_news()
    }

    /// Ends the section for the other workers of this rank. The next round does so for all.
    pub fn halt(self) {
        self.link().end_section();
    }
}
