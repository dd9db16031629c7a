//! Reads the model and other texts.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::cluster;
use crate::checker::{Error, Model};
use crate::cli::exit::{self, Exit, Failure};
use crate::cli::signals;
use crate::dve::{Diagnostic, Parameter, Source};
use crate::machine::addresses;
use crate::machine::monitor::Monitor;

/// Reading that is over by then leaves a stop to the search, which reports it for each property.
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const PAUSE: Duration = Duration::from_millis(10);
const STACK_BYTES: usize = 256 << 10;
/// A thread aborts the process if it finds no address space for its signal stack.
const ROOM: usize = 8 << 20;

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// Fails if both the model and `other`, which holds `what`, are to be read from standard input.
pub fn refuse_shared_stdin(model: &Path, other: Option<&Path>, what: &str) -> Result<(), Failure> {
    if is_stdin(model) && other.is_some_and(is_stdin) {
        let message = format!("the model and {what} cannot both come from standard input");
        return Err(Failure::bad_input(message));
    }
    Ok(())
}

pub fn read(path: &Path) -> Result<Source, Error> {
    let read = || if is_stdin(path) { Source::stdin() } else { Source::read(path) };
    cluster::read(path, || read().map_err(Error::placed))
}

pub fn read_model(path: &Path, parameters: &[Parameter]) -> Result<Model, Failure> {
    let model = Model::from_source_with(read(path)?, parameters)?;
    tell(model.diagnostics());
    Ok(model)
}

pub fn tell(warnings: &[Diagnostic]) {
    for warning in warnings {
        exit::tell(&warning.render());
    }
}

/// Runs `read`, and ends the program if a bound or a signal comes first.
///
/// Parsers, macros and the translation of LTL never look at the monitor, and a pipe can block, so
/// another thread looks for them. Nothing has been written yet, so nothing is lost.
pub fn within_bounds<R>(monitor: &Monitor, what: &str, read: impl FnOnce() -> R) -> R {
    thread::scope(|scope| {
        let (_reading, has_ended) = mpsc::channel::<()>();
        let watch = move || {
            let mut pause = FIRST_PAUSE;
            while has_ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                if let Err(stop) = monitor.check() {
                    let message = format!("{stop} while reading {what}, so nothing is checked");
                    signals::end_at_once(Failure::new(Exit::of(&stop), message).report());
                }
                pause = PAUSE;
            }
        };
        // A system that refuses this thread refuses the search too, which says so.
        if addresses::has_room_for(ROOM) {
            let _ = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, watch);
        }
        read()
    })
}
