//! One pass over one level, which any number of workers can share.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, OnceLock};

use super::ground::{Access, Ground};
use super::tape::Tape;
use crate::explicit::search::{Search, StateExchange, Visit};
use crate::explicit::store::NEARLY_A_BATCH;
use crate::explicit::trace::route::{LEGS, Leg, Move, Rule, is_obstacle};
use crate::machine::sync::unpoisoned;
use crate::machine::{Stop, WorkerId, catch_stop};
use crate::space::Steps;

/// The states that a worker takes at a time.
const BLOCK: usize = 256;

/// What a ground calls a state, on the rank that owns it.
pub type Name = Option<u64>;

/// A state, and the leg on which it was reached.
#[derive(Clone)]
pub struct Node {
    pub name: Name,
    pub leg: Leg,
    pub state: Vec<u64>,
}

impl Node {
    fn loses_to(&self, state: &[u64], leg: Leg) -> bool {
        (state, leg == Leg::First) < (&self.state, self.leg == Leg::First)
    }
}

#[derive(Clone)]
pub enum Aim {
    /// Pick a state where the route arrives, and until there is one fill the next level.
    Advance { is_last: bool },
    /// Pick a state that leads to this one.
    Retrace(Node),
}

#[derive(Clone)]
pub struct Sweep {
    pub depth: usize,
    /// Where the level lies on the tape of each leg.
    pub level: [Range<usize>; 2],
    pub aim: Aim,
}

impl Sweep {
    pub fn size(&self) -> usize {
        self.level[0].len() + self.level[1].len()
    }

    fn may_fill(&self) -> bool {
        matches!(self.aim, Aim::Advance { is_last: false })
    }
}

/// What the workers of a search share.
pub struct Field<'a> {
    pub search: &'a Search<'a>,
    pub ground: Ground,
    pub rule: Rule<'a>,
    /// The state to which the route must come back, if it is a cycle.
    pub home: Name,
    pub tapes: [Mutex<Tape>; 2],
    /// The blocks of this sweep that are taken. Relaxed: it publishes nothing, and the barrier
    /// before a sweep orders its reset.
    pub dealt: AtomicUsize,
    pub pick: Mutex<Option<Node>>,
    /// The first level that lacks a state because the ground does.
    pub gap: OnceLock<usize>,
    /// The first level with a state that could not be visited, and why.
    pub obstacle: OnceLock<(usize, Stop)>,
}

impl Field<'_> {
    /// The least state is picked, so that the choice does not depend on who came first.
    /// Returns the pick so far.
    fn offer(&self, name: u64, leg: Leg, state: &[u64]) -> Option<Node> {
        let mut pick = unpoisoned(self.pick.lock());
        if pick.as_ref().is_none_or(|pick| pick.loses_to(state, leg)) {
            *pick = Some(Node { name: Some(name), leg, state: state.to_vec() });
        }
        pick.clone()
    }

    /// The least of the states that the ranks have picked.
    pub fn take_pick(&self) -> Result<Option<Node>, Stop> {
        let (own, ranks) = (unpoisoned(self.pick.lock()).take(), self.search.ranks());
        if !ranks.is_joined() {
            return Ok(own);
        }
        let all = ranks.gather(own.as_ref().map(|it| (it.state.clone(), it.leg == Leg::First)))?;
        Ok(all.into_iter().flatten().min().map(|(state, is_first)| Node {
            name: own.filter(|own| own.state == state).and_then(|own| own.name),
            leg: if is_first { Leg::First } else { Leg::Second },
            state,
        }))
    }

    fn next_block(&self, sweep: &Sweep) -> Option<(Leg, Range<usize>)> {
        let mut block = self.dealt.fetch_add(1, Relaxed);
        for (leg, level) in LEGS.into_iter().zip(&sweep.level) {
            let start = level.start + block * BLOCK;
            if start < level.end {
                return Some((leg, start..level.end.min(start + BLOCK)));
            }
            block -= level.len().div_ceil(BLOCK);
        }
        None
    }
}

/// One worker's tools.
pub struct Scout<'a> {
    pub access: Access<'a>,
    exchange: Option<StateExchange<'a>>,
    steps: Steps,
    names: Vec<u64>,
    states: Vec<u64>,
    /// For each leg, the successors that are still to be looked up.
    pending: [Vec<u64>; 2],
    new: Vec<u64>,
}

impl<'a> Scout<'a> {
    pub fn new(search: &'a Search<'a>, worker: WorkerId) -> Self {
        let (access, steps) = (Access::new(search, worker), Steps::new(search.space));
        let (names, states, pending, new) = Default::default();
        Self { access, exchange: search.exchange(worker), steps, names, states, pending, new }
    }

    /// Works on a sweep until all its blocks are taken.
    pub fn sweep(&mut self, field: &Field<'_>, sweep: &Sweep) -> Result<(), Stop> {
        let search = field.search;
        let (mut names, mut states) =
            (std::mem::take(&mut self.names), std::mem::take(&mut self.states));
        while let Some((leg, block)) = field.next_block(sweep) {
            search.check()?;
            unpoisoned(field.tapes[leg as usize].lock()).read(block, &mut names)?;
            let mut pick = unpoisoned(field.pick.lock()).clone();
            for window in names.chunks(search.window()) {
                self.access.read(&field.ground, window, &mut states);
                for (&name, state) in window.iter().zip(states.chunks_exact(search.width)) {
                    // A visit generates all successors, so only a state that could win gets one.
                    if pick.as_ref().is_some_and(|pick| !pick.loses_to(state, leg)) {
                        continue;
                    }
                    match (self.visit(field, sweep.depth, name, leg, state)?, &sweep.aim) {
                        (Move::Arrive, Aim::Advance { .. }) => pick = field.offer(name, leg, state),
                        (Move::GoOn(next), Aim::Retrace(to))
                            if next == to.leg && self.steps.iter().any(|(_, s)| s == to.state) =>
                        {
                            pick = field.offer(name, leg, state);
                        }
                        (Move::GoOn(next), _) if sweep.may_fill() && pick.is_none() => {
                            let pending = &mut self.pending[next as usize];
                            pending.try_reserve(self.steps.states().len())?;
                            pending.extend_from_slice(self.steps.states());
                            if pending.len() >= NEARLY_A_BATCH * search.width {
                                self.flush(field, sweep.depth + 1, next)?;
                            }
                        }
                        _ => {}
                    }
                }
            }
        }
        (self.names, self.states) = (names, states);
        LEGS.into_iter().try_for_each(|leg| self.flush(field, sweep.depth + 1, leg))?;
        match self.exchange {
            Some(exchange) if exchange.flush() => self.collect(field, sweep.depth + 1, exchange),
            _ => Ok(()),
        }
    }

    /// Once all workers of this rank are through with a sweep, takes what the others still send.
    pub fn await_the_ranks(&mut self, field: &Field<'_>, sweep: &Sweep) -> Result<(), Stop> {
        while let Some(exchange) = self.exchange.filter(|it| sweep.may_fill() && it.wait_alone()) {
            self.collect(field, sweep.depth + 1, exchange)?;
        }
        Ok(())
    }

    /// Generates the steps of a state, and asks the rule.
    fn visit(
        &mut self,
        field: &Field<'_>,
        depth: usize,
        name: u64,
        leg: Leg,
        state: &[u64],
    ) -> Result<Move, Stop> {
        if field.home == Some(name) && depth > 0 {
            return Ok(Move::Arrive);
        }
        self.steps.clear();
        let next_move = catch_stop(|| {
            let visit = Visit::new(field.search.space, state, &mut self.steps)?;
            (field.rule)(field.ground.id(name), &visit, leg)
        });
        match next_move {
            Err(stop) if is_obstacle(&stop) => {
                field.obstacle.get_or_init(|| (depth, stop));
                Ok(Move::Stop)
            }
            other => other,
        }
    }

    /// Offers the pending states to the level at `depth`, each on its own rank.
    fn flush(&mut self, field: &Field<'_>, depth: usize, leg: Leg) -> Result<(), Stop> {
        let mut pending = std::mem::take(&mut self.pending[leg as usize]);
        match self.exchange {
            _ if pending.is_empty() => {}
            Some(exchange) => {
                exchange.send(&pending, leg == Leg::Second);
                self.collect(field, depth, exchange)?;
            }
            None => self.enter(field, depth, leg, &pending)?,
        }
        pending.clear();
        self.pending[leg as usize] = pending;
        Ok(())
    }

    fn collect(
        &mut self,
        field: &Field<'_>,
        depth: usize,
        from: StateExchange<'_>,
    ) -> Result<(), Stop> {
        while let Some(parcel) = from.collect()? {
            self.enter(field, depth, LEGS[usize::from(parcel.is_marked)], &parcel.states)?;
        }
        Ok(())
    }

    /// Puts the states that are new into the level at `depth`.
    fn enter(
        &mut self,
        field: &Field<'_>,
        depth: usize,
        leg: Leg,
        states: &[u64],
    ) -> Result<(), Stop> {
        self.new.clear();
        if !self.access.reach(&field.ground, states, leg, &mut self.new)? {
            field.gap.get_or_init(|| depth);
        }
        unpoisoned(field.tapes[leg as usize].lock()).extend(&self.new)
    }
}
