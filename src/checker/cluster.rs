//! One search shared among the ranks of an MPI job.

use super::{Checker, Error, ErrorKind, Outcome, Property, RankShare};
use crate::machine::Stop;
use crate::machine::ranks::Ranks;
use crate::native::CompileError;

/// This process as one rank of an MPI job.
///
/// Every rank must make the same checks of the same model, in the same order and one at a time.
/// Each holds its share of the states, and all get the verdict, the counts and the trace. Bounds
/// on memory and the number of workers are for each rank.
///
/// MPI is finalised when the last clone is dropped, those in checkers included. That must happen on
/// the thread that joined, and waits for the other ranks.
///
/// ```no_run
/// use dvecheck::{Checker, Cluster, Model};
///
/// let cluster = Cluster::join()?;
/// let outcome = Checker::new().cluster(&cluster).explore(&Model::read("model.dve")?)?;
/// if cluster.rank() == 0 {
///     println!("{} states on {} ranks", outcome.states(), outcome.ranks().len());
/// }
/// # Ok::<(), dvecheck::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cluster(Ranks);

impl Cluster {
    /// Starts MPI, which a process can do once, and meets the other ranks.
    ///
    /// # Errors
    ///
    /// If the crate was built without its feature `mpi`, if MPI was started before, or if the ranks
    /// are of different versions.
    pub fn join() -> Result<Self, Error> {
        Ranks::of_mpi().map(Self).map_err(|why| Error::new(ErrorKind::Unsupported, why))
    }

    /// The number of this rank, from 0.
    pub fn rank(&self) -> usize {
        self.0.own()
    }
}

/// The cluster of ranks that a test has joined.
#[cfg(feature = "unstable-internals")]
pub fn cluster_of(ranks: Ranks) -> Cluster {
    Cluster(ranks)
}

impl Checker {
    /// Shares every search among the ranks of `cluster`. They run [`Auto`], [`Peel`] and [`Owcty`]
    /// on the compact store, and refuse fairness and nested CTL.
    ///
    /// [`Auto`]: crate::Algorithm::Auto
    /// [`Peel`]: crate::Algorithm::Peel
    /// [`Owcty`]: crate::Algorithm::Owcty
    pub fn cluster(mut self, cluster: &Cluster) -> Self {
        self.limits.ranks = cluster.0.clone();
        self
    }

    /// Fails if ranks cannot decide the property.
    pub(crate) fn vet_for_ranks(&self, property: &Property) -> Result<(), Error> {
        let suitability = self.settings.suit_ranks_for(property.query());
        suitability.map_err(|refusal| Error::new(ErrorKind::Unsupported, refusal))
    }

    /// Why these ranks cannot check each property, where they cannot.
    pub(super) fn refusals(&self, properties: &[Property], ranks: &Ranks) -> Vec<Option<Error>> {
        if !ranks.is_joined() {
            return vec![None; properties.len()];
        }
        let Self { settings, interpret, coverage, reduces, fail_fast, verifies, .. } = *self;
        let texts = properties.iter().map(|property| {
            (property.view.model.source().text(), property.to_string(), property.atoms())
        });
        let manner = (format!("{settings:?}"), [interpret, coverage, reduces, fail_fast, verifies]);
        let discord = match ranks.dissenter((texts.collect::<Vec<_>>(), manner)) {
            Ok(None) => None,
            Ok(Some(rank)) => Some(Error::new(
                ErrorKind::Input,
                format!("rank {rank} has another model, property or setting than rank 0"),
            )),
            Err(stop) => Some(Error::new(ErrorKind::Internal, stop)),
        };
        properties.iter().map(|it| discord.clone().or(self.vet_for_ranks(it).err())).collect()
    }
}

impl<T> Outcome<T> {
    /// The part of each rank, if the search began on a [`Cluster`]. Otherwise this is empty.
    pub fn ranks(&self) -> &[RankShare] {
        &self.ranks
    }
}

/// Native code lays states out in its own way, so either all ranks use it or none does.
pub(super) fn on_all<T>(ranks: &Ranks, own: Result<T, CompileError>) -> Result<T, CompileError> {
    let setback: Option<Result<String, Stop>> = own.as_ref().err().map(|error| match error {
        CompileError::Failed(why) => Ok(why.clone()),
        CompileError::Stopped(stop) => Err(stop.clone()),
    });
    match ranks.first(setback)? {
        Some(why) => Err(CompileError::Failed(why?)),
        None => own,
    }
}
