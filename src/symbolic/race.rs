//! Races several orders of the variables, since no heuristic wins on every model.
//!
//! Each order works in slices that double. Its *rank* is the number of others that had found more
//! states after as much work, and the better its rank, the larger its share. None is ever given up
//! while there is memory, so a slow starter can still win.

use std::sync::{Arc, Mutex};
use std::thread;

use dashu_int::UBig;

use super::diagram::Set;
use super::engine::SymbolicOptions;
use super::order::{Heuristic, Supports};
use super::pace::{Meter, Pace};
use super::reachable::Reachable;
use super::steps::Specification;
use super::system::System;
use super::term::MOST_DEPTH;
use crate::dve::Model;
use crate::machine::sync::unpoisoned;
use crate::machine::{Stop, addresses, catch_stop};

/// Some tens of milliseconds.
const FIRST_SLICE: u64 = 1 << 20;

/// The bytes of stack for each level of a diagram, and for each of a term.
const FRAME: usize = 1 << 10;

/// Says whether a set of reachable states is enough for an answer.
pub type Settles<'s> = &'s (dyn Fn(&mut System<'_>, &Set) -> bool + Sync);

pub struct Race<'a> {
    model: &'a Model,
    pub specification: Specification,
    pace: Arc<Pace<'a>>,
    supports: Supports,
    entrants: Vec<Entrant<'a>>,
}

struct Entrant<'a> {
    heuristic: Heuristic,
    /// Empty before its first slice, and during each.
    search: Option<Reachable<'a>>,
    is_running: bool,
    /// The states that it had found after each slice.
    found: Vec<UBig>,
}

/// What the threads of one run share.
struct Board<'r, 'a> {
    entrants: &'r mut Vec<Entrant<'a>>,
    /// The entrant that has an answer, or why there is none.
    result: Option<Result<usize, Stop>>,
}

/// Runs a job on a thread whose stack has room for the diagrams of a model.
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

impl<'a> Race<'a> {
    pub fn new(
        model: &'a Model,
        specification: Specification,
        pace: &Arc<Pace<'a>>,
        options: SymbolicOptions,
    ) -> Self {
        let supports = Supports::new(model, &specification, &Meter::new(pace));
        let heuristics = match options.shuffle {
            Some(seed) => vec![Heuristic::shuffle(seed)],
            None => Heuristic::portfolio(options.workers),
        };
        let entrant =
            |heuristic| Entrant { heuristic, search: None, is_running: false, found: Vec::new() };
        let entrants = heuristics.into_iter().map(entrant).collect();
        Self { model, specification, pace: Arc::clone(pace), supports, entrants }
    }

    pub fn is_complete(&self) -> bool {
        self.entrants.iter().flat_map(|it| &it.search).any(|search| search.is_complete)
    }

    /// Goes on until some order has all the states, or enough of them for `settles`.
    pub fn run(
        &mut self,
        threads: usize,
        settles: Option<Settles<'_>>,
    ) -> Result<&mut Reachable<'a>, Stop> {
        let is_settled = |entrant: &mut Entrant<'a>| {
            entrant.search.as_mut().is_some_and(|it| is_enough(it, settles))
        };
        let mut winner = self.entrants.iter_mut().position(is_settled);
        while winner.is_none() {
            match self.compete(threads, settles) {
                // The leader gets the memory of the others.
                Err(Stop::OutOfMemory) if self.entrants.len() > 1 && !self.pace.is_background() => {
                    let leader =
                        (0..self.entrants.len()).max_by_key(|&it| self.entrants[it].found.last());
                    self.keep_only(leader.unwrap_or_default());
                    self.pace.monitor.recheck();
                }
                result => winner = Some(result?),
            }
        }
        let mut winner = winner.unwrap_or_default();
        if self.is_complete() {
            let is_complete =
                |it: &Entrant<'_>| it.search.as_ref().is_some_and(|it| it.is_complete);
            self.keep_only(self.entrants.iter().position(is_complete).unwrap_or_default());
            winner = 0;
        }
        Ok(self.entrants[winner].search.as_mut().expect("a winner has searched"))
    }

    fn keep_only(&mut self, entrant: usize) {
        self.entrants.swap(0, entrant);
        self.entrants.truncate(1);
    }

    fn compete(&mut self, threads: usize, settles: Option<Settles<'_>>) -> Result<usize, Stop> {
        let Self { model, specification, pace, supports, entrants } = self;
        let threads = threads.min(entrants.len());
        let board = Mutex::new(Board { entrants, result: None });
        let first_slice = if pace.collects_always { 1 << 5 } else { FIRST_SLICE };
        on_large_stacks(model, threads, || {
            loop {
                let Some((index, heuristic, slices, mut search)) = unpoisoned(board.lock()).next()
                else {
                    return Ok(());
                };
                let outcome = catch_stop(|| {
                    let search = search.get_or_insert_with(|| {
                        let (meter, levels) = (Meter::new(pace), supports.levels(heuristic));
                        Reachable::new(
                            System::new(model, specification, levels, meter),
                            &specification.initial,
                        )
                    });
                    search.advance(first_slice << slices.saturating_sub(1), settles.is_some());
                    let is_enough = is_enough(search, settles);
                    Ok((search.system.size(&search.states).0, is_enough))
                });
                let mut board = unpoisoned(board.lock());
                let entrant = &mut board.entrants[index];
                (entrant.search, entrant.is_running) = (search, false);
                match outcome {
                    Ok((found, is_enough)) => {
                        pace.report_found(&found);
                        // A slice that another's answer cut short says nothing of the order.
                        if board.result.is_none() {
                            board.entrants[index].found.push(found);
                            board.result = is_enough.then_some(Ok(index));
                        }
                    }
                    Err(stop) => _ = board.result.get_or_insert(Err(stop)),
                }
                pace.pause_all(board.result.is_some());
            }
        })?;
        pace.pause_all(false);
        unpoisoned(board.into_inner()).result.expect("the threads end only on a result")
    }
}

impl<'a> Board<'_, 'a> {
    /// The entrant that is most behind its share, with its heuristic, its slices and its search.
    fn next(&mut self) -> Option<(usize, Heuristic, usize, Option<Reachable<'a>>)> {
        let weighted_work = |&index: &usize| {
            let found = &self.entrants[index].found;
            let Some(last) = found.len().checked_sub(1) else { return 0 };
            let is_ahead = |other: &&Entrant<'_>| other.found.get(last) > found.get(last);
            (1 + self.entrants.iter().filter(is_ahead).count() as u64).pow(2) << last
        };
        let idle = (0..self.entrants.len()).filter(|&index| !self.entrants[index].is_running);
        let index = idle.min_by_key(weighted_work).filter(|_| self.result.is_none())?;
        let entrant = &mut self.entrants[index];
        entrant.is_running = true;
        Some((index, entrant.heuristic, entrant.found.len(), entrant.search.take()))
    }
}

fn is_enough(search: &mut Reachable<'_>, settles: Option<Settles<'_>>) -> bool {
    let Reachable { system, states, near, is_complete, .. } = search;
    *is_complete || settles.is_some_and(|settles| settles(system, near) || settles(system, states))
}
