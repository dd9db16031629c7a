//! The operations on diagrams and terms recurse, so they run on threads that have room for that.

use std::thread;

use super::term::MOST_DEPTH;
use crate::dve::Model;
use crate::machine::{Stop, addresses, catch_stop};

/// The bytes of stack for each level of a diagram, and for each of a term.
const FRAME: usize = 1 << 10;

/// Runs a job once on each of some threads, or on as many as can be had.
pub fn on_large_stacks<R: Send>(
    model: &Model,
    threads: usize,
    job: impl Fn() -> Result<R, Stop> + Sync,
) -> Result<R, Stop> {
    let levels = model.initial.len() + model.processes.len();
    let stack = FRAME * (2 * levels + MOST_DEPTH as usize);
    thread::scope(|scope| {
        let spawn = |_| addresses::spawn_scoped(scope, "symbolic", stack, || catch_stop(&job)).ok();
        let started: Vec<_> = (0..threads).map_while(spawn).collect();
        let results = started.into_iter().filter_map(|thread| thread.join().ok());
        results.reduce(Result::and).unwrap_or(Err(Stop::OutOfMemory))
    })
}
