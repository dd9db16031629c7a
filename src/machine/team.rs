//! The workers, and the two ways to set them to work.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::monitor::Monitor;
use super::pool::Pool;
use super::sync::unpoisoned;
use super::topology::{Processor, Topology};
use super::worklist::{LocalWorklist, Worklist};
use super::{Stop, catch_stop};

/// A worker's number, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WorkerId(pub usize);

/// What the team did since these were last taken.
#[derive(Clone, Debug)]
pub struct TeamStats {
    /// The number of parallel sections, each of which ends in a barrier.
    pub sections: u64,
    /// The wall-clock time inside them.
    pub parallel: Duration,
    /// Each worker's CPU time inside them.
    pub busy: Vec<Duration>,
    pub steals: Vec<u64>,
}

impl TeamStats {
    fn new(workers: usize) -> Self {
        let (busy, steals) = (vec![Duration::ZERO; workers], vec![0; workers]);
        Self { sections: 0, parallel: Duration::ZERO, busy, steals }
    }
}

pub struct Team<'a> {
    pool: Pool,
    /// `None` for a worker that the system places.
    processors: Vec<Option<Processor>>,
    oversubscribed: bool,
    monitor: &'a Monitor,
    /// Set once a worker of the current section has failed.
    failed: AtomicBool,
    stats: Mutex<TeamStats>,
}

impl<'a> Team<'a> {
    pub fn new(workers: usize, monitor: &'a Monitor) -> Result<Self, Stop> {
        let topology = Topology::detect();
        let is_pinned = topology.pins_team(workers, monitor.placement());
        let processors =
            topology.place(workers).into_iter().map(|processor| is_pinned.then_some(processor));
        let processors: Vec<_> = processors.collect();
        let oversubscribed = workers > topology.cpus();
        let pinnings = processors.iter().cloned().map(|processor| {
            move || processor.iter().for_each(|processor| topology.pin(processor))
        });
        // It fails if the system has no room for another thread.
        let pool = Pool::new(pinnings, !oversubscribed).map_err(|_| Stop::OutOfMemory)?;
        let stats = Mutex::new(TeamStats::new(workers));
        Ok(Self {
            pool,
            processors,
            oversubscribed,
            monitor,
            failed: AtomicBool::new(false),
            stats,
        })
    }

    pub fn size(&self) -> usize {
        self.processors.len()
    }

    pub fn monitor(&self) -> &'a Monitor {
        self.monitor
    }

    /// Workers that are not pinned have no node of their own, so they count as sharing one.
    pub fn share_a_node(&self, one: WorkerId, other: WorkerId) -> bool {
        let node =
            |worker: WorkerId| self.processors[worker.0].as_ref().map(|processor| processor.node);
        node(one) == node(other)
    }

    /// Fails once the run must stop. Every long loop calls this.
    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        if self.failed.load(Ordering::Relaxed) {
            // `run` reports the first failure, so nobody sees this one.
            return Err(Stop::Internal("another worker failed".to_owned()));
        }
        self.monitor.check()
    }

    /// Runs `job` once on every worker, and waits for them all. The first failure stops the rest.
    ///
    /// Whatever a worker wrote in one section, all can read in the next. Sections do not nest.
    pub fn run<R: Send>(
        &self,
        job: impl Fn(WorkerId) -> Result<R, Stop> + Sync,
    ) -> Result<Vec<R>, Stop> {
        let start = Instant::now();
        let first_failure = Mutex::new(None);
        let (results, busy): (Vec<Option<R>>, Vec<Duration>) = self
            .pool
            .broadcast(|index| {
                let before = cpu_time();
                let result = catch_stop(|| job(WorkerId(index))).map_err(|stop| {
                    unpoisoned(first_failure.lock()).get_or_insert(stop);
                    self.failed.store(true, Ordering::Release);
                });
                (result.ok(), cpu_time().saturating_sub(before))
            })
            .into_iter()
            .unzip();
        self.failed.store(false, Ordering::Relaxed);

        let mut stats = unpoisoned(self.stats.lock());
        stats.sections += 1;
        stats.parallel += start.elapsed();
        stats.busy.iter_mut().zip(busy).for_each(|(total, more)| *total += more);
        match unpoisoned(first_failure.into_inner()) {
            Some(stop) => Err(stop),
            None => Ok(results.into_iter().flatten().collect()),
        }
    }

    /// Runs `job` on every worker with its part of one worklist.
    ///
    /// The list closes when it is empty and all workers wait on it, or when one of them returns.
    pub fn drain<T: Send, R: Send>(
        &self,
        job: impl Fn(&mut LocalWorklist<'_, T>) -> Result<R, Stop> + Sync,
    ) -> Result<Vec<R>, Stop> {
        self.drain_with_messages(job)
    }

    /// Like [`Self::drain`], but a worker takes its newest block first, which keeps the list short.
    pub fn drain_newest_first<T: Send, R: Send>(
        &self,
        job: impl Fn(&mut LocalWorklist<'_, T>) -> Result<R, Stop> + Sync,
    ) -> Result<Vec<R>, Stop> {
        self.work_on(&Worklist::newest_first(self.size(), !self.oversubscribed), job)
    }

    /// Like [`Self::drain`], for workers that also send one another messages of type `M`.
    pub fn drain_with_messages<T: Send, M: Send, R: Send>(
        &self,
        job: impl Fn(&mut LocalWorklist<'_, T, M>) -> Result<R, Stop> + Sync,
    ) -> Result<Vec<R>, Stop> {
        self.work_on(&Worklist::new(self.size(), !self.oversubscribed), job)
    }

    fn work_on<T: Send, M: Send, R: Send>(
        &self,
        worklist: &Worklist<T, M>,
        job: impl Fn(&mut LocalWorklist<'_, T, M>) -> Result<R, Stop> + Sync,
    ) -> Result<Vec<R>, Stop> {
        self.run(|worker| {
            let mut worklist = worklist.local(worker);
            let result = job(&mut worklist);
            unpoisoned(self.stats.lock()).steals[worker.0] += worklist.steals();
            result
        })
    }

    pub fn take_stats(&self) -> TeamStats {
        std::mem::replace(&mut *unpoisoned(self.stats.lock()), TeamStats::new(self.size()))
    }
}

/// The CPU time of the calling thread.
fn cpu_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` is valid for the one write that the call makes.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &raw mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}
