//! Rounds of votes, and the stops that they spread.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard};

use super::deadline::Patience;
use super::{Link, Pause, Transport, Wire, wire_struct};
use crate::machine::Stop;
use crate::machine::sync::unpoisoned;

pub(super) struct Rounds {
    pub rank: usize,
    pub ranks: usize,
    link: Mutex<Link>,
    course: Mutex<Course>,
    /// Changes only while no worker is in a section, so relaxed.
    held: AtomicU64,
}

#[derive(Default)]
struct Course {
    /// The scopes that this rank is in.
    depth: usize,
    /// Until this rank has left the failure's scope, every round fails without being held.
    failure: Option<Failure>,
}

#[derive(Clone)]
pub(super) struct Failure {
    /// That of the scope in which it happened. At 0 the ranks have lost one another for good.
    depth: usize,
    stop: Stop,
}

wire_struct!(Failure { depth, stop });

impl Rounds {
    pub fn new(transport: Box<dyn Transport>) -> Self {
        let (rank, ranks, link) = (transport.rank(), transport.ranks(), Link::new(transport));
        Self { rank, ranks, link: link.into(), course: Mutex::default(), held: 0.into() }
    }

    pub fn link(&self) -> MutexGuard<'_, Link> {
        unpoisoned(self.link.lock())
    }

    fn course(&self) -> MutexGuard<'_, Course> {
        unpoisoned(self.course.lock())
    }

    pub fn held(&self) -> u64 {
        self.held.load(Relaxed)
    }

    /// Fails if another rank has voted for a stop, which dooms the next round.
    pub fn heed(&self) -> Result<(), Stop> {
        let mut link = self.link();
        link.poll();
        let is_stop = |words: &Vec<u64>| <Result<u64, Failure>>::take(&mut words.iter()).is_err();
        if link.early_votes().any(is_stop) { Err(Stop::Recalled) } else { Ok(()) }
    }

    /// Runs a job that does not unwind, and then holds a round on how it ended.
    pub fn scope<R>(&self, site: u64, job: impl FnOnce() -> Result<R, Stop>) -> Result<R, Stop> {
        let depth = self.course().depth + 1;
        self.course().depth = depth;
        let result = job();
        let own = result.as_ref().map(|_| &()).map_err(|it| Failure { depth, stop: it.clone() });
        let round = self.hold(site, own);
        let mut course = self.course();
        course.depth -= 1;
        course.failure.take_if(|failure| failure.depth == depth);
        round.and(result)
    }

    /// Votes, and waits for the votes of the others. They must come from the same `site`.
    pub fn hold<T: Wire>(&self, site: u64, own: Result<&T, Failure>) -> Result<Vec<T>, Stop> {
        if let Some(failure) = &self.course().failure {
            return Err(failure.stop.clone());
        }
        let mut words = Vec::new();
        own.as_ref().map(|_| site).map_err(Failure::clone).put(&mut words);
        own.iter().for_each(|value| value.put(&mut words));
        self.link().vote(words);
        self.held.fetch_add(1, Relaxed);
        let votes = self.await_votes().map_err(|stop| Failure { depth: 0, stop });
        votes.and_then(|votes| count(site, &votes)).map_err(|failure| {
            if failure.depth == 0 {
                self.link().end_section();
            }
            self.course().failure.insert(failure).stop.clone()
        })
    }

    fn await_votes(&self) -> Result<Vec<Vec<u64>>, Stop> {
        let (pause, mut patience) = (Pause::start(), Patience::default());
        loop {
            let mut link = self.link();
            link.poll();
            if let Some(votes) = link.votes()? {
                return Ok(votes);
            }
            link.bear(&mut patience)?;
            drop(link);
            pause.take();
        }
    }
}

/// The values, or else the failure that goes furthest, and of those the gravest.
fn count<T: Wire>(site: u64, votes: &[Vec<u64>]) -> Result<Vec<T>, Failure> {
    let mut votes: Vec<_> = votes.iter().map(|words| words.iter()).collect();
    let sites: Vec<Result<u64, Failure>> = votes.iter_mut().map(Wire::take).collect();
    let failures = sites.iter().filter_map(|vote| vote.as_ref().err());
    let causes = failures.filter(|failure| failure.stop != Stop::Recalled);
    match causes.min_by_key(|it| (it.depth, !matches!(it.stop, Stop::Internal(_)))) {
        Some(cause) => Err(cause.clone()),
        None if sites.iter().all(|other| other.as_ref().ok() == Some(&site)) => {
            Ok(votes.iter_mut().map(T::take).collect())
        }
        None => {
            let why = "the ranks have lost step; are they all of the same build?";
            Err(Failure { depth: 0, stop: Stop::Internal(why.to_owned()) })
        }
    }
}
