//! Gives a search the state space of a model: native code, or the interpreter.

mod cost;
mod trial;

use self::trial::Explored;
use super::cluster::on_all;
use super::{Checker, Error, ErrorKind};
use crate::algorithms::Algorithm;
use crate::dve::{Atom, Interpreted, Model, ModelSpace};
use crate::machine::monitor::{Monitor, Phase};
use crate::machine::{Stop, catch_stop};
use crate::native::{CompileError, Native};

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
    /// The interpreter did: on request, because that was quicker, or for want of native code.
    pub interpreted: bool,
    /// In the last case, what to tell the user.
    pub note: Option<String>,
}

/// Searches, and starts again with wider states for as long as a value outgrows its bits.
pub(super) fn and_search<'m, T>(
    checker: &Checker,
    model: &Model,
    atoms: &[Atom],
    monitor: &'m Monitor,
    mut search: impl FnMut(&dyn ModelSpace, Means) -> Result<Attempt<T>, Error>,
) -> Result<Searched<'m, T>, Error> {
    if checker.interpret {
        return interpret(Interpreted::new(model, atoms), None, search);
    }
    monitor.enter(Phase::Compile);
    // Only native code undoes steps. It is compiled for that when the search asks.
    let undoes = checker.settings.algorithm == Algorithm::NoGraph;
    let is_refusal = |error: &Error| undoes && error.kind() == ErrorKind::Unsupported;
    let explored = (!undoes).then(|| Explored::if_quicker(model, atoms, monitor)).flatten();
    if let (Ok(true), Some(explored)) = (monitor.ranks().all(explored.is_some()), explored) {
        return interpret(explored, None, search);
    }
    let mut compiled = guarded(|| Native::compile(model, atoms, monitor));
    let failure = loop {
        let native = match on_all(monitor.ranks(), compiled) {
            Ok(native) => native,
            Err(CompileError::Stopped(stop)) => return Ok(Searched::Stopped(stop)),
            Err(failure) => break failure,
        };
        match search(&native, Means::default()) {
            Ok(Attempt::Done(found)) => {
                return Ok(Searched::Done { space: Box::new(native), found });
            }
            Ok(Attempt::TooNarrow(state)) => {
                monitor.enter(Phase::Compile);
                compiled = guarded(|| native.widen(&state));
            }
            Err(error) => {
                let stop = monitor.check().err().filter(|_| is_refusal(&error));
                return stop.map(Searched::Stopped).ok_or(error);
            }
        }
    };
    let note = format!("{failure}; using the interpreter, which is slower");
    interpret(Interpreted::new(model, atoms), Some(note), search).map_err(|error| {
        if is_refusal(&error) {
            return Error::new(ErrorKind::Unsupported, format!("{failure}, and {error}"));
        }
        error
    })
}

fn interpret<'m, T>(
    space: impl ModelSpace + 'm,
    note: Option<String>,
    search: impl FnOnce(&dyn ModelSpace, Means) -> Result<Attempt<T>, Error>,
) -> Result<Searched<'m, T>, Error> {
    let Attempt::Done(found) = search(&space, Means { interpreted: true, note })? else {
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
