//! Rounds of votes, and the stops that they spread.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard};

use super::deadline::GracePeriod;
use super::vote::{Failure, Vote};
use super::{Backoff, Link, Transport};
use crate::machine::Stop;
use crate::machine::sync::unpoisoned;

pub(super) struct Rounds {
    pub rank: usize,
    pub ranks: usize,
    link: Mutex<Link>,
    scopes: Mutex<Scopes>,
    /// Changes only while no worker is in a section, so relaxed.
    held: AtomicU64,
}

#[derive(Default)]
struct Scopes {
    /// The scopes that this rank is in.
    depth: usize,
    /// Until this rank has left the failure's scope, every round fails without being held.
    failure: Option<Failure>,
}

impl Rounds {
    pub fn new(transport: Box<dyn Transport>) -> Self {
        let (rank, ranks, link) = (transport.rank(), transport.ranks(), Link::new(transport));
        Self { rank, ranks, link: link.into(), scopes: Mutex::default(), held: 0.into() }
    }

    pub fn link(&self) -> MutexGuard<'_, Link> {
        unpoisoned(self.link.lock())
    }

    fn scopes(&self) -> MutexGuard<'_, Scopes> {
        unpoisoned(self.scopes.lock())
    }

    pub fn held(&self) -> u64 {
        self.held.load(Relaxed)
    }

    /// Fails if another rank has voted for a stop, so that the next round must fail.
    pub fn check_others(&self) -> Result<(), Stop> {
        let mut link = self.link();
        link.poll();
        if link.early_votes().any(|vote| vote.value.is_err()) {
            Err(Stop::Recalled)
        } else {
            Ok(())
        }
    }

    /// Runs a job that does not unwind, and then holds a round on how it ended.
    pub fn scope<R>(&self, site: u64, job: impl FnOnce() -> Result<R, Stop>) -> Result<R, Stop> {
        let depth = self.scopes().depth + 1;
        self.scopes().depth = depth;
        let result = job();
        let own =
            result.as_ref().map(|_| Vec::new()).map_err(|it| Failure { depth, stop: it.clone() });
        let round = self.hold(site, own);
        let mut scopes = self.scopes();
        scopes.depth -= 1;
        scopes.failure.take_if(|failure| failure.depth == depth);
        round.and(result)
    }

    /// Votes, and waits for the votes of the others. They must come from the same `site`.
    pub fn hold(&self, site: u64, value: Result<Vec<u8>, Failure>) -> Result<Vec<Vec<u8>>, Stop> {
        if let Some(failure) = &self.scopes().failure {
            return Err(failure.stop.clone());
        }
        self.link().vote(Vote { site, value });
        self.held.fetch_add(1, Relaxed);
        let votes = self.await_votes().map_err(|stop| Failure { depth: 0, stop });
        votes.and_then(|votes| count(site, votes)).map_err(|failure| {
            if failure.depth == 0 {
                self.link().end_section();
            }
            self.scopes().failure.insert(failure).stop.clone()
        })
    }

    fn await_votes(&self) -> Result<Vec<Vote>, Stop> {
        let (backoff, mut grace) = (Backoff::start(), GracePeriod::default());
        loop {
            let mut link = self.link();
            link.poll();
            if let Some(votes) = link.votes()? {
                return Ok(votes);
            }
            link.check_deadline(&mut grace)?;
            drop(link);
            backoff.wait();
        }
    }
}

/// The values, or else the failure that goes furthest, and of those the gravest.
fn count(site: u64, votes: Vec<Vote>) -> Result<Vec<Vec<u8>>, Failure> {
    let failures = votes.iter().filter_map(|vote| vote.value.as_ref().err());
    let causes = failures.filter(|failure| failure.stop != Stop::Recalled);
    match causes.min_by_key(|it| (it.depth, !matches!(it.stop, Stop::Internal(_)))) {
        Some(cause) => Err(cause.clone()),
        None if votes.iter().all(|vote| vote.value.is_ok() && vote.site == site) => {
            votes.into_iter().map(|vote| vote.value).collect()
        }
        None => {
            let why = "the ranks have lost step; are they all of the same build?";
            Err(Failure { depth: 0, stop: Stop::Internal(why.to_owned()) })
        }
    }
}
