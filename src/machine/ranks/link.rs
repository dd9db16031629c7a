//! One rank's side of the protocol. Nothing here waits, until the rank leaves.
//!
//! In a *round*, each rank sends a vote to all others and waits for theirs. Batches travel in the
//! *section* between two rounds. The first vote ends the section for all, whatever made its rank
//! leave, and whatever is still under way is then dropped where it arrives.

use std::collections::{BTreeMap, VecDeque};
use std::mem;

use super::deadline::{Deadline, GracePeriod};
use super::message::{Message, StateBatch};
use super::termination::{NextStep, Termination};
use super::vote::Vote;
use super::{Backoff, Transport};
use crate::machine::Stop;

/// The most batches that a rank may have sent to all others and not had acknowledged, and the
/// fewest that it may have sent to one.
const WINDOW: u64 = 64;
const NARROWEST_WINDOW: u64 = 2;

pub struct Link {
    /// Gone once this rank has left, or has abandoned the others.
    transport: Option<Box<dyn Transport>>,
    rank: usize,
    peers: Vec<Peer>,
    /// The most batches for one rank.
    window: u64,
    /// The round in which this rank will vote next.
    round: u64,
    section: Section,
    sent_bytes: u64,
    /// That of the latest run. It outlasts the run, to bound the farewell.
    pub(super) deadline: Option<Deadline>,
    pub(super) is_leaving: bool,
    pub(super) is_abandoned: bool,
}

#[derive(Default)]
struct Peer {
    /// By their rounds.
    votes: BTreeMap<u64, Vote>,
    /// The batches for which it owes an acknowledgement, and those for which it is owed one.
    unacknowledged: u64,
    owed: u64,
    messages_to: u64,
    messages_from: u64,
    /// How many messages it has sent in all, once it has said so.
    farewell: Option<u64>,
    progress: [u64; 4],
}

impl Peer {
    fn has_left(&self) -> bool {
        self.farewell == Some(self.messages_from)
    }
}

#[derive(Default)]
struct Section {
    /// Each with its sender.
    inbox: VecDeque<(usize, StateBatch)>,
    news: Vec<u64>,
    growth: Option<u64>,
    termination: Termination,
    is_over: bool,
}

impl Link {
    pub(super) fn new(transport: Box<dyn Transport>) -> Self {
        let (rank, ranks) = (transport.rank(), transport.ranks());
        Self {
            transport: Some(transport),
            rank,
            peers: (0..ranks).map(|_| Peer::default()).collect(),
            window: NARROWEST_WINDOW.max(WINDOW / (ranks as u64 - 1).max(1)),
            round: 0,
            section: Section::default(),
            sent_bytes: 0,
            deadline: None,
            is_leaving: false,
            is_abandoned: false,
        }
    }

    fn others(&self) -> impl Iterator<Item = usize> + use<> {
        let own = self.rank;
        (0..self.peers.len()).filter(move |&rank| rank != own)
    }

    fn send(&mut self, to: usize, message: Message) {
        if let Some(transport) = self.transport.as_mut().filter(|_| !self.is_leaving) {
            let words = message.into_words(self.round);
            self.sent_bytes += size_of_val(&*words) as u64;
            self.peers[to].messages_to += 1;
            transport.send(to, words);
        }
    }

    /// Takes in what has arrived.
    pub fn poll(&mut self) {
        while let Some((from, words)) = self.transport.as_mut().and_then(|it| it.receive()) {
            let (peer, section) = (&mut self.peers[from], &mut self.section);
            peer.messages_from += 1;
            let Some((message, round)) = Message::from_words(words) else { continue };
            // No rank can be in a later section than ours: it would need our vote to get there.
            let is_current = round == self.round;
            match message {
                Message::Vote(vote) => {
                    section.is_over |= is_current;
                    peer.votes.insert(round, vote);
                }
                Message::Farewell(count) => (peer.farewell, section.is_over) = (Some(count), true),
                Message::Acknowledgement(count) => peer.unacknowledged -= count,
                Message::Progress(counts) => peer.progress = counts,
                Message::States(batch) if is_current => section.inbox.push_back((from, batch)),
                Message::States(_) => self.acknowledge(from),
                _ if !is_current => {}
                Message::Probe => section.termination.is_probed = true,
                Message::Report { sent, received } => {
                    section.termination.note_report(sent, received)
                }
                Message::News(news) => {
                    section.news.push(news);
                    section.termination.received += 1;
                }
                Message::Growth(states) => {
                    section.growth = section.growth.max(Some(states));
                    section.termination.received += 1;
                }
            }
        }
    }

    fn acknowledge(&mut self, sender: usize) {
        self.peers[sender].owed += 1;
        if self.peers[sender].owed >= self.window.div_ceil(4) {
            let count = mem::take(&mut self.peers[sender].owed);
            self.send(sender, Message::Acknowledgement(count));
        }
    }

    /// Whether `to` has taken enough of the earlier batches to be sent another.
    pub fn has_room_at(&self, to: usize) -> bool {
        self.peers[to].unacknowledged < self.window
    }

    pub fn send_batch(&mut self, to: usize, batch: StateBatch) {
        self.peers[to].unacknowledged += 1;
        self.send_counted(to, Message::States(batch));
    }

    /// Sends a message that wakes a rank. A rank that is awake when its section ends has been
    /// recalled, so termination waits for these.
    fn send_counted(&mut self, to: usize, message: Message) {
        self.section.termination.sent += 1;
        self.send(to, message);
    }

    pub fn receive_batch(&mut self) -> Option<StateBatch> {
        let (sender, batch) = self.section.inbox.pop_front()?;
        self.section.termination.received += 1;
        self.acknowledge(sender);
        Some(batch)
    }

    /// Tells the others something that makes no work.
    pub fn spread_news(&mut self, news: u64) {
        self.others().for_each(|to| self.send_counted(to, Message::News(news)));
    }

    pub fn take_news(&mut self) -> Vec<u64> {
        mem::take(&mut self.section.news)
    }

    pub fn spread_growth(&mut self, states: u64) {
        self.others().for_each(|to| self.send_counted(to, Message::Growth(states)));
    }

    pub fn take_growth(&mut self) -> Option<u64> {
        self.section.growth.take()
    }

    pub fn has_messages(&self) -> bool {
        let Section { inbox, news, growth, .. } = &self.section;
        !inbox.is_empty() || !news.is_empty() || growth.is_some()
    }

    /// To be called again and again while this rank has no work or messages, and holds no batch back.
    pub fn note_idle(&mut self) {
        let termination = &mut self.section.termination;
        if self.rank == 0 {
            match termination.next_step(self.peers.len() - 1) {
                NextStep::Probe => self.others().for_each(|to| self.send(to, Message::Probe)),
                NextStep::Wait => {}
                NextStep::Finish => self.end_section(),
            }
        } else if mem::take(&mut termination.is_probed) {
            let Termination { sent, received, .. } = *termination;
            self.send(0, Message::Report { sent, received });
        }
    }

    pub fn end_section(&mut self) {
        self.section.is_over = true;
    }

    pub fn is_section_over(&self) -> bool {
        self.section.is_over || self.transport.is_none()
    }

    pub fn sent_bytes(&self) -> u64 {
        self.sent_bytes
    }

    /// Tells rank 0 these counts. There, returns the sums of the latest that the others told.
    pub fn sum_progress(&mut self, own: [u64; 4]) -> [u64; 4] {
        if self.rank > 0 {
            self.send(0, Message::Progress(own));
        }
        let of_others = |at: usize| self.peers.iter().map(|peer| peer.progress[at]).sum::<u64>();
        std::array::from_fn(|at| own[at] + of_others(at))
    }

    pub(super) fn vote(&mut self, vote: Vote) {
        self.others().for_each(|to| self.send(to, Message::Vote(vote.clone())));
        self.peers[self.rank].votes.insert(self.round, vote);
        self.round += 1;
        let is_over = self.peers.iter().any(|peer| peer.farewell.is_some());
        let old = mem::replace(&mut self.section, Section { is_over, ..Section::default() });
        old.inbox.into_iter().for_each(|(sender, _)| self.acknowledge(sender));
    }

    /// The votes of the ranks that already wait for this one's next.
    pub(super) fn early_votes(&self) -> impl Iterator<Item = &Vote> {
        self.peers.iter().filter_map(|peer| peer.votes.get(&self.round))
    }

    /// The votes of the round in which this rank voted last, once all are there.
    pub(super) fn votes(&mut self) -> Result<Option<Vec<Vote>>, Stop> {
        if self.is_leaving {
            return Err(Stop::Internal("this rank has left the job".to_owned()));
        }
        let round = self.round - 1;
        let is_missing = |peer: &Peer| !peer.votes.contains_key(&round);
        if let Some(rank) = self.peers.iter().position(|it| is_missing(it) && it.has_left()) {
            return Err(Stop::Internal(format!("rank {rank} has left the job")));
        }
        let is_complete = !self.peers.iter().any(is_missing);
        let votes = self.peers.iter_mut().filter_map(|peer| peer.votes.remove(&round));
        Ok(is_complete.then(|| votes.collect()))
    }

    /// Abandons the other ranks if a wait has gone on too long after the deadline.
    pub(super) fn check_deadline(&mut self, grace: &mut GracePeriod) -> Result<(), Stop> {
        let missed = self.deadline.as_ref().filter(|it| grace.is_over(it, self.rank));
        let Some(Deadline { stop, .. }) = missed else { return Ok(()) };
        self.transport.take().into_iter().for_each(|mut transport| transport.abandon());
        self.is_abandoned = true;
        Err(stop.clone())
    }

    /// Says farewell, and drops the transport. MPI allows that only once every message has arrived.
    pub(super) fn leave(&mut self) {
        for to in self.others() {
            self.send(to, Message::Farewell(self.peers[to].messages_to + 1));
        }
        self.is_leaving = true;
        let (backoff, mut grace) = (Backoff::start(), GracePeriod::default());
        while let Some(transport) = &self.transport
            && (transport.is_sending() || self.others().any(|rank| !self.peers[rank].has_left()))
            && self.check_deadline(&mut grace).is_ok()
        {
            self.poll();
            backoff.wait();
        }
        self.transport = None;
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.leave();
    }
}
