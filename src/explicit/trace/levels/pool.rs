//! Workers that stay in one parallel section for many jobs, and so keep their clients of the store.

use std::sync::{Barrier, Mutex};

use crate::explicit::search::CALLER;
use crate::machine::sync::unpoisoned;
use crate::machine::{Stop, Team, WorkerId, catch_stop};

/// Has all workers do a job, the leader with the context that it passes, and waits for them.
pub type RunOnAll<'a, T, J> = &'a dyn Fn(&mut T, J) -> Result<(), Stop>;

/// Runs `lead` on one worker, while the others sleep until it has them all `work`.
pub fn with_pool<T, J: Clone + Send>(
    team: &Team<'_>,
    new_context: impl Fn(WorkerId) -> T + Sync,
    work: impl Fn(&mut T, J) -> Result<(), Stop> + Sync,
    lead: impl Fn(&mut T, RunOnAll<'_, T, J>) -> Result<(), Stop> + Sync,
) -> Result<(), Stop> {
    let (barrier, posted_job, failure) =
        (Barrier::new(team.size()), Mutex::new(None), Mutex::new(None));
    let post = |job: Option<J>| {
        *unpoisoned(posted_job.lock()) = job;
        barrier.wait();
    };
    let next_job = || {
        barrier.wait();
        unpoisoned(posted_job.lock()).clone()
    };
    // Nothing may unwind past a barrier, or the others would wait there for ever.
    let take_part = |part: &mut dyn FnMut() -> Result<(), Stop>| {
        if let Err(stop) = catch_stop(part) {
            unpoisoned(failure.lock()).get_or_insert(stop);
        }
        barrier.wait();
    };
    let run_on_all = |context: &mut T, job: J| {
        post(Some(job.clone()));
        take_part(&mut || work(context, job.clone()));
        unpoisoned(failure.lock()).take().map_or(Ok(()), Err)
    };
    let sections = team.run(|worker| {
        if worker == CALLER {
            let result = catch_stop(|| lead(&mut new_context(worker), &run_on_all));
            post(None);
            return result;
        }
        let mut context = None;
        while let Some(job) = next_job() {
            take_part(&mut || {
                work(context.get_or_insert_with(|| new_context(worker)), job.clone())
            });
        }
        Ok(())
    });
    sections.map(drop)
}
