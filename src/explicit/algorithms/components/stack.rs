//! The states that a search has entered and not closed: a stack in which each can be found.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;

use super::{LEAST_ALLOWANCE, SHARE};
use crate::explicit::store::StateId;
use crate::machine::Stop;
use crate::machine::memory::{Column, prefetch};

/// The ids in a row of the column. With one, it would have too few rows for the compact store.
const ROW: u64 = 64;

pub struct StateStack {
    states: Vec<StateId>,
    positions: Positions,
    /// With more states than this, a map would soon be larger than the column.
    most_mapped: usize,
}

enum Positions {
    Map(FxHashMap<StateId, u32>),
    /// One more than the position of each stored state, or zero. Only one worker uses it.
    Column(Column<AtomicU32>),
}

#[inline]
fn cell(column: &Column<AtomicU32>, id: StateId) -> &AtomicU32 {
    &column.row(id.0 / ROW)[(id.0 % ROW) as usize]
}

impl StateStack {
    pub fn new(stored: u64) -> Self {
        // More than any allowance, so that only the search with the permit gets a column.
        let most_mapped = 2 * (stored / SHARE).max(LEAST_ALLOWANCE) as usize;
        Self { states: Vec::new(), positions: Positions::Map(FxHashMap::default()), most_mapped }
    }

    #[inline]
    pub fn states(&self) -> &[StateId] {
        &self.states
    }

    #[inline]
    pub fn position(&self, id: StateId) -> Option<usize> {
        let position = match &self.positions {
            Positions::Map(map) => map.get(&id).copied(),
            Positions::Column(column) => cell(column, id).load(Relaxed).checked_sub(1),
        };
        position.map(|position| position as usize)
    }

    #[inline]
    pub fn prefetch(&self, id: StateId) {
        if let Positions::Column(column) = &self.positions {
            prefetch(cell(column, id));
        }
    }

    #[inline]
    pub fn push(&mut self, id: StateId) -> Result<(), Stop> {
        if self.states.len() == self.most_mapped && matches!(self.positions, Positions::Map(_)) {
            self.move_to_column();
        }
        Stop::on_refusal(|| self.states.try_reserve(1))?;
        self.states.push(id);
        let count = u32::try_from(self.states.len())
            .map_err(|_| Stop::TooMany("states in one search for a component"))?;
        match &mut self.positions {
            Positions::Map(map) => {
                Stop::on_refusal(|| map.try_reserve(1))?;
                map.insert(id, count - 1);
            }
            Positions::Column(column) => cell(column, id).store(count, Relaxed),
        }
        Ok(())
    }

    #[cold]
    fn move_to_column(&mut self) {
        self.positions = Positions::Column(Column::with_width(ROW as usize, 1));
        if let Positions::Column(column) = &self.positions {
            (1..).zip(&self.states).for_each(|(count, &id)| cell(column, id).store(count, Relaxed));
        }
    }

    /// Takes off the states from a position on, and gives them to `then`.
    #[inline]
    pub fn drain(&mut self, first: usize, mut then: impl FnMut(StateId)) {
        for id in self.states.drain(first..) {
            match &mut self.positions {
                Positions::Map(map) => _ = map.remove(&id),
                Positions::Column(column) => cell(column, id).store(0, Relaxed),
            }
            then(id);
        }
    }
}
