//! The transport of an MPI job. No other file names the `mpi` crate.

use std::collections::VecDeque;
use std::iter::repeat_with;
use std::mem;

use mpi::Threading;
use mpi::environment::Universe;
use mpi::request::{Request, StaticScope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Equivalence, Source};

use super::Transport;

pub struct Mpi {
    world: SimpleCommunicator,
    /// For each rank, the messages on their way to it.
    sends: Vec<VecDeque<Transfer>>,
    /// The messages that have begun to arrive. A long one must not hold up those after it.
    arrivals: VecDeque<Transfer>,
    /// Dropping it finalises MPI, which waits for all ranks.
    universe: Option<Universe>,
}

// SAFETY: from the level `Serialized` on, any thread may use MPI's handles, though only one at a time.
// All calls go through the one value of this type, which is not `Sync`.
unsafe impl Send for Mpi {}

/// A message whose words are on loan to MPI until the request is complete.
struct Transfer {
    peer: usize,
    request: Request<'static, [u64]>,
    words: *mut [u64],
}

impl Mpi {
    pub fn start() -> Result<Self, String> {
        // MPI may set these variables itself.
        let launched = launched_processes();
        // `Serialized` is all that is used, but Open MPI over UCX long took it for one thread.
        let (universe, threading) = mpi::initialize_with_threading(Threading::Multiple)
            .ok_or("this process has started MPI before, and can do so only once")?;
        if threading < Threading::Serialized {
            return Err("this MPI library does not offer MPI_THREAD_SERIALIZED".to_owned());
        }
        let world = universe.world();
        if let (1, Some((variable, processes @ 2..))) = (world.size(), launched) {
            return Err(format!(
                "{variable} says that {processes} processes were launched, but MPI has only this \
                 one, so each would do the whole search; use the launcher of the MPI library that \
                 dvecheck was built with, or give srun the --mpi that suits it"
            ));
        }
        let sends = repeat_with(VecDeque::new).take(world.size() as usize).collect();
        Ok(Self { sends, arrivals: VecDeque::new(), world, universe: Some(universe) })
    }

    fn free_what_was_sent(&mut self) {
        for queue in &mut self.sends {
            while take_complete(queue).is_some() {}
        }
    }
}

/// How many processes the launcher has started, and the variable that says so.
///
/// Slurm's comes last: an `mpirun` within a job inherits it, or sets it to the number of its nodes.
fn launched_processes() -> Option<(&'static str, usize)> {
    let read = |variable| Some((variable, std::env::var(variable).ok()?.parse().ok()?));
    ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"].into_iter().find_map(read)
}

/// The peer and the words of the first transfer, if it is complete.
fn take_complete(queue: &mut VecDeque<Transfer>) -> Option<(usize, Vec<u64>)> {
    let Transfer { peer, request, words } = queue.pop_front()?;
    match request.test() {
        // SAFETY: the pointer came from a box, and the loan has ended with the request.
        Ok(_) => Some((peer, unsafe { Box::from_raw(words) }.into_vec())),
        Err(request) => {
            queue.push_front(Transfer { peer, request, words });
            None
        }
    }
}

impl Transport for Mpi {
    fn rank(&self) -> usize {
        self.world.rank() as usize
    }

    fn ranks(&self) -> usize {
        self.sends.len()
    }

    fn send(&mut self, to: usize, words: Vec<u64>) {
        let words = Box::into_raw(words.into_boxed_slice());
        // SAFETY: only `take_complete` touches the words again, once the request is gone.
        let loan: &'static [u64] = unsafe { &*words };
        let request = self.world.process_at_rank(to as i32).immediate_send(StaticScope, loan);
        self.sends[to].push_back(Transfer { peer: to, request, words });
    }

    fn receive(&mut self) -> Option<(usize, Vec<u64>)> {
        self.free_what_was_sent();
        while let Some((message, status)) = self.world.any_process().immediate_matched_probe() {
            let len = status.count(u64::equivalent_datatype()) as usize;
            let words = Box::into_raw(vec![0; len].into_boxed_slice());
            // SAFETY: as in `send`.
            let loan: &'static mut [u64] = unsafe { &mut *words };
            let request = message.immediate_matched_receive_into(StaticScope, loan);
            self.arrivals.push_back(Transfer {
                peer: status.source_rank() as usize,
                request,
                words,
            });
        }
        for _ in 0..self.arrivals.len() {
            match take_complete(&mut self.arrivals) {
                None => self.arrivals.rotate_left(1),
                complete => return complete,
            }
        }
        None
    }

    fn is_sending(&self) -> bool {
        self.sends.iter().any(|queue| !queue.is_empty())
    }

    /// The launcher ends the whole job once a process exits without finalising.
    fn abandon(&mut self) {
        let queues = self.sends.iter_mut().chain([&mut self.arrivals]);
        queues.flat_map(mem::take).for_each(mem::forget);
        mem::forget(self.universe.take());
    }
}
