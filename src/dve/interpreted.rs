//! A model as a state space, through the interpreter.

use std::collections::BTreeSet;

use super::interpreter::{Successor, holds, successors};
use super::model::{Atom, Model, TransitionId};
use crate::machine::monitor::Monitor;
use crate::space::{StateSpace, Step, Steps, Truths, words_for};

/// The state space of a DVE model, whose states can be read as valuations.
pub trait ModelSpace: StateSpace {
    /// The valuation that `state` stands for.
    fn decode(&self, state: &[u64]) -> Vec<i32>;

    /// The state that stands for `valuation`, if there is room for its values.
    fn encode(&self, valuation: &[i32]) -> Option<Box<[u64]>>;
}

/// Each slot holds its distance from the least value of its domain.
const SLOT_BITS: usize = 16;
const SLOTS_PER_WORD: usize = 64 / SLOT_BITS;

/// The slots of one state's successors to compute between two looks at the monitor: some
/// milliseconds of work, which an ordinary state never reaches.
const SLOTS_BETWEEN_CHECKS: usize = 1 << 22;

/// A state space whose steps and atoms the interpreter computes.
pub struct Interpreted<'m> {
    model: &'m Model,
    atoms: Vec<Atom>,
    monitor: &'m Monitor,
}

impl<'m> Interpreted<'m> {
    /// In a state with a great many steps, the monitor's stop is raised.
    pub fn new(model: &'m Model, atoms: &[Atom], monitor: &'m Monitor) -> Self {
        Self { model, atoms: atoms.to_vec(), monitor }
    }

    fn pack(&self, valuation: &[i32], state: &mut [u64]) {
        state.fill(0);
        for (slot, (value, domain)) in valuation.iter().zip(&self.model.domains).enumerate() {
            let bits = u64::from(value.abs_diff(*domain.start()));
            state[slot / SLOTS_PER_WORD] |= bits << (slot % SLOTS_PER_WORD * SLOT_BITS);
        }
    }

    /// What [`Steps::companions`] is to list for a sound step of a synchronous system.
    fn companions(&self, fired: &[TransitionId]) -> impl Iterator<Item = u32> {
        let is_of_system =
            |id: &&TransitionId| Some(self.model[**id].process) != self.model.property;
        fired[1..].iter().filter(is_of_system).map(|id| id.0 as u32)
    }
}

impl Model {
    /// A step goes by its first transition, and a rendezvous by its receiver's as well.
    pub fn identify(&self, fired: &[TransitionId]) -> Step {
        let alone = |id: TransitionId| Step::new(id.0 as u32, self[id].process.0 as u16);
        match fired.get(1) {
            Some(&other) if self[other].sync.is_some() => alone(fired[0]).answered_by(alone(other)),
            _ => alone(fired[0]),
        }
    }
}

impl StateSpace for Interpreted<'_> {
    fn state_bits(&self) -> usize {
        self.model.domains.len() * SLOT_BITS
    }

    fn initial(&self, state: &mut [u64]) {
        self.pack(&self.model.initial, state);
    }

    fn successors(&self, state: &[u64], out: &mut Steps) {
        let (valuation, mut packed) = (self.decode(state), vec![0; state.len()]);
        let (mut companions, mut slots) = (BTreeSet::new(), 0);
        for Successor { fired, outcome } in successors(self.model, &valuation) {
            slots += valuation.len();
            if slots >= SLOTS_BETWEEN_CHECKS {
                self.monitor.check().unwrap_or_else(|stop| stop.raise());
                slots = 0;
            }
            let Ok(next) = outcome else {
                out.push_fault();
                continue;
            };
            if self.model.synchronous {
                companions.extend(self.companions(&fired));
            }
            self.pack(&next, &mut packed);
            out.reserve(1, self.monitor);
            out.push(self.model.identify(&fired), &packed);
        }
        out.companions.extend(companions);
    }

    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool> {
        holds(self.model, &self.atoms[atom], &self.decode(state)).ok()
    }

    fn truths(&self, word: usize, wanted: u64, state: &[u64]) -> Truths {
        let valuation = self.decode(state);
        let holds = |atom: usize| holds(self.model, &self.atoms[atom], &valuation).ok();
        Truths::default().with_each(word, wanted, holds)
    }

    fn prepare_predecessors(&self) -> Result<(), String> {
        Err("only native code computes predecessors, not the interpreter".to_owned())
    }
}

impl ModelSpace for Interpreted<'_> {
    fn decode(&self, state: &[u64]) -> Vec<i32> {
        let bits =
            |slot| (state[slot / SLOTS_PER_WORD] >> (slot % SLOTS_PER_WORD * SLOT_BITS)) as u16;
        let domains = self.model.domains.iter().enumerate();
        domains.map(|(slot, domain)| domain.start() + i32::from(bits(slot))).collect()
    }

    fn encode(&self, valuation: &[i32]) -> Option<Box<[u64]>> {
        let domains = &self.model.domains;
        let legal = valuation.len() == domains.len()
            && valuation.iter().zip(domains).all(|(value, domain)| domain.contains(value));
        legal.then(|| {
            let mut state = vec![0; words_for(self.state_bits())];
            self.pack(valuation, &mut state);
            state.into()
        })
    }
}
