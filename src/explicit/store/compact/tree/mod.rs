//! Folds a wide state into a key of one word (Laarman, van de Pol and Weber, "Parallel Recursive
//! State Compression for Free", SPIN 2011).
//!
//! The bits of a state are cut into two halves, which take far fewer values than the whole does. A
//! dictionary numbers the values of each, and the pair of numbers is the key. A half that is wide
//! and takes many values is cut in turn.

mod choose;
mod cut;
mod dictionary;
mod groups;
mod selection;

pub use cut::Cut;
use dictionary::Dictionary;
use selection::Selection;

use crate::engine::StoreKind;
use crate::explicit::store::{Growth, Numbered, Store};
use crate::machine::bits::ones;
use crate::machine::monitor::Monitor;
use crate::machine::{Stop, WorkerId};

/// The bits of a pair that each half has for its name.
const HALF: u32 = 32;

/// A part of a state, and how to name its values. The name of the root is the key.
pub struct Tree<'a> {
    pub state_width: usize,
    value: Value<Selection, Self>,
    /// Without it, a value is its own name.
    dictionary: Option<Numbered<'a>>,
}

enum Value<S, T> {
    /// The one word of the state, and the bits that are known to vary.
    Word {
        varying: u64,
    },
    Bits(S),
    /// The names of two halves, in one word.
    Pair(Box<[T; 2]>),
}

impl<'a> Tree<'a> {
    pub fn new(cut: &Cut, workers: usize, monitor: &'a Monitor) -> Self {
        Self::part(cut, u64::BITS, workers, monitor)
    }

    /// A part whose name has up to `room` bits.
    fn part(cut: &Cut, room: u32, workers: usize, monitor: &'a Monitor) -> Self {
        let (value, width, is_numbered) = match cut {
            &Cut::Word { varying } => (Value::Word { varying }, 1, false),
            Cut::Leaf { mask, is_sparse } => {
                let selection = Selection::new(mask);
                let (width, is_long) = (selection.width(), selection.bits() > room as usize);
                (Value::Bits(selection), width, *is_sparse || is_long)
            }
            Cut::Halves(halves) => {
                let halves = halves.each_ref().map(|cut| Self::part(cut, HALF, workers, monitor));
                (Value::Pair(Box::new(halves)), 1, room < u64::BITS)
            }
        };
        let dictionary = || Numbered::new(StoreKind::Shared, width, workers, monitor);
        Self { state_width: cut.width(), value, dictionary: is_numbered.then(dictionary) }
    }

    pub fn client(&self, worker: WorkerId) -> TreeClient<'_> {
        TreeClient {
            state_width: self.state_width,
            value: match &self.value {
                &Value::Word { varying } => Value::Word { varying },
                Value::Bits(selection) => Value::Bits(selection),
                Value::Pair(halves) => {
                    Value::Pair(Box::new(halves.each_ref().map(|half| half.client(worker))))
                }
            },
            dictionary: self
                .dictionary
                .as_ref()
                .map(|store| Box::new(Dictionary::new(store, worker))),
            values: Vec::new(),
        }
    }

    /// The bits of a name that will vary soon: the sample has seen them, or numbers grow into them.
    pub fn bits_to_come(&self) -> u64 {
        match (&self.dictionary, &self.value) {
            (Some(store), _) => {
                let ids = &store.arenas.ids;
                ones(HALF.min(ids.bound(ids.used() as usize * 5 / 4).ilog2() + 1))
            }
            (None, Value::Pair(halves)) => {
                halves[0].bits_to_come() | halves[1].bits_to_come() << HALF
            }
            (None, Value::Word { varying }) => *varying,
            (None, Value::Bits(_)) => 0,
        }
    }

    pub fn growth(&self) -> Growth {
        let own = self.dictionary.as_ref().map(Store::growth).unwrap_or_default();
        match &self.value {
            Value::Pair(halves) => own + halves[0].growth() + halves[1].growth(),
            _ => own,
        }
    }
}

/// One worker's way through a tree, for a batch of states at a time.
pub struct TreeClient<'a> {
    state_width: usize,
    value: Value<&'a Selection, Self>,
    dictionary: Option<Box<Dictionary<'a>>>,
    values: Vec<u64>,
}

impl TreeClient<'_> {
    /// The name of this part of each state. Unless `add` is set, a value that has no number yet
    /// gets zero, which is in no stored name.
    pub fn fold<'s>(&'s mut self, states: &'s [u64], add: bool) -> Result<&'s [u64], Stop> {
        match &mut self.value {
            Value::Word { .. } => return Ok(states),
            Value::Bits(selection) => selection.gather(states, &mut self.values),
            Value::Pair(halves) => {
                let [low, high] = &mut **halves;
                let names = low.fold(states, add)?.iter().zip(high.fold(states, add)?);
                self.values.clear();
                self.values.extend(names.map(|(low, high)| low | high << HALF));
            }
        }
        match &mut self.dictionary {
            Some(dictionary) => dictionary.numbers(&self.values, add),
            None => Ok(&self.values),
        }
    }

    /// Replaces `states` with those that have these keys.
    pub fn unfold(&mut self, keys: &[u64], states: &mut Vec<u64>) {
        states.clear();
        states.resize(keys.len() * self.state_width, 0);
        self.unfold_part(keys, states);
    }

    fn unfold_part(&mut self, names: &[u64], states: &mut [u64]) {
        let values = self.dictionary.as_mut().map_or(names, |dictionary| dictionary.values(names));
        match &mut self.value {
            Value::Word { .. } => states.copy_from_slice(values),
            Value::Bits(selection) => selection.scatter(values, states),
            Value::Pair(halves) => {
                for (half, shift) in halves.iter_mut().zip([0, HALF]) {
                    self.values.clear();
                    self.values.extend(values.iter().map(|pair| pair >> shift & ones(HALF)));
                    half.unfold_part(&self.values, states);
                }
            }
        }
    }
}
