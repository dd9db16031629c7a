//! A worklist shared by stealing, which knows when all its work is done.
//!
//! Items travel in blocks, so a deque is touched once for hundreds of them. A worker with nothing
//! to do goes to sleep under one lock. Only a worker that is awake can make work, and it sleeps
//! only with its own deque empty. So when the last one falls asleep and no message is waiting,
//! the work is done. That holds whatever thieves see, so they may go by mere hints.

use std::iter::{from_fn, once, repeat_with};
use std::mem;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam_deque::{Injector, Steal, Stealer, Worker};
use crossbeam_utils::CachePadded;

use super::WorkerId;
use super::sync::{
    AtomicBool, AtomicU64, AtomicUsize, Condvar, Mutex, MutexGuard, spin_loop, unpoisoned,
};

/// The items in a full block.
const BLOCK: usize = 512;

/// Fewer items than this are done sooner than they are handed over.
const WORTH_SHARING: usize = 16;

/// How often a worker with a CPU of its own tries to steal before it sleeps: some tens of
/// microseconds. It does not yield meanwhile, which on a busy machine would cost a time slice.
const SPINS: usize = 1000;

/// A set of workers, in which each adds and removes only itself. It publishes no other data.
struct WorkerSet(Vec<CachePadded<AtomicU64>>);

impl WorkerSet {
    fn new(workers: usize) -> Self {
        Self(repeat_with(CachePadded::default).take(workers.div_ceil(64)).collect())
    }

    fn toggle(&self, worker: WorkerId) {
        self.0[worker.0 / 64].fetch_xor(1 << (worker.0 % 64), Relaxed);
    }

    /// The other members, from the one after `worker` round to the one before it.
    fn after(&self, worker: WorkerId) -> impl Iterator<Item = usize> {
        let (home, own) = (worker.0 / 64, 1u64 << (worker.0 % 64));
        let elsewhere = (home + 1..self.0.len()).chain(0..home).map(|word| (word, u64::MAX));
        let parts = once((home, !(own | (own - 1)))).chain(elsewhere).chain([(home, own - 1)]);
        parts.flat_map(|(word, mask)| {
            let mut bits = self.0[word].load(Relaxed) & mask;
            from_fn(move || {
                let bit = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
                bits &= bits - 1;
                Some(word * 64 + bit)
            })
        })
    }
}

pub struct Worklist<T, M> {
    deques: Vec<Mutex<Option<Worker<Vec<T>>>>>,
    stealers: Vec<Stealer<Vec<T>>>,
    /// The workers whose deques may hold a block. Thieves try no others.
    with_work: WorkerSet,
    mailboxes: Vec<Injector<M>>,
    spins: usize,
    asleep: Mutex<Vec<bool>>,
    wakeups: Vec<Condvar>,
    /// The number of `true`s in `asleep`. Written under its lock; a stale read costs only time.
    sleepers: AtomicUsize,
    /// The workers that are looking for work or asleep: a hint to share.
    idle: CachePadded<AtomicUsize>,
    /// Written under the lock of `asleep`, so that no sleeper misses it.
    closed: AtomicBool,
}

impl<T, M> Worklist<T, M> {
    /// With `may_spin`, idle workers keep looking for a moment before they sleep.
    pub fn new(workers: usize, may_spin: bool) -> Self {
        Self::with_order(workers, may_spin, Worker::new_fifo)
    }

    /// A list on which each worker's own blocks form a stack. Thieves still take the oldest.
    pub fn newest_first(workers: usize, may_spin: bool) -> Self {
        Self::with_order(workers, may_spin, Worker::new_lifo)
    }

    fn with_order(workers: usize, may_spin: bool, deque: fn() -> Worker<Vec<T>>) -> Self {
        let deques: Vec<Worker<Vec<T>>> = repeat_with(deque).take(workers).collect();
        Self {
            stealers: deques.iter().map(Worker::stealer).collect(),
            deques: deques.into_iter().map(|deque| Mutex::new(Some(deque))).collect(),
            with_work: WorkerSet::new(workers),
            mailboxes: repeat_with(Injector::new).take(workers).collect(),
            spins: if may_spin && workers > 1 { SPINS / workers.div_ceil(64) } else { 0 },
            asleep: Mutex::new(vec![false; workers]),
            wakeups: repeat_with(Condvar::new).take(workers).collect(),
            sleepers: AtomicUsize::new(0),
            idle: CachePadded::new(AtomicUsize::new(0)),
            closed: AtomicBool::new(false),
        }
    }

    /// A worker's only access to the list. Dropping it closes the list for all.
    pub fn local(&self, worker: WorkerId) -> LocalWorklist<'_, T, M> {
        let deque = unpoisoned(self.deques[worker.0].lock()).take();
        let deque = deque.expect("each worker takes one worklist");
        LocalWorklist { list: self, worker, deque, newest: Vec::new(), is_listed: false, steals: 0 }
    }

    fn lock(&self) -> MutexGuard<'_, Vec<bool>> {
        unpoisoned(self.asleep.lock())
    }

    fn wake(&self, asleep: &mut [bool], worker: usize) {
        if mem::take(&mut asleep[worker]) {
            self.sleepers.fetch_sub(1, Relaxed);
            self.wakeups[worker].notify_one();
        }
    }

    fn close(&self, asleep: &mut [bool]) {
        self.closed.store(true, Relaxed);
        (0..asleep.len()).for_each(|worker| self.wake(asleep, worker));
    }

    fn sleep(&self, worker: WorkerId) {
        let mut asleep = self.lock();
        if self.closed.load(Relaxed) {
            return;
        }
        asleep[worker.0] = true;
        if self.sleepers.fetch_add(1, Relaxed) + 1 == asleep.len() {
            // Every sender has taken the lock since it sent, so no message can hide.
            match self.mailboxes.iter().position(|mailbox| !mailbox.is_empty()) {
                Some(addressee) => self.wake(&mut asleep, addressee),
                None => self.close(&mut asleep),
            }
        }
        while asleep[worker.0] {
            asleep = unpoisoned(self.wakeups[worker.0].wait(asleep));
        }
    }
}

/// One worker's access to a worklist of items `T` and messages `M`.
pub struct LocalWorklist<'a, T, M = ()> {
    list: &'a Worklist<T, M>,
    worker: WorkerId,
    deque: Worker<Vec<T>>,
    /// Items that do not fill a block yet, and that no thief can see.
    newest: Vec<T>,
    /// Whether this worker is in the list's `with_work`.
    is_listed: bool,
    steals: u64,
}

impl<T, M> LocalWorklist<'_, T, M> {
    pub fn worker(&self) -> WorkerId {
        self.worker
    }

    pub fn steals(&self) -> u64 {
        self.steals
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        self.newest.push(item);
        if self.newest.len() == BLOCK {
            let block = mem::replace(&mut self.newest, Vec::with_capacity(BLOCK));
            self.publish(block);
        }
    }

    /// Tells the thieves whether there is anything to steal here.
    fn advertise(&mut self) {
        if self.is_listed == self.deque.is_empty() {
            self.is_listed = !self.is_listed;
            self.list.with_work.toggle(self.worker);
        }
    }

    fn publish(&mut self, block: Vec<T>) {
        self.deque.push(block);
        self.advertise();
        if self.list.sleepers.load(Relaxed) > 0 {
            let mut asleep = self.list.lock();
            if let Some(sleeper) = asleep.iter().position(|&sleeps| sleeps) {
                self.list.wake(&mut asleep, sleeper);
            }
        }
    }

    /// Replaces `block` with this worker's oldest block, or on a stack its newest, if it has any.
    pub fn take(&mut self, block: &mut Vec<T>) -> bool {
        if self.list.closed.load(Relaxed) {
            return false;
        }
        // Even on a stack the unfinished block comes last, or batches would dwindle to single
        // items.
        if let Some(next) = self.deque.pop() {
            *block = next;
        } else {
            block.clear();
            mem::swap(block, &mut self.newest);
        }
        let has_spare = block.len() >= 2 * WORTH_SHARING && self.deque.is_empty();
        if has_spare && self.list.idle.load(Relaxed) > 0 {
            self.publish(block.split_off(block.len() / 2));
        }
        self.advertise();
        !block.is_empty()
    }

    /// Waits for items or a message, once [`Self::take`] has failed. False when the list closes.
    pub fn wait(&mut self) -> bool {
        let list = self.list;
        list.idle.fetch_add(1, Relaxed);
        let mut tries = 0;
        while !list.closed.load(Relaxed)
            && list.mailboxes[self.worker.0].is_empty()
            && !self.steal()
        {
            tries += 1;
            if tries <= list.spins {
                spin_loop();
            } else {
                list.sleep(self.worker);
                tries = 0;
            }
        }
        list.idle.fetch_sub(1, Relaxed);
        !list.closed.load(Relaxed)
    }

    /// Like [`Self::wait`], where work may also come from outside. This worker stays awake, which
    /// keeps the list open, and asks `poll` until that has the answer. It tells `poll` whether
    /// all the others sleep, in which case the list is empty.
    pub fn wait_polling(&mut self, mut poll: impl FnMut(bool) -> Option<bool>) -> bool {
        let list = self.list;
        list.idle.fetch_add(1, Relaxed);
        let answer = loop {
            if list.closed.load(Relaxed) || self.steal() {
                break !list.closed.load(Relaxed);
            }
            let others_sleep = list.lock().iter().filter(|&&sleeps| !sleeps).count() == 1;
            if let Some(answer) = poll(others_sleep) {
                break answer;
            }
        };
        list.idle.fetch_sub(1, Relaxed);
        answer
    }

    /// Moves blocks from another deque to ours. Neighbours come first: they share our node.
    fn steal(&mut self) -> bool {
        let list = self.list;
        let mut victims = list.with_work.after(self.worker).map(|victim| &list.stealers[victim]);
        // Even a failed theft enters crossbeam's epoch, which now and then visits every thread.
        let stolen = victims
            .any(|victim| !victim.is_empty() && victim.steal_batch(&self.deque).is_success());
        self.steals += u64::from(stolen);
        stolen
    }

    pub fn send(&self, addressee: WorkerId, message: M) {
        self.list.mailboxes[addressee.0].push(message);
        if self.list.sleepers.load(Relaxed) > 0 {
            self.list.wake(&mut self.list.lock(), addressee.0);
        }
    }

    pub fn receive(&self) -> Option<M> {
        repeat_with(|| self.list.mailboxes[self.worker.0].steal())
            .find(|attempt| !attempt.is_retry())
            .and_then(Steal::success)
    }
}

impl<T, M> Drop for LocalWorklist<'_, T, M> {
    fn drop(&mut self) {
        self.list.close(&mut self.list.lock());
    }
}
