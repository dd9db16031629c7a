//! One pass over one level, which any number of workers can share.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, OnceLock};

use super::scope::{Scope, ScopeClient};
use super::stack::LevelStack;
use crate::explicit::algorithms::path_rule::{Move, STAGES, Stage, is_obstacle};
use crate::explicit::search::{Search, StateExchange, Visit};
use crate::explicit::store::{NEARLY_A_BATCH, StateId};
use crate::machine::sync::unpoisoned;
use crate::machine::{Stop, WorkerId, catch_stop};
use crate::space::Steps;

/// The states that a worker takes at a time.
const BLOCK: usize = 256;

/// The move at a state. The id is [`StateId::NONE`] while the store has not settled.
pub type Rule<'a> = &'a (dyn Fn(StateId, &Visit<'_>, Stage) -> Result<Move, Stop> + Sync);

/// What a scope calls a state, on the rank that owns it.
pub type Name = Option<u64>;

/// A state, and the stage at which it was reached.
#[derive(Clone)]
pub struct Node {
    pub name: Name,
    pub stage: Stage,
    pub state: Vec<u64>,
}

impl Node {
    fn loses_to(&self, state: &[u64], stage: Stage) -> bool {
        (state, stage == Stage::Idle) < (&self.state, self.stage == Stage::Idle)
    }
}

#[derive(Clone)]
pub enum Direction {
    /// Pick a state where the route arrives, and until there is one fill the next level.
    Forward { is_last: bool },
    /// Pick a state that leads to this one.
    Back(Node),
}

#[derive(Clone)]
pub struct Pass {
    pub depth: usize,
    /// Where the level lies on the stack of each stage.
    pub level: [Range<usize>; 2],
    pub direction: Direction,
}

impl Pass {
    pub fn size(&self) -> usize {
        self.level[0].len() + self.level[1].len()
    }

    fn may_fill(&self) -> bool {
        matches!(self.direction, Direction::Forward { is_last: false })
    }
}

/// What the workers of a search share.
pub struct Shared<'a> {
    pub search: &'a Search<'a>,
    pub scope: Scope,
    pub rule: Rule<'a>,
    /// The state to which the route must come back, if it is a cycle.
    pub cycle_start: Name,
    pub stacks: [Mutex<LevelStack>; 2],
    /// The blocks of this pass that are taken. Relaxed: it publishes nothing, and the barrier
    /// before a pass orders its reset.
    pub blocks_taken: AtomicUsize,
    pub pick: Mutex<Option<Node>>,
    /// The first level that lacks a state because the scope does.
    pub gap: OnceLock<usize>,
    /// The first level with a state that could not be visited, and why.
    pub obstacle: OnceLock<(usize, Stop)>,
}

impl Shared<'_> {
    /// The least state is picked, so that the choice does not depend on who came first.
    /// Returns the pick so far.
    fn offer(&self, name: u64, stage: Stage, state: &[u64]) -> Option<Node> {
        let mut pick = unpoisoned(self.pick.lock());
        if pick.as_ref().is_none_or(|pick| pick.loses_to(state, stage)) {
            *pick = Some(Node { name: Some(name), stage, state: state.to_vec() });
        }
        pick.clone()
    }

    /// The least of the states that the ranks have picked.
    pub fn take_pick(&self) -> Result<Option<Node>, Stop> {
        let (own, ranks) = (unpoisoned(self.pick.lock()).take(), self.search.ranks());
        if !ranks.is_joined() {
            return Ok(own);
        }
        let all =
            ranks.gather(own.as_ref().map(|it| (it.state.clone(), it.stage == Stage::Idle)))?;
        Ok(all.into_iter().flatten().min().map(|(state, is_idle)| Node {
            name: own.filter(|own| own.state == state).and_then(|own| own.name),
            stage: if is_idle { Stage::Idle } else { Stage::Waiting },
            state,
        }))
    }

    fn next_block(&self, pass: &Pass) -> Option<(Stage, Range<usize>)> {
        let mut block = self.blocks_taken.fetch_add(1, Relaxed);
        for (stage, level) in STAGES.into_iter().zip(&pass.level) {
            let start = level.start + block * BLOCK;
            if start < level.end {
                return Some((stage, start..level.end.min(start + BLOCK)));
            }
            block -= level.len().div_ceil(BLOCK);
        }
        None
    }
}

/// One worker's part in a search.
pub struct LevelWorker<'a> {
    pub client: ScopeClient<'a>,
    exchange: Option<StateExchange<'a>>,
    steps: Steps,
    names: Vec<u64>,
    states: Vec<u64>,
    /// For each stage, the successors that are still to be looked up.
    pending: [Vec<u64>; 2],
    new: Vec<u64>,
}

impl<'a> LevelWorker<'a> {
    pub fn new(search: &'a Search<'a>, worker: WorkerId) -> Self {
        let (client, steps) = (ScopeClient::new(search, worker), Steps::new(search.space));
        let (names, states, pending, new) = Default::default();
        Self { client, exchange: search.exchange(worker), steps, names, states, pending, new }
    }

    /// Works on a pass until all its blocks are taken.
    pub fn work_on(&mut self, shared: &Shared<'_>, pass: &Pass) -> Result<(), Stop> {
        let search = shared.search;
        let (mut names, mut states) =
            (std::mem::take(&mut self.names), std::mem::take(&mut self.states));
        while let Some((stage, block)) = shared.next_block(pass) {
            search.check()?;
            unpoisoned(shared.stacks[stage as usize].lock()).read(block, &mut names)?;
            let mut pick = unpoisoned(shared.pick.lock()).clone();
            for window in names.chunks(search.window()) {
                self.client.read(&shared.scope, window, &mut states);
                for (&name, state) in window.iter().zip(states.chunks_exact(search.width)) {
                    // A visit generates all successors, so only a state that could win gets one.
                    if pick.as_ref().is_some_and(|pick| !pick.loses_to(state, stage)) {
                        continue;
                    }
                    match (self.visit(shared, pass.depth, name, stage, state)?, &pass.direction) {
                        (Move::Arrive, Direction::Forward { .. }) => {
                            pick = shared.offer(name, stage, state)
                        }
                        (Move::GoOn(next), Direction::Back(to))
                            if next == to.stage
                                && self.steps.iter().any(|(_, s)| s == to.state) =>
                        {
                            pick = shared.offer(name, stage, state);
                        }
                        (Move::GoOn(next), _) if pass.may_fill() && pick.is_none() => {
                            let pending = &mut self.pending[next as usize];
                            Stop::on_refusal(|| pending.try_reserve(self.steps.states().len()))?;
                            pending.extend_from_slice(self.steps.states());
                            if pending.len() >= NEARLY_A_BATCH * search.width {
                                self.flush(shared, pass.depth + 1, next)?;
                            }
                        }
                        _ => {}
                    }
                }
            }
        }
        (self.names, self.states) = (names, states);
        STAGES.into_iter().try_for_each(|stage| self.flush(shared, pass.depth + 1, stage))?;
        match self.exchange {
            Some(exchange) if exchange.flush() => self.collect(shared, pass.depth + 1, exchange),
            _ => Ok(()),
        }
    }

    /// Once all workers of this rank are through with a pass, takes what the others still send.
    pub fn await_other_ranks(&mut self, shared: &Shared<'_>, pass: &Pass) -> Result<(), Stop> {
        while let Some(exchange) = self.exchange.filter(|it| pass.may_fill() && it.wait_alone()) {
            self.collect(shared, pass.depth + 1, exchange)?;
        }
        Ok(())
    }

    /// Generates the steps of a state, and asks the rule.
    fn visit(
        &mut self,
        shared: &Shared<'_>,
        depth: usize,
        name: u64,
        stage: Stage,
        state: &[u64],
    ) -> Result<Move, Stop> {
        shared.search.team.check()?;
        if shared.cycle_start == Some(name) && depth > 0 {
            return Ok(Move::Arrive);
        }
        self.steps.clear();
        let next_move = catch_stop(|| {
            let visit = Visit::new(shared.search.space, state, &mut self.steps)?;
            (shared.rule)(shared.scope.id(name), &visit, stage)
        });
        match next_move {
            Err(stop) if is_obstacle(&stop) => {
                shared.obstacle.get_or_init(|| (depth, stop));
                Ok(Move::Stop)
            }
            other => other,
        }
    }

    /// Offers the pending states to the level at `depth`, each on its own rank.
    fn flush(&mut self, shared: &Shared<'_>, depth: usize, stage: Stage) -> Result<(), Stop> {
        let mut pending = std::mem::take(&mut self.pending[stage as usize]);
        match self.exchange {
            _ if pending.is_empty() => {}
            Some(exchange) => {
                exchange.send(&pending, stage == Stage::Waiting);
                self.collect(shared, depth, exchange)?;
            }
            None => self.enter(shared, depth, stage, &pending)?,
        }
        pending.clear();
        self.pending[stage as usize] = pending;
        Ok(())
    }

    fn collect(
        &mut self,
        shared: &Shared<'_>,
        depth: usize,
        from: StateExchange<'_>,
    ) -> Result<(), Stop> {
        while let Some(message) = from.collect()? {
            self.enter(shared, depth, STAGES[usize::from(message.is_marked)], &message.states)?;
        }
        Ok(())
    }

    /// Puts the states that are new into the level at `depth`.
    fn enter(
        &mut self,
        shared: &Shared<'_>,
        depth: usize,
        stage: Stage,
        states: &[u64],
    ) -> Result<(), Stop> {
        self.new.clear();
        if !self.client.reach(&shared.scope, states, stage, &mut self.new)? {
            shared.gap.get_or_init(|| depth);
        }
        unpoisoned(shared.stacks[stage as usize].lock()).extend(&self.new)
    }
}
