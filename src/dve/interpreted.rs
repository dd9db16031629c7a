//! A model as a state space, through the interpreter.

use std::collections::BTreeSet;

use super::interpreter::{holds, successors};
use super::model::{Atom, Model, TransitionId};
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

/// A state space whose steps and atoms the interpreter computes.
#[derive(Clone, Debug)]
pub struct Interpreted {
    model: Model,
    atoms: Vec<Atom>,
}

impl Interpreted {
    pub fn new(model: &Model, atoms: &[Atom]) -> Self {
        Self { model: model.clone(), atoms: atoms.to_vec() }
    }

    fn pack(&self, valuation: &[i32], state: &mut [u64]) {
        state.fill(0);
        for (slot, (value, domain)) in valuation.iter().zip(&self.model.domains).enumerate() {
            let bits = u64::from(value.abs_diff(*domain.start()));
            state[slot / SLOTS_PER_WORD] |= bits << (slot % SLOTS_PER_WORD * SLOT_BITS);
        }
    }

    /// What [`Steps::companions`] is to list for the sound steps of a synchronous system.
    fn companions<'s>(&self, sound: impl Iterator<Item = &'s [TransitionId]>) -> BTreeSet<u32> {
        let unnamed = sound.flat_map(|fired| &fired[1..]);
        let of_system = unnamed.filter(|&&id| Some(self.model[id].process) != self.model.property);
        of_system.map(|id| id.0 as u32).collect()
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

impl StateSpace for Interpreted {
    fn state_bits(&self) -> usize {
        self.model.domains.len() * SLOT_BITS
    }

    fn initial(&self, state: &mut [u64]) {
        self.pack(&self.model.initial, state);
    }

    fn successors(&self, state: &[u64], out: &mut Steps) {
        let mut packed = vec![0; state.len()];
        let successors = successors(&self.model, &self.decode(state));
        if self.model.synchronous {
            let sound = successors.iter().filter(|successor| successor.outcome.is_ok());
            out.push_companions(self.companions(sound.map(|successor| &successor.fired[..])));
        }
        for successor in successors {
            match successor.outcome {
                Ok(next) => {
                    self.pack(&next, &mut packed);
                    out.push(self.model.identify(&successor.fired), &packed);
                }
                Err(_) => out.push_fault(),
            }
        }
    }

    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool> {
        holds(&self.model, &self.atoms[atom], &self.decode(state)).ok()
    }

    fn truths(&self, word: usize, wanted: u64, state: &[u64]) -> Truths {
        let valuation = self.decode(state);
        let holds = |atom: usize| holds(&self.model, &self.atoms[atom], &valuation).ok();
        Truths::default().with_each(word, wanted, holds)
    }

    fn prepare_predecessors(&self) -> Result<(), String> {
        Err("only native code computes predecessors, not the interpreter".to_owned())
    }
}

impl ModelSpace for Interpreted {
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
