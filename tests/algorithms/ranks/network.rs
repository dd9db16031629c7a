//! A stand-in for MPI among the threads of one process, which delays and reorders messages.

use std::sync::{Arc, Mutex};
use std::thread;

use dvecheck::internals::machine::ranks::{Ranks, Transport, VERSION};
use fastrand::Rng;

pub struct Network {
    rng: Rng,
    /// A message waits for fewer polls than two to a power of up to this.
    delay_bits: u32,
    /// For each rank, the messages on their way to it.
    queues: Vec<Vec<Letter>>,
}

struct Letter {
    from: usize,
    words: Vec<u64>,
    polls_to_wait: u32,
}

struct Port {
    rank: usize,
    network: Arc<Mutex<Network>>,
}

impl Network {
    pub fn new(ranks: usize, seed: u64) -> Arc<Mutex<Self>> {
        let queues = (0..ranks).map(|_| Vec::new()).collect();
        Arc::new(Mutex::new(Self { rng: Rng::with_seed(seed), delay_bits: 2, queues }))
    }

    pub fn reset(&mut self, seed: u64, delay_bits: u32) {
        (self.rng, self.delay_bits) = (Rng::with_seed(seed), delay_bits);
    }
}

impl Transport for Port {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.network.lock().unwrap().queues.len()
    }

    fn send(&mut self, to: usize, words: Vec<u64>) {
        let Network { rng, delay_bits, queues } = &mut *self.network.lock().unwrap();
        let bits = rng.u32(..=*delay_bits);
        queues[to].push(Letter { from: self.rank, words, polls_to_wait: rng.u32(..1 << bits) });
    }

    fn receive(&mut self) -> Option<(usize, Vec<u64>)> {
        let Network { rng, queues, .. } = &mut *self.network.lock().unwrap();
        let queue = &mut queues[self.rank];
        let due: Vec<usize> = (0..queue.len()).filter(|&at| queue[at].polls_to_wait == 0).collect();
        let Some(at) = rng.choice(due) else {
            queue.iter_mut().for_each(|letter| letter.polls_to_wait -= 1);
            return None;
        };
        let letter = queue.swap_remove(at);
        Some((letter.from, letter.words))
    }
}

/// Runs `job` for each item at once, each on a thread of its own.
pub fn in_parallel<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    job: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    thread::scope(|scope| {
        let threads: Vec<_> = items.into_iter().map(|item| scope.spawn(|| job(item))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

pub fn join(network: &Arc<Mutex<Network>>, rank: usize, version: &str) -> Result<Ranks, String> {
    Ranks::join(Box::new(Port { rank, network: Arc::clone(network) }), version)
}

/// Runs `job` on each of so many ranks, and gives their results.
pub fn on_ranks<R: Send>(count: usize, seed: u64, job: impl Fn(Ranks) -> R + Sync) -> Vec<R> {
    let network = Network::new(count, seed);
    in_parallel(0..count, |rank| job(join(&network, rank, VERSION).unwrap()))
}
