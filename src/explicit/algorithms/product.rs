//! The product of a state space with a Büchi automaton, whose location is a few more bits.
//!
//! As with a property process, the automaton's guards read the state before the step, and it moves
//! alone where the system is deadlocked.

use std::cell::Cell;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::explicit::search::Visit;
use crate::formula::ltl::Automaton;
use crate::machine::Stop;
use crate::space::{Fields, StateSpace, Step, Steps, Unreduced, words_for};

/// The one atom of a product.
pub const ACCEPTING: usize = 0;

pub struct Product<'a> {
    pub system: &'a dyn StateSpace,
    automaton: &'a Automaton,
    /// For each location, the propositions that its guards read.
    reads: Vec<u64>,
    /// The number of words in a state of the system.
    width: usize,
    /// The location lies in the last word, in so many bits from this one on.
    shift: u32,
    bits: u32,
    word: usize,
    /// Whether the automaton has had no move somewhere. Read only after the search.
    has_blocked: AtomicBool,
    /// If the system is a reduced one, the product of the whole.
    unreduced: Option<Box<Self>>,
}

/// Room for a state and the system's steps, kept from call to call.
type Scratch = (Vec<u64>, Steps);

thread_local! {
    static SCRATCH: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
}

impl<'a> Product<'a> {
    pub fn new(system: &'a dyn StateSpace, automaton: &'a Automaton) -> Self {
        let (used, bits) = (system.state_bits(), automaton.states.len().max(2).next_power_of_two());
        let bits = bits.ilog2();
        let start = if used % 64 + bits as usize > 64 { used.next_multiple_of(64) } else { used };
        let reads = automaton.states.iter().map(|location| {
            let cubes = location.transitions.iter().flat_map(|transition| &transition.guard);
            cubes.fold(0, |read, cube| read | cube.required_true | cube.required_false)
        });
        Self {
            system,
            unreduced: system
                .unreduced()
                .0
                .map(|unreduced| Box::new(Self::new(unreduced, automaton))),
            automaton,
            reads: reads.collect(),
            width: words_for(used),
            shift: (start % 64) as u32,
            bits,
            word: start / 64,
            has_blocked: AtomicBool::new(false),
        }
    }

    /// The system's part of a state.
    pub fn project(&self, state: &[u64]) -> Box<[u64]> {
        let mut state = state.to_vec();
        state[self.word] &= !self.mask();
        state[..self.width].into()
    }

    /// Whether a complete search of the product has taken every step of the system.
    pub fn has_shown_the_system(&self) -> bool {
        self.automaton.idles() || !self.has_blocked.load(Relaxed)
    }

    fn mask(&self) -> u64 {
        u64::MAX << self.shift
    }

    fn location(&self, state: &[u64]) -> usize {
        (state[self.word] >> self.shift) as usize
    }

    /// A system that sets our bits would be taken for another one, so it gets no verdict.
    fn expect_room(&self, last_word: u64) {
        if last_word & self.mask() != 0 {
            Stop::Internal("a state has more bits than `state_bits` declares".to_owned()).raise();
        }
    }

    /// The values of the propositions that `location` reads.
    fn letter(&self, location: usize, visit: &Visit<'_>) -> Result<u64, Stop> {
        let (mut unread, mut letter) = (self.reads[location], 0);
        while unread != 0 {
            let bit = unread.trailing_zeros();
            letter |=
                u64::from(visit.satisfies(&self.automaton.propositions[bit as usize])?) << bit;
            unread &= unread - 1;
        }
        Ok(letter)
    }

    /// Appends the system's steps, each taken together with a move to `target`.
    fn pair(&self, steps: &Steps, target: usize, out: &mut Steps) {
        let (count, width) = (steps.len(), self.word + 1);
        let (states, names) = out.spare(count);
        let states = &mut states[..count * width];
        names[..count].copy_from_slice(steps.names());
        if width == self.width {
            states.copy_from_slice(steps.states());
        } else {
            for (wide, (_, narrow)) in states.chunks_exact_mut(width).zip(steps.iter()) {
                wide[..self.width].copy_from_slice(narrow);
                wide[self.word] = 0;
            }
        }
        let mut seen = 0;
        for last in states.iter_mut().skip(self.word).step_by(width) {
            seen |= *last;
            *last |= (target as u64) << self.shift;
        }
        self.expect_room(seen);
        out.advance(count);
        out.push_faults(steps.faults());
    }
}

impl StateSpace for Product<'_> {
    fn state_bits(&self) -> usize {
        64 * self.word + (self.shift + self.bits) as usize
    }

    fn initial(&self, state: &mut [u64]) {
        self.system.initial(&mut state[..self.width]);
        self.expect_room(state[self.word]);
    }

    fn successors(&self, state: &[u64], out: &mut Steps) {
        let scratch = SCRATCH.take().filter(|scratch| scratch.1.width() == self.width);
        let mut scratch =
            scratch.unwrap_or_else(|| Box::new((Vec::new(), Steps::new(self.system))));
        let (own, steps) = &mut *scratch;
        steps.clear();
        state.clone_into(own);
        own[self.word] &= !self.mask();
        let (own, location) = (&own[..self.width], self.location(state));

        // The caller knows only the system's states, so a stop must name one of those.
        let visit = Visit::new(self.system, own, steps).unwrap_or_else(|stop| stop.raise());
        let letter = self.letter(location, &visit).unwrap_or_else(|stop| stop.raise());
        out.is_system_stuck = Some(visit.is_deadlock());
        if visit.is_deadlock() {
            steps.push(Step::default(), own);
        }
        let mut moves = 0;
        for transition in &self.automaton.states[location].transitions {
            if transition.admits(letter) {
                self.pair(steps, transition.target, out);
                moves += 1;
            }
        }
        if moves == 0 && !self.has_blocked.load(Relaxed) {
            self.has_blocked.store(true, Relaxed);
        }
        SCRATCH.set(Some(scratch));
    }

    fn holds(&self, _: usize, state: &[u64]) -> Option<bool> {
        Some(self.automaton.states[self.location(state)].accepting)
    }

    fn prepare_predecessors(&self) -> Result<(), String> {
        Err("this formula is checked on the product with an automaton".to_owned())
    }

    fn fields(&self) -> Fields {
        let (Fields(mut fields), end) = (self.system.fields(), self.state_bits());
        fields.iter_mut().for_each(|fields| fields.push(end - self.bits as usize..end));
        Fields(fields)
    }

    fn unreduced(&self) -> Unreduced<'_> {
        Unreduced(self.unreduced.as_deref().map(|unreduced| unreduced as _))
    }
}
