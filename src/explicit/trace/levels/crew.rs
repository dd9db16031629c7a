//! Workers that stay in one parallel section for many jobs, and so keep their clients of the store.

use std::sync::{Barrier, Mutex};

use crate::explicit::search::CALLER;
use crate::machine::sync::unpoisoned;
use crate::machine::{Stop, Team, WorkerId, catch_stop};

/// Has all workers do a job, the leader with the tools that it passes, and waits for them.
pub type Muster<'a, T, J> = &'a dyn Fn(&mut T, J) -> Result<(), Stop>;

/// Runs `lead` on one worker, while the others sleep until it musters them to `work`.
pub fn with_crew<T, J: Clone + Send>(
    team: &Team<'_>,
    equip: impl Fn(WorkerId) -> T + Sync,
    work: impl Fn(&mut T, J) -> Result<(), Stop> + Sync,
    lead: impl Fn(&mut T, Muster<'_, T, J>) -> Result<(), Stop> + Sync,
) -> Result<(), Stop> {
    let (barrier, order, failure) = (Barrier::new(team.size()), Mutex::new(None), Mutex::new(None));
    let announce = |job: Option<J>| {
        *unpoisoned(order.lock()) = job;
        barrier.wait();
    };
    let next_order = || {
        barrier.wait();
        unpoisoned(order.lock()).clone()
    };
    // Nothing may unwind past a barrier, or the others would wait there for ever.
    let take_part = |part: &mut dyn FnMut() -> Result<(), Stop>| {
        if let Err(stop) = catch_stop(part) {
            unpoisoned(failure.lock()).get_or_insert(stop);
        }
        barrier.wait();
    };
    let muster = |tools: &mut T, job: J| {
        announce(Some(job.clone()));
        take_part(&mut || work(tools, job.clone()));
        unpoisoned(failure.lock()).take().map_or(Ok(()), Err)
    };
    let sections = team.run(|worker| {
        if worker == CALLER {
            let result = catch_stop(|| lead(&mut equip(worker), &muster));
            announce(None);
            return result;
        }
        let mut tools = None;
        while let Some(job) = next_order() {
            take_part(&mut || work(tools.get_or_insert_with(|| equip(worker)), job.clone()));
        }
        Ok(())
    });
    sections.map(drop)
}
