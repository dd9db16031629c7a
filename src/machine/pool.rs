//! Threads that all run the same job, and then wait for the next.
//!
//! In a general pool such as rayon's, an idle thread searches every other's queue for tasks, so a
//! barrier costs the square of their number. These threads look only at their own inbox.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, JoinHandle};
use std::{io, mem};

use crossbeam_utils::sync::WaitGroup;

use super::addresses;
use super::sync::unpoisoned;

/// How often a thread with a CPU of its own looks for the next job before it sleeps. It yields in
/// between, because the thread that sends the job has no CPU of its own.
const SPINS: usize = 32;

type Job<'a> = &'a (dyn Fn(usize) + Sync);

/// A job, and what to drop when it is done.
type Task = (Job<'static>, WaitGroup);

pub(super) struct Pool {
    inboxes: Vec<Sender<Task>>,
    threads: Vec<JoinHandle<()>>,
}

impl Pool {
    /// Starts a thread for each of the `preparations`, which it runs first.
    pub(super) fn new(
        preparations: impl Iterator<Item = impl FnOnce() + Send + 'static>,
        may_spin: bool,
    ) -> io::Result<Self> {
        let mut pool = Self { inboxes: Vec::new(), threads: Vec::new() };
        for (index, prepare) in preparations.enumerate() {
            let (sender, inbox) = channel();
            pool.threads.push(addresses::spawn(format!("worker {index}"), move || {
                prepare();
                while let Some((job, done)) = receive(&inbox, may_spin) {
                    job(index);
                    drop(done);
                }
            })?);
            pool.inboxes.push(sender);
        }
        Ok(pool)
    }

    /// Runs `job` on every thread with its number, and waits for them all.
    ///
    /// The job must not panic, and must not use the pool itself.
    pub(super) fn broadcast<R: Send>(&self, job: impl Fn(usize) -> R + Sync) -> Vec<R> {
        let results: Vec<Mutex<Option<R>>> =
            self.threads.iter().map(|_| Mutex::default()).collect();
        let job = |index: usize| *unpoisoned(results[index].lock()) = Some(job(index));
        // SAFETY: a thread calls the job only while it holds its share of `running`. Nothing from
        // here to the wait for all the shares can return or unwind, so the job outlives the calls.
        let job = unsafe { mem::transmute::<Job<'_>, Job<'static>>(&job) };
        let running = WaitGroup::new();
        for inbox in &self.inboxes {
            // A thread that has died shows below, by its missing result.
            let _ = inbox.send((job, running.clone()));
        }
        running.wait();
        let results = results.into_iter().map(|result| unpoisoned(result.into_inner()));
        results.map(|result| result.expect("no worker dies")).collect()
    }
}

/// The next task, or `None` once the pool is dropped.
fn receive(inbox: &Receiver<Task>, may_spin: bool) -> Option<Task> {
    for _ in 0..if may_spin { SPINS } else { 0 } {
        match inbox.try_recv() {
            Ok(task) => return Some(task),
            Err(_) => thread::yield_now(),
        }
    }
    inbox.recv().ok()
}

impl Drop for Pool {
    /// Waits for the threads, so that the next team has the room of their stacks.
    fn drop(&mut self) {
        self.inboxes.clear();
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn every_job_runs_on_all_the_same_threads_at_once() {
        for may_spin in [false, true] {
            let pool = Pool::new((0..5).map(|_| || ()), may_spin).unwrap();
            let expected: Vec<_> = pool.threads.iter().map(|t| t.thread().id()).zip(0..).collect();
            for _ in 0..20 {
                let barrier = Barrier::new(5);
                let seen = pool.broadcast(|index| {
                    barrier.wait();
                    (thread::current().id(), index)
                });
                assert_eq!(seen, expected);
            }
        }
    }
}
