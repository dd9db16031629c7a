//! The explicit engine on a DVE model, whose steps come from native code or from the interpreter.

use std::cell::Cell;

use super::reduction::Obstacle;
use super::{Reduction, SpaceEngine};
use crate::dve::{Atom, Interpreted, Model, ModelSpace};
use crate::engine::{Answer, Constraints, Engine, Origin, Question, Refusal, Request};
use crate::machine::monitor::{Monitor, Phase};
use crate::machine::ranks::Ranks;
use crate::machine::{Stop, catch_stop};
use crate::native::{CompileError, Native};
use crate::reduction::Reduced;

/// A path of fewer bytes is handed over whatever the monitor says.
const LARGE_PATH: usize = 16 << 20;

#[derive(Clone, Copy)]
pub struct ModelOptions {
    pub workers: usize,
    pub interpret: bool,
    /// Whether to note which transitions fire.
    pub coverage: bool,
    pub reduction: Reduction,
}

/// It compiles the model for its first search, and keeps the code for the next.
pub struct ModelEngine<'a> {
    model: &'a Model,
    atoms: Vec<Atom>,
    options: ModelOptions,
    monitor: &'a Monitor,
    /// The code of the last search, and the state that had a successor too wide for it, if any.
    last: Cell<Option<(Code<'a>, Option<State>)>>,
}

type State = Box<[u64]>;

/// What computes the steps.
enum Code<'a> {
    Native(Box<Native<'a>>, Option<Box<Reduced<'a>>>),
    /// With the reason why there is no native code, unless none was wanted.
    Interpreter(Interpreted<'a>, Option<String>),
}

impl Engine for ModelEngine<'_> {
    fn search(&self, request: &Request<'_>) -> Result<Vec<Answer>, Refusal> {
        let unstarted =
            |stop| vec![Answer::unstarted(stop, request.settings); request.question.count()];
        let mut code = match self.prepare() {
            Ok(code) => code,
            Err(stop) => return Ok(unstarted(stop)),
        };
        let start;
        let question = match request.question {
            Question::AllRunsFault(Some(state)) => {
                start = code.encode(&Interpreted::new(self.model, &[], self.monitor).decode(state));
                Question::AllRunsFault(Some(&start))
            }
            question => question,
        };
        let request = Request { question, ..*request };
        let mut answers = match (self.search_with(code.space(), &request), &code) {
            (Ok(answers), _) => answers,
            (Err(Refusal::NotInvertible(_)), Code::Interpreter(_, Some(failure))) => {
                return Err(Refusal::NotInvertible(failure.clone()));
            }
            // The code that undoes steps is compiled when the search asks for it.
            (Err(refusal @ Refusal::NotInvertible(_)), _) => {
                return self.monitor.check().err().map(unstarted).ok_or(refusal);
            }
            (Err(refusal), _) => return Err(refusal),
        };
        let too_wide = answers.iter().find_map(|answer| match &answer.verdict {
            Err(Stop::TooNarrow(state)) => Some(state.clone()),
            _ => None,
        });
        for answer in &mut answers {
            code.describe(self.options.reduction, request.settings.fairness, answer);
            if let Code::Native(native, _) = &code
                && let Err(stop) = catch_stop(|| self.to_interpreter(native, answer))
            {
                answer.forget_paths();
                answer.verdict = Err(stop);
            }
        }
        self.last.set(Some((code, too_wide)));
        Ok(answers)
    }
}

impl<'a> ModelEngine<'a> {
    pub fn new(
        model: &'a Model,
        atoms: Vec<Atom>,
        options: ModelOptions,
        monitor: &'a Monitor,
    ) -> Self {
        Self { model, atoms, options, monitor, last: Cell::new(None) }
    }

    fn prepare(&self) -> Result<Code<'a>, Stop> {
        match self.last.take() {
            None if self.options.interpret => Ok(self.interpreter(None)),
            None => self.compile(|| self.native()),
            Some((Code::Native(native, reduced), Some(too_wide))) => {
                self.compile(|| Ok(Code::widened(native.widen(&too_wide)?, reduced)))
            }
            Some((code, _)) => Ok(code),
        }
    }

    fn native(&self) -> Result<Code<'a>, CompileError> {
        let Self { model, atoms, monitor, .. } = self;
        let Reduction::Preserving(preserve) = self.options.reduction else {
            return Ok(Code::Native(Native::compile(model, atoms, monitor)?.into(), None));
        };
        let native = Native::with_actions(model, atoms, monitor)?;
        let reduced = Reduced::new(&native, preserve, monitor)?;
        Ok(Code::Native(native.into(), reduced.map(Box::new)))
    }

    /// The code that `compiler` makes, or else the interpreter.
    fn compile(
        &self,
        compiler: impl FnOnce() -> Result<Code<'a>, CompileError>,
    ) -> Result<Code<'a>, Stop> {
        self.monitor.enter(Phase::Compile);
        // A panic in Cranelift is one more way not to get native code.
        let own = catch_stop(|| Ok(compiler())).unwrap_or_else(|stop| match stop {
            Stop::Internal(panic) => Err(CompileError::Failed(panic)),
            stop => Err(stop.into()),
        });
        match on_all_ranks(self.monitor.ranks(), own) {
            Ok(code) => Ok(code),
            Err(CompileError::Stopped(stop)) => Err(stop),
            Err(failure) => Ok(self.interpreter(Some(failure.to_string()))),
        }
    }

    fn interpreter(&self, failure: Option<String>) -> Code<'a> {
        Code::Interpreter(Interpreted::new(self.model, &self.atoms, self.monitor), failure)
    }

    fn search_with(
        &self,
        space: &dyn ModelSpace,
        request: &Request<'_>,
    ) -> Result<Vec<Answer>, Refusal> {
        let Self { model, options, monitor, .. } = *self;
        let exempt: Option<Vec<bool>> = options
            .coverage
            .then(|| model.transitions.iter().map(|it| model.is_observer(it.process)).collect());
        SpaceEngine { space, workers: options.workers, monitor }.answer(request, exempt.as_deref())
    }

    /// Lays the states of an answer out as the interpreter does.
    fn to_interpreter(&self, native: &Native<'_>, answer: &mut Answer) -> Result<(), Stop> {
        let interpreted = Interpreted::new(self.model, &[], self.monitor);
        let convert = |state: &mut State| {
            let outside = || Stop::Internal("a state is outside the model's ranges".to_owned());
            interpreted.encode(&native.decode(state)).map(|new| *state = new).ok_or_else(outside)
        };
        answer.lone_states().try_for_each(convert)?;
        let states: usize = answer.paths().flatten().map(|path| path.states.len()).sum();
        let bytes = states * size_of_val(&*self.model.initial);
        // A stop that ended the search for a shorter path must not cost the path that was kept.
        if bytes >= LARGE_PATH
            && answer.shortening_abandoned.is_none()
            && let Err(stop) = self.monitor.ranks().together(|| self.monitor.admit(bytes))
        {
            answer.forget_paths();
            answer.abandon_path(stop);
        }
        answer.paths().flatten().flat_map(|path| &mut path.states).try_for_each(convert)
    }
}

impl<'a> Code<'a> {
    fn widened(wider: Native<'a>, reduced: Option<Box<Reduced<'a>>>) -> Self {
        let reduced = reduced.map(|reduced| reduced.widened(&wider).into());
        Self::Native(wider.into(), reduced)
    }

    /// A reachable state in this code's layout. A guess may be too narrow even for a state that an
    /// earlier one had room for, and then gives way to no guess at all.
    fn encode(&mut self, valuation: &[i32]) -> State {
        if let Self::Native(native, reduced) = self
            && native.encode(valuation).is_none()
        {
            *self = Self::widened(native.widest(), reduced.take());
        }
        self.space().encode(valuation).expect("the proven ranges hold every reachable state")
    }

    fn space(&self) -> &dyn ModelSpace {
        match self {
            Self::Native(_, Some(reduced)) => &**reduced,
            Self::Native(native, None) => &**native,
            Self::Interpreter(interpreted, _) => interpreted,
        }
    }

    /// Says in an answer what computed its steps, given the reduction that was planned.
    fn describe(&self, planned: Reduction, fairness: Option<&Constraints>, answer: &mut Answer) {
        let reduction = match self {
            Self::Native(_, Some(_)) => planned,
            Self::Native(_, None) => planned.barred_by(Obstacle::Size),
            Self::Interpreter(_, failure) => {
                (answer.is_interpreted, answer.why_interpreted) = (true, failure.clone());
                planned.barred_by(Obstacle::Interpreter)
            }
        };
        match reduction {
            Reduction::NotAsked => {}
            // A reduced search does not take every step.
            Reduction::Preserving(_) => (answer.is_reduced, answer.fired) = (true, None),
            Reduction::Barred(obstacle @ Obstacle::Fairness)
                if let Some(origin @ Origin::Declared(_)) = fairness.map(|it| &it.origin) =>
            {
                answer.why_unreduced = Some(format!("under {origin}, {obstacle}"));
            }
            Reduction::Barred(obstacle) => answer.why_unreduced = Some(obstacle.to_string()),
        }
    }
}

/// Native code lays states out in its own way, so either all ranks use it or none does.
fn on_all_ranks<T>(ranks: &Ranks, own: Result<T, CompileError>) -> Result<T, CompileError> {
    let failure: Option<Result<String, Stop>> = own.as_ref().err().map(|error| match error {
        CompileError::Failed(why) => Ok(why.clone()),
        CompileError::Stopped(stop) => Err(stop.clone()),
    });
    match ranks.first(failure)? {
        Some(why) => Err(CompileError::Failed(why?)),
        None => own,
    }
}
