//! A model and its atoms as machine code over packed states.
//!
//! The model is lowered to guarded assignments, and an analysis proves a range for each variable.
//! If those ranges need more than a word, a sample of the state space suggests narrower ones.
//! Such a guess is checked at every write, so it may cost time, but never an answer.

mod actions;
mod analysis;
mod bounds;
mod emit;
mod engine;
mod faults;
mod guess;
mod interval;
mod inverse;
mod jit;
mod layout;
mod lower;
mod meeting;
mod module;
mod product;
mod program;
mod sample;
mod term;

use std::fmt::Display;
use std::sync::Arc;

use self::actions::Facts;
pub use self::actions::{Action, Actions, Fact, MOST_ACTIONS, overlap};
use self::analysis::Proven;
use self::engine::Engine;
use self::layout::{Layout, Site};
use self::program::Program;
use self::sample::{Seen, sample};
use crate::dve::{Atom, Model, ModelSpace};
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
    engine: Arc<Engine>,
    /// The code for the proven ranges, in which every value fits. It may be the same.
    roomy: Arc<Engine>,
    proven: Arc<Proven>,
    actions: Option<Arc<Actions>>,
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
        let (mut program, proven) = analysed(model, atoms, PART_SIZE, monitor)?;
        let (actions, facts) = actions::list(model, &program, &proven, monitor)?.unzip();
        program.guards = facts.map(Facts::into_labels).unwrap_or_default();
        Self { actions: actions.map(Arc::new), ..Self::roomy(program, proven, monitor)? }.sampled()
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
        let (program, proven) = analysed(model, atoms, part_size, monitor)?;
        Self::roomy(program, proven, monitor)
    }

    fn roomy(program: Program, proven: Proven, monitor: &'m Monitor) -> Result<Self, CompileError> {
        let seen =
            program.units.iter().map(|unit| Seen::initially(&program.initial[unit.slots.clone()]));
        let seen = seen.collect();
        let roomy =
            Arc::new(Engine::compile(&Arc::new(program), &proven, &proven.codings(), monitor)?);
        let (engine, proven) = (Arc::clone(&roomy), Arc::new(proven));
        Ok(Self { engine, roomy, proven, actions: None, seen, misses: 0, monitor })
    }

    /// Narrows the states to what a sample suggests, if they need more than a word.
    fn sampled(mut self) -> Result<Self, CompileError> {
        let roomy = &self.roomy;
        if roomy.layout.words() == 1 {
            return Ok(self);
        }
        let (initial, mut seen) = (roomy.initial(), self.seen.clone());
        let is_exhausted = sample(&self, roomy, &initial, budget(roomy), &mut seen, self.monitor)?;
        self.seen = seen;
        // A state space that the sample exhausts is not worth compiling for twice.
        if is_exhausted { Ok(self) } else { self.guessed() }
    }

    /// `None` unless they were [asked for](Self::with_actions), and are few enough.
    pub fn actions(&self) -> Option<&Actions> {
        self.actions.as_deref()
    }

    /// Appends the steps from `state`, and says whether they are in the usual order. In that, the
    /// order of two steps depends on nothing but their transitions.
    #[inline]
    pub fn successors_in_order(&self, state: &[u64], out: &mut Steps) -> bool {
        let fits = self.engine.try_successors(state, out, self.monitor);
        if !fits {
            self.successors_after_misfit(state, out);
        }
        fits
    }

    /// Replaces `facts` with the actions' facts that hold in `state`, one in each bit. A test is
    /// left out if no action can come to need it before another has given it.
    #[inline]
    pub fn facts(&self, state: &[u64], facts: &mut [u64]) {
        self.actions.iter().for_each(|actions| self.engine.facts(actions, state, facts));
    }

    /// The same model under a guess that is bound to be poor: the initial values, and `spare` bits.
    #[cfg(feature = "unstable-internals")]
    pub fn squeezed(&self, spare: u32) -> Result<Self, CompileError> {
        let program = &self.roomy.program;
        let units = program.units.iter().zip(&self.seen).zip(self.proven.codings());
        let codings = units.map(|((unit, &seen), proven)| match unit.kin {
            Some(_) if !proven.wraps => guess::around(seen, spare, proven),
            _ => proven,
        });
        let engine =
            Engine::compile(program, &self.proven, &codings.collect::<Vec<_>>(), self.monitor)?;
        Ok(Self { engine: Arc::new(engine), ..self.clone() })
    }

    /// The next attempt, after a successor of `state` did not fit. The third never fails.
    pub fn widen(&self, state: &[u64]) -> Result<Self, CompileError> {
        let mut next =
            Self { engine: Arc::clone(&self.roomy), misses: self.misses + 1, ..self.clone() };
        let Some(state) = self.to_roomy(state).filter(|_| next.misses < MARGINS.len()) else {
            return Ok(next);
        };
        let mut seen = self.seen.clone();
        sample(&next, &self.roomy, &state, 2 * budget(&self.roomy), &mut seen, self.monitor)?;
        next.seen = seen;
        // What has outgrown its guess is given all that it may need.
        let units = next.seen.iter_mut().zip(&self.seen).zip(&self.proven.units);
        for ((seen, before), &proven) in units {
            if (seen.range, seen.signed) != (before.range, before.signed) {
                *seen = Seen::anything_in(proven);
            }
        }
        next.guessed()
    }

    /// Compiles for a guess from what was seen, if that saves a fifth of the words.
    fn guessed(mut self) -> Result<Self, CompileError> {
        let program = &self.roomy.program;
        let codings =
            guess::guess(program, &self.proven.codings(), &self.seen, MARGINS[self.misses]);
        if 5 * Layout::new(program, &codings).words() <= 4 * self.roomy.layout.words() {
            self.engine = Arc::new(Engine::compile(program, &self.proven, &codings, self.monitor)?);
        }
        Ok(self)
    }

    fn to_roomy(&self, state: &[u64]) -> Option<Box<[u64]>> {
        self.roomy.layout.encode(&self.decode(state))
    }

    /// The value that did not fit may belong to no successor: it may be overwritten, or its step
    /// may fault or lack a partner. The roomy code tells.
    #[cold]
    fn successors_after_misfit(&self, state: &[u64], out: &mut Steps) {
        let Some(state) = self.to_roomy(state) else { return out.report_too_narrow() };
        let mut steps = Steps::with_width(state.len());
        if !self.roomy.try_successors(&state, &mut steps, self.monitor) {
            return out.report_too_narrow();
        }
        out.reserve(steps.len(), self.monitor);
        out.push_faults(steps.faults());
        out.push_companions(steps.companions().iter().copied());
        for (step, next) in steps.iter() {
            match self.encode(&self.roomy.layout.decode(next)) {
                Some(next) => out.push(step, &next),
                None => out.report_too_narrow(),
            }
        }
    }
}

fn analysed(
    model: &Model,
    atoms: &[Atom],
    part_size: usize,
    monitor: &Monitor,
) -> Result<(Program, Proven), CompileError> {
    module::probe()?;
    let mut program = lower::lower(model, atoms, part_size, monitor)?;
    let proven = analysis::analyse(&mut program, monitor)?;
    Ok((program, proven))
}

fn budget(engine: &Engine) -> usize {
    (SAMPLE_PER_RULE * engine.program.rules.len()).clamp(SAMPLE, 10 * SAMPLE)
}

impl StateSpace for Native<'_> {
    fn state_bits(&self) -> usize {
        self.engine.layout.bits
    }

    fn initial(&self, state: &mut [u64]) {
        state.copy_from_slice(&self.engine.initial());
    }

    #[inline]
    fn successors(&self, state: &[u64], out: &mut Steps) {
        self.successors_in_order(state, out);
    }

    #[inline]
    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool> {
        self.engine.holds(atom, state)
    }

    #[inline]
    fn truths(&self, word: usize, wanted: u64, state: &[u64]) -> Truths {
        self.engine.truths(word, wanted, state)
    }

    fn prepare_predecessors(&self) -> Result<(), String> {
        self.engine.compile_backward(self.monitor)
    }

    #[inline]
    fn predecessors(&self, state: &[u64], out: &mut Steps) {
        self.engine.undo(state, out, self.monitor);
    }

    fn fields(&self) -> Fields {
        let sites = self.engine.layout.sites.iter().filter(|site| site.coding.bits > 0);
        Fields(Some(sites.map(Site::bits).collect()))
    }
}

impl ModelSpace for Native<'_> {
    fn decode(&self, state: &[u64]) -> Vec<i32> {
        self.engine.layout.decode(state)
    }

    fn encode(&self, valuation: &[i32]) -> Option<Box<[u64]>> {
        self.engine.layout.encode(valuation)
    }
}
