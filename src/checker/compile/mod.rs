//! Gives a search the state space of a model: native code, or the interpreter.

use super::cluster::on_all;
use super::reduction::Obstacle;
use super::{Checker, Error, ErrorKind, Reduction};
use crate::dve::{Atom, Interpreted, Model, ModelSpace};
use crate::engine::Algorithm;
use crate::machine::monitor::{Monitor, Phase};
use crate::machine::{Stop, catch_stop};
use crate::native::{CompileError, Native};
use crate::reduction::Reduced;

/// How a search of one state space ended.
pub(super) enum Attempt<T> {
    Done(T),
    /// A successor of this state did not fit the bits that were guessed for it.
    TooNarrow(Box<[u64]>),
}

/// How [`and_search`] ended.
pub(super) enum Searched<'m, T> {
    Done {
        /// The state space that `found` speaks of.
        space: Box<dyn ModelSpace + 'm>,
        found: T,
    },
    /// The monitor called a stop while the model was being compiled.
    Stopped(Stop),
}

/// What computed the steps.
#[derive(Clone, Debug, Default)]
pub(crate) struct Means {
    /// The interpreter did: on request, or for want of native code.
    pub interpreted: bool,
    /// In the last case, what to tell the user.
    pub note: Option<String>,
    pub reduction: Reduction,
}

/// Searches, and starts again with wider states for as long as a value outgrows its bits.
pub(super) fn and_search<'m, T>(
    checker: &Checker,
    model: &Model,
    atoms: &[Atom],
    reduction: Reduction,
    monitor: &'m Monitor,
    mut search: impl FnMut(&dyn ModelSpace, Means) -> Result<Attempt<T>, Error>,
) -> Result<Searched<'m, T>, Error> {
    let interpreted = |note| Means {
        interpreted: true,
        note,
        reduction: reduction.barred_by(Obstacle::Interpreter),
    };
    if checker.interpret {
        return interpret(Interpreted::new(model, atoms, monitor), interpreted(None), search);
    }
    monitor.enter(Phase::Compile);
    // Only native code undoes steps. It is compiled for that when the search asks.
    let undoes = checker.settings.algorithm == Algorithm::NoGraph;
    let is_refusal = |error: &Error| undoes && error.kind() == ErrorKind::Unsupported;
    let compile = if reduction.is_in_force() { Native::with_actions } else { Native::compile };
    let mut prepared = guarded(|| compile(model, atoms, monitor))
        .and_then(|native| Ok((reduce(&native, reduction, monitor)?, native)));
    let failure = loop {
        let (reduced, native) = match on_all(monitor.ranks(), prepared) {
            Ok(prepared) => prepared,
            Err(CompileError::Stopped(stop)) => return Ok(Searched::Stopped(stop)),
            Err(failure) => break failure,
        };
        let (space, reduction): (&dyn ModelSpace, _) = match &reduced {
            Some(reduced) => (reduced, reduction),
            None => (&native, reduction.barred_by(Obstacle::Size)),
        };
        match search(space, Means { reduction, ..Means::default() }) {
            Ok(Attempt::Done(found)) => {
                let space: Box<dyn ModelSpace> = match reduced {
                    Some(reduced) => Box::new(reduced),
                    None => Box::new(native),
                };
                return Ok(Searched::Done { space, found });
            }
            Ok(Attempt::TooNarrow(state)) => {
                monitor.enter(Phase::Compile);
                prepared = guarded(|| native.widen(&state))
                    .map(|wider| (reduced.map(|reduced| reduced.widened(&wider)), wider));
            }
            Err(error) => {
                let stop = monitor.check().err().filter(|_| is_refusal(&error));
                return stop.map(Searched::Stopped).ok_or(error);
            }
        }
    };
    let note = format!("{failure}; using the interpreter, which is slower");
    interpret(Interpreted::new(model, atoms, monitor), interpreted(Some(note)), search).map_err(
        |error| {
            if is_refusal(&error) {
                return Error::new(ErrorKind::Unsupported, format!("{failure}, and {error}"));
            }
            error
        },
    )
}

/// `None` if no reduction is in force, or the model is too large for one.
fn reduce<'m>(
    native: &Native<'m>,
    reduction: Reduction,
    monitor: &Monitor,
) -> Result<Option<Reduced<'m>>, Stop> {
    let Reduction::Preserving(preserve) = reduction else { return Ok(None) };
    Reduced::new(native, preserve, monitor)
}

fn interpret<'m, T>(
    space: impl ModelSpace + 'm,
    means: Means,
    search: impl FnOnce(&dyn ModelSpace, Means) -> Result<Attempt<T>, Error>,
) -> Result<Searched<'m, T>, Error> {
    let Attempt::Done(found) = search(&space, means)? else {
        return Err(Error::internal("the interpreter guesses no widths"));
    };
    Ok(Searched::Done { space: Box::new(space), found })
}

/// A panic in Cranelift is one more way not to get native code.
fn guarded<T>(compile: impl FnOnce() -> Result<T, CompileError>) -> Result<T, CompileError> {
    catch_stop(|| Ok(compile())).unwrap_or_else(|stop| match stop {
        Stop::Internal(panic) => Err(CompileError::Failed(panic)),
        stop => Err(stop.into()),
    })
}
