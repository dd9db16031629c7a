//! Races several orders of the variables, since no heuristic wins on every model.
//!
//! Each order works in slices that double. Its *rank* is the number of others that had found more
//! states after as much work, and the better its rank, the larger its share. None is given up
//! while there is memory, so a slow starter can still win. Now and then the states of the leader
//! are sifted, and the order that this gives goes on from them, beside the old one.

use std::sync::{Arc, Mutex};

use dashu_int::UBig;

use super::diagram::{Layers, Level, Set};
use super::order::{Heuristic, Supports};
use super::pace::{Meter, Pace};
use super::reachable::Reachable;
use super::steps::Specification;
use super::system::System;
use super::threads::on_large_stacks;
use crate::dve::Model;
use crate::machine::sync::unpoisoned;
use crate::machine::{Stop, catch_stop};

/// Some tens of milliseconds.
const FIRST_SLICE: u64 = 1 << 20;

/// Sifting follows one slice in so many, and may take the work of so many such slices.
const SIFTING_PERIOD: usize = 3;
const SIFTING_SLICES: u64 = 3;

/// Says whether a set of reachable states is enough for an answer.
pub type Settles<'s> = &'s (dyn Fn(&mut System<'_>, &Set) -> bool + Sync);

pub struct Race<'a> {
    problem: Problem<'a>,
    board: Board<'a>,
}

/// What is the same for every order.
struct Problem<'a> {
    model: &'a Model,
    specification: Specification,
    supports: Supports,
    pace: Arc<Pace<'a>>,
}

struct Board<'a> {
    entrants: Vec<Entrant<'a>>,
    /// The entrant that has an answer, or why there is none.
    result: Option<Result<usize, Stop>>,
}

struct Entrant<'a> {
    /// Empty while a thread works on it, and once it has dropped out.
    stage: Option<Stage<'a>>,
    /// The states that it had found after each slice.
    found: Vec<UBig>,
}

enum Stage<'a> {
    Planned(Heuristic),
    /// The states of another order, and the level that each variable has there.
    Unsifted(Layers, Vec<Level>),
    Searching(Box<Reachable<'a>>),
}

impl<'a> Race<'a> {
    pub fn new(
        model: &'a Model,
        specification: Specification,
        pace: &Arc<Pace<'a>>,
        heuristics: Vec<Heuristic>,
    ) -> Self {
        let supports = Supports::new(model, &specification, &Meter::new(pace));
        let entrant =
            |heuristic| Entrant { stage: Some(Stage::Planned(heuristic)), found: Vec::new() };
        let board = Board { entrants: heuristics.into_iter().map(entrant).collect(), result: None };
        Self { problem: Problem { model, specification, supports, pace: Arc::clone(pace) }, board }
    }

    pub fn specification(&self) -> &Specification {
        &self.problem.specification
    }

    pub fn is_complete(&mut self) -> bool {
        self.board.first_with_enough(None).is_some()
    }

    /// Goes on until some order has all the states, or enough of them for `settles`.
    pub fn run(
        &mut self,
        threads: usize,
        settles: Option<Settles<'_>>,
    ) -> Result<&mut Reachable<'a>, Stop> {
        let mut winner = loop {
            match self
                .board
                .first_with_enough(settles)
                .map_or_else(|| self.compete(threads, settles), Ok)
            {
                // The leader gets the memory of the others.
                Err(Stop::OutOfMemory)
                    if self.board.entrants.len() > 1 && !self.problem.pace.is_background() =>
                {
                    self.board.keep_only(self.board.leader().ok_or(Stop::OutOfMemory)?);
                    self.problem.pace.monitor.recheck();
                }
                result => break result?,
            }
        };
        if let Some(complete) = self.board.first_with_enough(None) {
            self.board.keep_only(complete);
            winner = 0;
        }
        Ok(self.board.entrants[winner].search().expect("a winner has searched"))
    }

    fn compete(&mut self, threads: usize, settles: Option<Settles<'_>>) -> Result<usize, Stop> {
        let (problem, threads) = (&self.problem, threads.min(self.board.entrants.len()));
        let board = Mutex::new(&mut self.board);
        on_large_stacks(problem.model, threads, || {
            loop {
                let Some((index, slice, mut stage)) = unpoisoned(board.lock()).take_next() else {
                    return Ok(());
                };
                let progress = catch_stop(|| Ok(problem.work_on(&mut stage, slice, settles)));
                let mut board = unpoisoned(board.lock());
                board.put_back(index, stage, progress);
                problem.pace.pause_all(board.result.is_some());
            }
        })?;
        problem.pace.pause_all(false);
        self.board.result.take().expect("the threads end only on a result")
    }
}

/// What a turn has brought an entrant.
enum Progress {
    Started,
    DroppedOut,
    /// With a copy of its states, if they are due to be sifted.
    Found(UBig, Option<(Layers, Vec<Level>)>),
    Enough,
}

impl<'a> Problem<'a> {
    fn start(&self, levels: Vec<Level>) -> Box<Reachable<'a>> {
        let system = System::new(self.model, &self.specification, levels, Meter::new(&self.pace));
        Box::new(Reachable::new(system, &self.specification.initial))
    }

    fn work_on(
        &self,
        stage: &mut Stage<'a>,
        slice: usize,
        settles: Option<Settles<'_>>,
    ) -> Progress {
        let first_slice = if self.pace.collects_always { 1 << 5 } else { FIRST_SLICE };
        let work = first_slice << slice.saturating_sub(1);
        let search = match stage {
            Stage::Planned(heuristic) => self.start(self.supports.levels(*heuristic)),
            Stage::Unsifted(layers, levels) => {
                let mut meter = Meter::new(&self.pace);
                meter.allow(SIFTING_SLICES * work / 2);
                if !layers.sift(&mut meter) {
                    return Progress::DroppedOut;
                }
                let moved = layers.levels();
                let mut search =
                    self.start(levels.iter().map(|&old| moved[old as usize]).collect());
                search.states = search.system.import(layers);
                search
            }
            Stage::Searching(search) => {
                search.advance(work, settles.is_some());
                let found = search.system.size(&search.states).0;
                self.pace.report_found(&found);
                if is_enough(search, settles) {
                    return Progress::Enough;
                }
                let Reachable { system, states, .. } = &mut **search;
                let is_due = slice > 0 && slice.is_multiple_of(SIFTING_PERIOD);
                return Progress::Found(
                    found,
                    is_due.then(|| (system.export(states), system.levels.clone())),
                );
            }
        };
        *stage = Stage::Searching(search);
        Progress::Started
    }
}

impl<'a> Board<'a> {
    /// The entrant that is most behind its share, with the number of its next slice.
    fn take_next(&mut self) -> Option<(usize, usize, Stage<'a>)> {
        let weighted_work = |&index: &usize| {
            let found = &self.entrants[index].found;
            let Some(last) = found.len().checked_sub(1) else { return 0 };
            let is_ahead = |other: &&Entrant<'_>| other.found.get(last) > found.get(last);
            (1 + self.entrants.iter().filter(is_ahead).count() as u64).pow(2) << last
        };
        let idle = (0..self.entrants.len()).filter(|&index| self.entrants[index].stage.is_some());
        let index = idle.min_by_key(weighted_work).filter(|_| self.result.is_none())?;
        Some((index, self.entrants[index].found.len(), self.entrants[index].stage.take()?))
    }

    fn put_back(&mut self, index: usize, stage: Stage<'a>, progress: Result<Progress, Stop>) {
        self.entrants[index].stage = Some(stage);
        match progress {
            // A slice that another's result has cut short says nothing of the order.
            _ if self.result.is_some() => {}
            Ok(Progress::Started) => {}
            Ok(Progress::DroppedOut) => {
                self.entrants[index] = Entrant { stage: None, found: Vec::new() }
            }
            Ok(Progress::Found(states, copy)) => {
                let slice = self.entrants[index].found.len();
                let is_record = self.entrants.iter().all(|it| it.found.get(slice) < Some(&states));
                self.entrants[index].found.push(states);
                if let Some((layers, levels)) = copy.filter(|_| is_record) {
                    let found = self.entrants[index].found.clone();
                    self.entrants
                        .push(Entrant { stage: Some(Stage::Unsifted(layers, levels)), found });
                }
            }
            Ok(Progress::Enough) => self.result = Some(Ok(index)),
            Err(stop) => self.result = Some(Err(stop)),
        }
    }

    fn first_with_enough(&mut self, settles: Option<Settles<'_>>) -> Option<usize> {
        self.entrants.iter_mut().position(|it| it.search().is_some_and(|it| is_enough(it, settles)))
    }

    /// The search that has found the most states.
    fn leader(&self) -> Option<usize> {
        let is_searching =
            |&index: &usize| matches!(self.entrants[index].stage, Some(Stage::Searching(_)));
        (0..self.entrants.len())
            .filter(is_searching)
            .max_by_key(|&it| self.entrants[it].found.last())
    }

    fn keep_only(&mut self, entrant: usize) {
        self.entrants.swap(0, entrant);
        self.entrants.truncate(1);
    }
}

impl<'a> Entrant<'a> {
    fn search(&mut self) -> Option<&mut Reachable<'a>> {
        if let Some(Stage::Searching(search)) = &mut self.stage { Some(search) } else { None }
    }
}

fn is_enough(search: &mut Reachable<'_>, settles: Option<Settles<'_>>) -> bool {
    let Reachable { system, states, near, is_complete, .. } = search;
    *is_complete || settles.is_some_and(|settles| settles(system, near) || settles(system, states))
}
