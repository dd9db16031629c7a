//! The processes that share one search, and how they agree.
//!
//! Every rank runs the same code and takes the same turns. Wherever a turn depends on what only one
//! rank knows, they all meet in a *round*, such as [`Ranks::any`]. A process that works alone has
//! no link, and each round gives it back its own value.
//!
//! A stop can strike one rank anywhere. So all that may stop runs inside [`Ranks::together`], which
//! makes the stop that rank's vote in the next round, and so takes all ranks out at the same place.

mod backoff;
mod deadline;
mod link;
mod message;
#[cfg(feature = "mpi")]
mod mpi;
mod rounds;
mod termination;
mod transport;
mod vote;

use std::fmt;
use std::hash::{BuildHasher, Hash};
use std::sync::{Arc, MutexGuard};

pub use backoff::Backoff;
pub(super) use deadline::Deadline;
pub use link::Link;
pub use message::{StateBatch, TRAILER};
use rounds::Rounds;
use rustc_hash::FxBuildHasher;
use serde::Serialize;
use serde::de::DeserializeOwned;
pub use transport::Transport;
use vote::{decode, encode};

use super::{Stop, catch_stop};

/// Ranks work together only if this is the same. Other sources could mean other things by the same
/// words: in a message, a state, a reduction or an automaton.
#[cfg_attr(not(feature = "mpi"), allow(dead_code, reason = "only tests have a transport"))]
pub const VERSION: &str =
    concat!(env!("CARGO_PKG_VERSION"), " (sources ", env!("DVECHECK_SOURCES"), ")");

/// A handle on the ranks of a job. By default this process works alone.
///
/// Dropping the last handle [leaves](Self::leave) the job.
#[derive(Clone, Default)]
pub struct Ranks(Option<Arc<Rounds>>);

impl Ranks {
    /// Joins the MPI job that this process was started in.
    pub fn of_mpi() -> Result<Self, String> {
        #[cfg(feature = "mpi")]
        return Self::join(Box::new(mpi::Mpi::start()?), VERSION);
        #[cfg(not(feature = "mpi"))]
        Err("this build of dvecheck has no MPI\n\
             Install an MPI library and libclang, and build it again. On Debian and Ubuntu:\n  \
             apt install libopenmpi-dev openmpi-bin libclang-dev\n  \
             cargo install --locked --path . --features mpi"
            .to_owned())
    }

    #[cfg_attr(not(feature = "mpi"), allow(dead_code, reason = "only tests have a transport"))]
    pub fn join(transport: Box<dyn Transport>, version: &str) -> Result<Self, String> {
        let rounds = Rounds::new(transport);
        let versions = rounds.hold(0, Ok(version.into())).map_err(|stop| stop.to_string())?;
        let versions: Vec<_> = versions.iter().map(|it| String::from_utf8_lossy(it)).collect();
        match versions.iter().position(|other| *other != versions[0]) {
            None => Ok(Self(Some(Arc::new(rounds)))),
            Some(rank) => Err(format!(
                "rank 0 runs dvecheck {}, but rank {rank} runs {}; install one version everywhere",
                versions[0], versions[rank]
            )),
        }
    }

    /// Whether this process is a rank of a job, if only of one.
    pub fn is_joined(&self) -> bool {
        self.0.is_some()
    }

    /// The number of this rank, from 0.
    pub fn own(&self) -> usize {
        self.0.as_ref().map_or(0, |rounds| rounds.rank)
    }

    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(1, |rounds| rounds.ranks)
    }

    pub fn link(&self) -> Option<MutexGuard<'_, Link>> {
        self.0.as_ref().map(|rounds| rounds.link())
    }

    /// A number that changes with each section.
    pub fn section(&self) -> u64 {
        self.0.as_ref().map_or(0, |rounds| rounds.held())
    }

    /// Says when all ranks should stop, if ever. After that, none waits long for another.
    pub(super) fn set_deadline(&self, deadline: Option<Deadline>) {
        if let Some(mut link) = self.link() {
            link.deadline = deadline;
        }
    }

    /// Waits until the other ranks leave too, and finalises MPI. Every later round fails.
    pub fn leave(&self) {
        self.link().into_iter().for_each(|mut link| link.leave());
    }

    pub fn has_left(&self) -> bool {
        self.link().is_some_and(|link| link.is_leaving)
    }

    /// Whether this rank has given up waiting for another. MPI is then never finalised.
    pub fn is_abandoned(&self) -> bool {
        self.link().is_some_and(|link| link.is_abandoned)
    }

    /// Fails if another rank has stopped. A long pass that sends nothing calls this now and then.
    pub fn check_others(&self) -> Result<(), Stop> {
        self.0.as_ref().map_or(Ok(()), |rounds| rounds.check_others())
    }

    /// Runs `job` as [`catch_stop`] does. If it fails on one rank, it fails on all with one stop.
    #[track_caller]
    pub fn together<R>(&self, job: impl FnOnce() -> Result<R, Stop>) -> Result<R, Stop> {
        match &self.0 {
            Some(rounds) => rounds.scope(site(), || catch_stop(job)),
            None => catch_stop(job),
        }
    }

    /// The value of each rank, in their order.
    #[track_caller]
    pub fn gather<T: Serialize + DeserializeOwned>(&self, own: T) -> Result<Vec<T>, Stop> {
        match &self.0 {
            Some(rounds) => {
                rounds.hold(site(), Ok(encode(&own)))?.iter().map(|it| decode(it)).collect()
            }
            None => Ok(vec![own]),
        }
    }

    /// Waits for all ranks.
    #[track_caller]
    pub fn barrier(&self) -> Result<(), Stop> {
        self.gather(()).map(drop)
    }

    #[track_caller]
    pub fn any(&self, own: bool) -> Result<bool, Stop> {
        Ok(self.sum(own.into())? > 0)
    }

    #[track_caller]
    pub fn all(&self, own: bool) -> Result<bool, Stop> {
        Ok(!self.any(!own)?)
    }

    #[track_caller]
    pub fn sum(&self, own: u64) -> Result<u64, Stop> {
        Ok(if self.is_joined() { self.gather(own)?.iter().sum() } else { own })
    }

    /// The value of the first rank that has one. Only that is sent, so it may be large.
    #[track_caller]
    pub fn first<T: Serialize + DeserializeOwned>(
        &self,
        own: Option<T>,
    ) -> Result<Option<T>, Stop> {
        match self.gather(own.is_some())?.iter().position(|&has| has) {
            Some(rank) => Ok(self.gather(own.filter(|_| rank == self.own()))?.swap_remove(rank)),
            None => Ok(None),
        }
    }

    /// The same for a value that all ranks are likely to have. If they do, it is not sent.
    #[track_caller]
    pub fn first_unless_shared<T: Serialize + DeserializeOwned>(
        &self,
        own: Option<T>,
    ) -> Result<Option<T>, Stop> {
        if !self.is_joined() {
            return Ok(own);
        }
        if self.first_to_differ(encode(&own))?.is_some() { self.first(own) } else { Ok(own) }
    }

    /// The first rank whose value is not that of rank 0, going by a hash.
    #[track_caller]
    pub fn first_to_differ(&self, own: impl Hash) -> Result<Option<usize>, Stop> {
        let hashes = self.gather(FxBuildHasher.hash_one(own))?;
        Ok(hashes.iter().position(|&hash| hash != hashes[0]))
    }
}

/// Names the place in the code from which a round was called.
#[track_caller]
fn site() -> u64 {
    let place = std::panic::Location::caller();
    u64::from(place.line()) << 32 | u64::from(place.column())
}

impl fmt::Debug for Ranks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rank {} of {}", self.own(), self.count())
    }
}
