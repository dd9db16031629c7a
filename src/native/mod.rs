//! A model and its atoms as machine code over packed states.
//!
//! Each variable gets the bits that its proven range needs. If those are more than a word, a sample
//! of the state space suggests narrower ranges. Such a guess is checked at every write, so it may
//! cost time, but never an answer.

#![deny(unsafe_code)]

mod emit;
mod generator;
mod guess;
mod input;
mod inverse;
#[allow(unsafe_code)]
mod jit;
mod layout;
#[allow(unsafe_code)]
mod module;
mod product;
mod sample;

use std::fmt::Display;
use std::sync::Arc;

use self::generator::Generator;
use self::input::Input;
use self::layout::{Layout, SlotField};
use self::sample::{Seen, sample};
use crate::dve::{Atom, Model, ModelSpace};
use crate::ir::Program;
use crate::ir::actions::{self, Actions};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;
use crate::space::{Fields, StateSpace, Steps, Truths};

/// The least budget of a sample, in machine operations: a few milliseconds.
const SAMPLE: usize = 6_000_000;
/// A large model gets more for each transition, since compiling it again costs more too.
const SAMPLE_PER_RULE: usize = 50_000;
/// The bits to spare in each guessed variable, at each attempt. After the last, nothing is guessed.
const MARGINS: [u32; 2] = [0, 1];
/// Cranelift's time grows faster than the size of a function, and it cannot be stopped within one.
/// So what has more terms than this is compiled in parts.
const PART_SIZE: usize = 1024;

/// Why there is no native code.
#[derive(Clone, Debug, thiserror::Error)]
pub enum CompileError {
    /// The monitor called a stop.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// The system denies executable memory, or Cranelift does not know the processor, say.
    #[error("cannot compile the model to native code: {0}")]
    Failed(String),
}

impl CompileError {
    fn new(cause: impl Display) -> Self {
        Self::Failed(cause.to_string())
    }
}

/// The state space of a model, computed by native code.
///
/// If a search of it stops with `Stop::TooNarrow`, start again with [`Native::widen`].
#[derive(Clone)]
pub struct Native<'m> {
    /// The code that the search runs.
    generator: Arc<Generator>,
    /// The code for the proven ranges, in which every value fits. It may be the same.
    fallback: Arc<Generator>,
    input: Arc<Input>,
    seen: Vec<Seen>,
    /// The number of guesses that were too narrow.
    misses: usize,
    /// Stops any later compiling, and the listing of more steps than there is memory for.
    monitor: &'m Monitor,
}

impl<'m> Native<'m> {
    /// Compiles the model, and the atoms in the order in which `holds` numbers them.
    pub fn compile(
        model: &Model,
        atoms: &[Atom],
        monitor: &'m Monitor,
    ) -> Result<Self, CompileError> {
        Self::without_guess(model, atoms, monitor)?.sampled()
    }

    /// The same with the [actions](Self::actions), for an asynchronous system with no property
    /// process.
    pub fn with_actions(
        model: &Model,
        atoms: &[Atom],
        monitor: &'m Monitor,
    ) -> Result<Self, CompileError> {
        module::probe()?;
        let mut input = Input::new(model, atoms, PART_SIZE, monitor)?;
        input.actions = actions::list(model, &input.program, &input.proven, monitor)?;
        Self::for_proven_ranges(input, monitor)?.sampled()
    }

    /// Compiles for the proven ranges, which are never too narrow.
    pub fn without_guess(
        model: &Model,
        atoms: &[Atom],
        monitor: &'m Monitor,
    ) -> Result<Self, CompileError> {
        Self::in_parts(model, atoms, PART_SIZE, monitor)
    }

    /// The same with parts of any size from 4 up, so that tests can cut small models.
    pub fn in_parts(
        model: &Model,
        atoms: &[Atom],
        part_size: usize,
        monitor: &'m Monitor,
    ) -> Result<Self, CompileError> {
        module::probe()?;
        Self::for_proven_ranges(Input::new(model, atoms, part_size, monitor)?, monitor)
    }

    fn for_proven_ranges(input: Input, monitor: &'m Monitor) -> Result<Self, CompileError> {
        let Program { units, initial, .. } = &input.program;
        let seen = units.iter().map(|unit| Seen::initially(&initial[unit.slots.clone()])).collect();
        let input = Arc::new(input);
        let fallback = Arc::new(Generator::compile(&input, &input.proven_codings(), monitor)?);
        Ok(Self { generator: Arc::clone(&fallback), fallback, input, seen, misses: 0, monitor })
    }

    /// Narrows the states to what a sample suggests, if they need more than a word.
    fn sampled(mut self) -> Result<Self, CompileError> {
        if self.fallback.layout.words() == 1 {
            return Ok(self);
        }
        let is_exhausted = self.sample(&self.fallback.initial(), 1)?;
        // A state space that the sample exhausts is not worth compiling for twice.
        if is_exhausted { Ok(self) } else { self.guessed() }
    }

    /// Adds to `seen` what a sample from `start` finds with so many `budgets`, and says whether it
    /// ran out of states. Nothing may be guessed.
    fn sample(&mut self, start: &[u64], budgets: usize) -> Result<bool, Stop> {
        let budget = (SAMPLE_PER_RULE * self.input.program.rules.len()).clamp(SAMPLE, 10 * SAMPLE);
        let mut seen = self.seen.clone();
        let is_exhausted =
            sample(self, &self.fallback, start, budgets * budget, &mut seen, self.monitor)?;
        self.seen = seen;
        Ok(is_exhausted)
    }

    /// `None` unless they were [asked for](Self::with_actions), and are few enough.
    pub fn actions(&self) -> Option<&Actions> {
        self.input.actions.as_ref()
    }

    /// Appends the steps from `state`, and says whether they are in the usual order. In that, the
    /// order of two steps depends on nothing but their transitions.
    #[inline]
    pub fn successors_in_order(&self, state: &[u64], out: &mut Steps) -> bool {
        let fits = self.generator.try_successors(state, out, self.monitor);
        if !fits {
            self.successors_after_misfit(state, out);
        }
        fits
    }

    /// Replaces `facts` with the actions' facts that hold in `state`, one in each bit. A test is
    /// left out if no action can come to need it before another has given it.
    #[inline]
    pub fn facts(&self, state: &[u64], facts: &mut [u64]) {
        let Some(actions) = self.actions() else { return };
        actions.mark_relevant(|slot| self.generator.layout.slot_fields[slot].read(state), facts);
        self.generator.forward.clear_false_guards(state, facts);
    }

    /// The same model under a guess that is bound to be poor: the initial values, and `spare` bits.
    #[cfg(feature = "unstable-internals")]
    pub fn squeezed(&self, spare: u32) -> Result<Self, CompileError> {
        let program = &self.input.program;
        let units = program.units.iter().zip(&self.seen).zip(self.input.proven_codings());
        let codings = units.map(|((unit, &seen), proven)| match unit.group {
            Some(_) if !proven.wraps => guess::around(seen, spare, proven),
            _ => proven,
        });
        let generator =
            Generator::compile(&self.input, &codings.collect::<Vec<_>>(), self.monitor)?;
        Ok(Self { generator: Arc::new(generator), ..self.clone() })
    }

    /// The same state space with nothing guessed, so that every state fits.
    pub fn widest(&self) -> Self {
        Self { generator: Arc::clone(&self.fallback), ..self.clone() }
    }

    /// The next attempt, after a successor of `state` did not fit. The third never fails.
    pub fn widen(&self, state: &[u64]) -> Result<Self, CompileError> {
        let mut next = Self { misses: self.misses + 1, ..self.widest() };
        let Some(state) = self.to_fallback(state).filter(|_| next.misses < MARGINS.len()) else {
            return Ok(next);
        };
        next.sample(&state, 2)?;
        // What has outgrown its guess is given all that it may need.
        let units = next.seen.iter_mut().zip(&self.seen).zip(&self.input.proven.units);
        for ((seen, before), &proven) in units {
            if (seen.range, seen.signed) != (before.range, before.signed) {
                *seen = Seen::anything_in(proven);
            }
        }
        next.guessed()
    }

    /// Compiles for a guess from what was seen, if that saves a fifth of the words.
    fn guessed(mut self) -> Result<Self, CompileError> {
        let program = &self.input.program;
        let codings =
            guess::guess(program, &self.input.proven_codings(), &self.seen, MARGINS[self.misses]);
        if 5 * Layout::new(program, &codings).words() <= 4 * self.fallback.layout.words() {
            self.generator = Arc::new(Generator::compile(&self.input, &codings, self.monitor)?);
        }
        Ok(self)
    }

    fn to_fallback(&self, state: &[u64]) -> Option<Box<[u64]>> {
        self.fallback.layout.encode(&self.decode(state))
    }

    /// The value that did not fit may belong to no successor: it may be overwritten, or its step
    /// may fault or lack a partner. The fallback tells.
    #[cold]
    fn successors_after_misfit(&self, state: &[u64], out: &mut Steps) {
        let Some(state) = self.to_fallback(state) else { return out.report_too_narrow() };
        let mut steps = Steps::with_width(state.len());
        if !self.fallback.try_successors(&state, &mut steps, self.monitor) {
            return out.report_too_narrow();
        }
        out.reserve(steps.len(), self.monitor);
        out.push_faults(steps.faults());
        out.companions.extend(&steps.companions);
        for (step, next) in steps.iter() {
            match self.encode(&self.fallback.layout.decode(next)) {
                Some(next) => out.push(step, &next),
                None => out.report_too_narrow(),
            }
        }
    }
}

impl StateSpace for Native<'_> {
    fn state_bits(&self) -> usize {
        self.generator.layout.bits
    }

    fn initial(&self, state: &mut [u64]) {
        state.copy_from_slice(&self.generator.initial());
    }

    #[inline]
    fn successors(&self, state: &[u64], out: &mut Steps) {
        self.successors_in_order(state, out);
    }

    #[inline]
    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool> {
        self.generator.forward.test(atom, state)
    }

    #[inline]
    fn truths(&self, word: usize, wanted: u64, state: &[u64]) -> Truths {
        self.generator.forward.truths(word, wanted, state)
    }

    fn prepare_predecessors(&self) -> Result<(), String> {
        self.generator.compile_backward(self.monitor)
    }

    #[inline]
    fn predecessors(&self, state: &[u64], out: &mut Steps) {
        self.generator.undo(state, out, self.monitor);
    }

    fn fields(&self) -> Fields {
        let fields = self.generator.layout.slot_fields.iter().filter(|field| field.coding.bits > 0);
        Fields(Some(fields.map(SlotField::bits).collect()))
    }
}

impl ModelSpace for Native<'_> {
    fn decode(&self, state: &[u64]) -> Vec<i32> {
        self.generator.layout.decode(state)
    }

    fn encode(&self, valuation: &[i32]) -> Option<Box<[u64]>> {
        self.generator.layout.encode(valuation)
    }
}
