//! Before a large model is compiled, the interpreter explores it for a share of the time that this
//! would take. If it runs out of states, the search gets the steps that it found.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cost::Costs;
use crate::dve::{Atom, Interpreted, Model, ModelSpace};
use crate::machine::monitor::Monitor;
use crate::machine::{Stop, catch_stop};
use crate::space::{StateSpace, Step, Steps, Truths, words_for};

/// A model that costs less to compile, some milliseconds, always is.
const LARGE: u64 = 10_000_000;
/// The share of the cost of compiling that a trial may have, and may waste.
const SHARE: u64 = 2;
/// The most memory for a trial. Under a tight bound it gets less.
const MOST_BYTES: usize = 64 << 20;

/// The interpreter, with the steps from every reachable state at hand.
pub(super) struct Explored {
    interpreted: Interpreted,
    states: Vec<Arc<[u64]>>,
    numbers: FxHashMap<Arc<[u64]>, usize>,
    /// One for each state.
    expansions: Vec<Expansion>,
}

struct Expansion {
    /// Each with the number of its target.
    steps: Vec<(Step, usize)>,
    companions: Vec<u32>,
    faults: u64,
}

impl Explored {
    /// `None` if the model is small or its state space is not. A stop also gives that, and is then
    /// for the compiler to report.
    pub fn if_quicker(model: &Model, atoms: &[Atom], monitor: &Monitor) -> Option<Self> {
        let costs = Costs::new(model, atoms);
        let compiling = Some(costs.of_compiling()).filter(|&cost| cost >= LARGE)?;
        let mut rooms = (0..8).map(|halvings| MOST_BYTES >> halvings);
        let room = rooms.find(|&bytes| monitor.admit(4 * bytes).is_ok())?;
        let explored = Self {
            interpreted: Interpreted::new(model, atoms),
            states: Vec::new(),
            numbers: FxHashMap::default(),
            expansions: Vec::new(),
        };
        catch_stop(|| explored.within(&costs, compiling / SHARE, room, monitor)).ok()?
    }

    fn within(
        mut self,
        costs: &Costs,
        mut budget: u64,
        mut room: usize,
        monitor: &Monitor,
    ) -> Result<Option<Self>, Stop> {
        let mut initial = vec![0; words_for(self.state_bits())];
        self.initial(&mut initial);
        self.number(&initial);
        // With its entries in the tables, or as a step in the interpreter's hands.
        let state_bytes = size_of_val(&*initial) + 128;
        let mut steps = Steps::new(&self);
        while let Some(state) = self.states.get(self.expansions.len()).cloned() {
            monitor.check()?;
            let valuation = self.decode(&state);
            budget = budget.saturating_sub(costs.of_state(&valuation));
            // One state may have more steps than there is time or room for.
            let affordable = (budget / costs.of_any_step()).min((room / state_bytes) as u64);
            if !costs.has_at_most(affordable, &valuation) {
                return Ok(None);
            }
            steps.clear();
            self.interpreted.successors(&state, &mut steps);
            let sound: u64 = steps.iter().map(|(step, _)| costs.of_step(step)).sum();
            budget = budget.saturating_sub(sound + steps.faults() * costs.of_any_step());

            let known = self.states.len();
            let expansion = Expansion {
                steps: steps.iter().map(|(step, next)| (step, self.number(next))).collect(),
                companions: steps.companions().to_vec(),
                faults: steps.faults(),
            };
            let new = (self.states.len() - known) * state_bytes;
            room = room.saturating_sub(new + size_of_val(&*expansion.steps));
            self.expansions.push(expansion);
        }
        Ok(Some(self))
    }

    fn number(&mut self, state: &[u64]) -> usize {
        self.numbers.get(state).copied().unwrap_or_else(|| {
            let (state, number) = (Arc::from(state), self.states.len());
            self.numbers.insert(Arc::clone(&state), number);
            self.states.push(state);
            number
        })
    }
}

impl StateSpace for Explored {
    fn state_bits(&self) -> usize {
        self.interpreted.state_bits()
    }

    fn initial(&self, state: &mut [u64]) {
        self.interpreted.initial(state);
    }

    fn successors(&self, state: &[u64], out: &mut Steps) {
        let Some(&number) = self.numbers.get(state) else {
            return self.interpreted.successors(state, out);
        };
        let Expansion { steps, companions, faults } = &self.expansions[number];
        steps.iter().for_each(|&(step, target)| out.push(step, &self.states[target]));
        out.push_companions(companions.iter().copied());
        out.push_faults(*faults);
    }

    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool> {
        self.interpreted.holds(atom, state)
    }

    fn truths(&self, word: usize, wanted: u64, state: &[u64]) -> Truths {
        self.interpreted.truths(word, wanted, state)
    }
}

impl ModelSpace for Explored {
    fn decode(&self, state: &[u64]) -> Vec<i32> {
        self.interpreted.decode(state)
    }

    fn encode(&self, valuation: &[i32]) -> Option<Box<[u64]>> {
        self.interpreted.encode(valuation)
    }
}
