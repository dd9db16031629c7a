//! One run of a model, made step by step with the interpreter.

#![forbid(unsafe_code)]

mod choice;

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

pub use choice::Choice;

use super::field::Value;
use super::trace::Ending;
use super::view::View;
use super::{Error, ErrorKind, Model, Trace};
use crate::dve::Source;
use crate::dve::interpreter::{fire, steps};
use crate::dve::model::TransitionId;
use crate::logic::{Expression, PropertyFile};
use crate::machine::{Stop, catch_stop};

/// A run keeps all its states, so that it can be undone and saved. This bounds them.
const RUN_BYTES: usize = 1 << 30;

/// A run of a model that grows by chosen or random steps, and shrinks again.
///
/// ```
/// let model = dvecheck::Model::parse(
///     "byte x;
///      process P { state s; init s; trans
///          s -> s { guard x < 6; effect x = x + 1; },
///          s -> s { guard x < 5; effect x = x + 2; }; }
///      system async;",
/// )?;
/// let mut run = model.simulate().seed(7);
/// assert_eq!(run.choices()?.len(), 2);
/// run.take(1)?;
/// assert_eq!(run.value("10 * x")?, "20");
///
/// let taken = run.walk(100)?;
/// assert!(run.is_deadlocked());
/// run.undo(taken);
/// assert_eq!(run.trace().step_count(), 1);
/// # Ok::<(), dvecheck::Error>(())
/// ```
///
/// `Simulation::from(trace)` goes on from the end of a [`Trace`], with the property process if
/// the trace has it.
#[derive(Clone, Debug)]
pub struct Simulation {
    trace: Trace,
    /// The number of steps from the last state. There are none after a fault.
    enabled: Result<usize, Stop>,
    random: fastrand::Rng,
    /// The names that expressions may use beside the model's.
    pub(crate) definitions: Option<PropertyFile>,
}

impl Model {
    /// Starts a simulation in the initial state. It ignores any property process.
    pub fn simulate(&self) -> Simulation {
        Trace::start(&View { model: self.clone(), product: false }).into()
    }
}

impl From<Trace> for Simulation {
    fn from(mut trace: Trace) -> Self {
        "simulation".clone_into(&mut trace.description);
        let (ending, random) = (trace.ending.clone(), fastrand::Rng::with_seed(0));
        let mut simulation = Self { trace, enabled: Ok(0), random, definitions: None };
        if !matches!(ending, Ending::Fault(..)) {
            simulation.arrive();
        }
        if let Ending::Loop(_) = ending {
            simulation.trace.ending = ending;
        }
        simulation
    }
}

impl Simulation {
    /// Seeds [`Self::walk`]. The default is 0, and the same seed gives the same run.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.random.seed(seed);
        self
    }

    /// The run so far.
    pub fn trace(&self) -> &Trace {
        &self.trace
    }

    pub(crate) fn choice_count(&self) -> Result<usize, Error> {
        self.enabled.clone().map_err(stopped)
    }

    /// Takes the step at `index` of [`Self::choices`]. A fault ends the run until it is undone.
    ///
    /// # Errors
    ///
    /// If there is no such step, and as for [`Self::walk`].
    pub fn take(&mut self, index: usize) -> Result<(), Error> {
        self.check_length(1)?;
        let missing = || Error::new(ErrorKind::Input, format!("no step has the index {index}"));
        let fired = self.steps()?.nth(index).ok_or_else(missing)?;
        match fire(self.trace.view.dve(), self.trace.last(), &fired) {
            Ok(state) => {
                self.trace.push(&fired, &state);
                self.arrive();
            }
            Err(fault) => {
                self.trace.ending = Ending::Fault(fired, self.trace.view.describe_fault(&fault));
                self.enabled = Ok(0);
            }
        }
        Ok(())
    }

    /// Takes up to `steps` steps, each as likely as any other, and returns how many it took.
    /// It stops early at a deadlock, a fault or a failed assertion.
    ///
    /// # Errors
    ///
    /// At once if so long a run would take more than 1 GiB, and as for [`Self::choices`].
    pub fn walk(&mut self, steps: usize) -> Result<usize, Error> {
        self.walk_until(steps, &AtomicBool::new(false))
    }

    pub(crate) fn walk_until(&mut self, steps: usize, stop: &AtomicBool) -> Result<usize, Error> {
        self.check_length(steps)?;
        self.trace.reserve(steps).map_err(stopped)?;
        let mut taken = 0;
        while taken < steps && !stop.load(Relaxed) {
            let choices = self.choice_count()? as u64;
            if choices == 0 || self.is_deadlocked() {
                break;
            }
            let index = self.random.u64(..choices);
            self.take(index as usize)?;
            taken += 1;
            if self.trace.ending != Ending::Plain {
                break;
            }
        }
        Ok(taken)
    }

    /// Takes back up to `steps` steps, of which a fault is one, and returns how many there were.
    pub fn undo(&mut self, steps: usize) -> usize {
        let length = self.trace.step_count() + usize::from(self.fault().is_some());
        let undone = steps.min(length);
        if undone > 0 {
            self.trace.truncate(length - undone);
            self.arrive();
        }
        undone
    }

    /// The present value of an expression, or of a formula with no temporal operator: a number,
    /// a value of an enumeration, `true` or `false`. The bare name of an array, a buffer or a process
    /// gives what [`Trace::value`] does. After a fault, this reads the state before it.
    ///
    /// # Errors
    ///
    /// If the text is no such expression, or has no value in this state.
    pub fn value(&self, expression: &str) -> Result<String, Error> {
        let (view, state) = (&self.trace.view, self.trace.last());
        let whole = view.field(expression).map(|field| view.value(&field, state));
        if let Some(value) = whole.filter(|value| !matches!(value, Value::Number(_))) {
            return Ok(value.to_string());
        }
        let source = Source::new("<expression>", expression);
        Expression::parse(&source, view.dve(), self.definitions.as_ref())
            .and_then(|expression| expression.value(state, self.is_deadlocked()))
            .map_err(Error::placed)
    }

    /// Whether the system has no step, whatever a property process could do.
    pub fn is_deadlocked(&self) -> bool {
        let view = &self.trace.view;
        match self.enabled {
            Ok(_) if view.product => steps(view.model.system(), self.trace.last()).next().is_none(),
            Ok(count) => count == 0 && self.fault().is_none(),
            Err(_) => false,
        }
    }

    /// The fault that ended the run, in words.
    pub fn fault(&self) -> Option<&str> {
        if let Ending::Fault(_, why) = &self.trace.ending { Some(why) } else { None }
    }

    /// An assertion that fails in the present state, in words.
    pub fn failed_assertion(&self) -> Option<String> {
        self.trace.view.failed_assertion(self.trace.last())
    }

    /// Each part of the present state as `name = value`.
    pub(crate) fn assignments(&self) -> Vec<String> {
        let view = &self.trace.view;
        view.assignments(&view.fields(), self.trace.last())
    }

    /// What the ending of the trace leaves unsaid about the present state.
    pub(crate) fn remark(&self) -> Option<&'static str> {
        let is_stuck = self.enabled == Ok(0) && self.fault().is_none();
        match (self.is_deadlocked(), is_stuck) {
            (true, true) if self.trace.ending != Ending::Deadlock => {
                Some("deadlock: no step is possible")
            }
            (true, false) if self.fault().is_none() => {
                Some("deadlock: only the property process can move")
            }
            (false, true) => Some("the system could go on, but the property process cannot follow"),
            _ => None,
        }
    }

    fn steps(&self) -> Result<impl Iterator<Item = Vec<TransitionId>>, Error> {
        let count = self.choice_count()?;
        Ok(steps(self.trace.view.dve(), self.trace.last()).take(count))
    }

    /// Counts the steps from a new last state, and sets the ending.
    fn arrive(&mut self) {
        self.enabled = catch_stop(|| Ok(steps(self.trace.view.dve(), self.trace.last()).count()));
        self.trace.ending = match self.failed_assertion() {
            Some(why) => Ending::FailedAssertion(why),
            None if self.enabled == Ok(0) => Ending::Deadlock,
            None => Ending::Plain,
        };
    }

    fn check_length(&self, steps: usize) -> Result<(), Error> {
        let most = RUN_BYTES / self.trace.bytes_per_step();
        if steps <= most.saturating_sub(self.trace.step_count()) {
            return Ok(());
        }
        let message = format!(
            "too many steps: a run keeps its states in at most {} GiB, which for this model is \
             {most} steps",
            RUN_BYTES >> 30
        );
        Err(Error::new(ErrorKind::Input, message))
    }
}

fn stopped(stop: Stop) -> Error {
    let is_bug = matches!(stop, Stop::Internal(_));
    Error::new(if is_bug { ErrorKind::Internal } else { ErrorKind::Unsupported }, stop)
}
