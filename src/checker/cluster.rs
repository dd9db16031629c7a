//! One search shared among the ranks of an MPI job.

use std::hash::Hash;
use std::marker::PhantomData;

use super::{Checker, Error, ErrorKind, Outcome, Property, RankShare};
use crate::engine::Settings;
use crate::machine::Stop;
use crate::machine::ranks::Ranks;

/// This process as one rank of an MPI job.
///
/// Every rank must make the same checks of the same model, in the same order and one at a time.
/// Each holds its share of the states, and all get the verdict, the counts and the trace. Bounds
/// on memory and the number of workers are for each rank.
///
/// Dropping it waits for the other ranks and finalises MPI, so it cannot leave the thread that
/// joined. A checker that outlives it gets an error.
///
/// Once the time of the latest check is up, or that check is interrupted, rank 0 waits 20 seconds
/// for another rank, and the others 40. That holds for the drop too. A rank that has given up
/// waiting gets no more verdicts and does not finalise MPI, so its exit ends the job.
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
#[derive(Debug)]
pub struct Cluster {
    ranks: Ranks,
    on_one_thread: PhantomData<*const ()>,
}

impl Cluster {
    /// Starts MPI, which a process can do once, and meets the other ranks.
    ///
    /// # Errors
    ///
    /// If the crate was built without its feature `mpi`, if MPI was started before, if the launcher
    /// belongs to another MPI library, or if the ranks were built from different sources.
    pub fn join() -> Result<Self, Error> {
        Ranks::of_mpi().map(cluster_of).map_err(|why| Error::new(ErrorKind::Unsupported, why))
    }

    /// The number of this rank, from 0.
    pub fn rank(&self) -> usize {
        self.ranks.own()
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.ranks.leave();
    }
}

/// The cluster of ranks that this thread has joined.
pub fn cluster_of(ranks: Ranks) -> Cluster {
    Cluster { ranks, on_one_thread: PhantomData }
}

impl Checker {
    /// Shares every search among the ranks of `cluster`. They run [`Auto`], [`Peel`] and [`Owcty`]
    /// on the compact store, and refuse nested CTL and what fairness could change.
    ///
    /// [`Auto`]: crate::Algorithm::Auto
    /// [`Peel`]: crate::Algorithm::Peel
    /// [`Owcty`]: crate::Algorithm::Owcty
    pub fn cluster(mut self, cluster: &Cluster) -> Self {
        self.limits.ranks = cluster.ranks.clone();
        self
    }

    /// Fails if ranks cannot decide the property.
    pub(crate) fn suits_ranks(&self, property: &Property) -> Result<(), Error> {
        property.instances().iter().try_for_each(|instance| {
            let fairness = self.fairness.constraints(instance);
            let settings = Settings { fairness: fairness.as_ref(), ..self.settings };
            Ok(settings.suit_ranks_for(instance.query())?)
        })
    }

    /// Why these ranks cannot check each property, where they cannot.
    pub(super) fn cluster_errors(
        &self,
        properties: &[Property],
        ranks: &Ranks,
    ) -> Vec<Option<Error>> {
        if !ranks.is_joined() {
            return vec![None; properties.len()];
        }
        let texts = properties.iter().map(|property| {
            (property.view.model.source().text(), property.to_string(), property.atoms())
        });
        let mismatch = self.agree_on(texts.collect::<Vec<_>>(), ranks).err();
        properties.iter().map(|it| mismatch.clone().or(self.suits_ranks(it).err())).collect()
    }

    /// Fails unless all ranks ask this question, with these settings.
    pub(super) fn agree_on(&self, question: impl Hash, ranks: &Ranks) -> Result<(), Error> {
        if ranks.has_left() {
            return Err(Error::new(
                ErrorKind::Input,
                "the cluster of this checker has been dropped",
            ));
        }
        let Self { settings, interpret, coverage, reduces, fail_fast, verifies, .. } = *self;
        let choices =
            (format!("{settings:?}"), [interpret, coverage, reduces, fail_fast, verifies]);
        match ranks.first_to_differ((question, choices, self.fairness)) {
            Ok(Some(rank)) => Err(Error::new(
                ErrorKind::Input,
                format!("rank {rank} has another model, property or setting than rank 0"),
            )),
            Err(stop @ Stop::Internal(_)) => Err(Error::new(ErrorKind::Internal, stop)),
            // Any other stop fails every later round too, so the check ends with no verdict.
            Ok(None) | Err(_) => Ok(()),
        }
    }
}

impl<T> Outcome<T> {
    /// The part of each rank, if the search began on a [`Cluster`]. Otherwise this is empty.
    pub fn ranks(&self) -> &[RankShare] {
        &self.answer.ranks
    }
}
