//! How a command speaks and ends: standard output, warnings, errors and exit codes.

use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use anstyle::{AnsiColor, Style};

use crate::machine::Stop;

/// The exit codes. Scripts rely on these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    Violated = 1,
    BadInput = 2,
    Unfinished = 3,
    /// `EX_SOFTWARE` of `sysexits.h`.
    Internal = 70,
    Interrupted = 130,
}

impl Exit {
    /// The code of a command that `stop` has ended.
    pub fn of(stop: &Stop) -> Self {
        match stop {
            Stop::Internal(_) => Self::Internal,
            Stop::Interrupted => Self::Interrupted,
            _ => Self::Unfinished,
        }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

/// What ends a command early: the text for standard error, and the exit code.
#[derive(Debug)]
pub struct Failure {
    exit: Exit,
    text: String,
}

impl Failure {
    pub fn new(exit: Exit, message: impl Display) -> Self {
        Self::rendered(exit, labelled("error", AnsiColor::Red, message))
    }

    pub fn bad_input(message: impl Display) -> Self {
        Self::new(Exit::BadInput, message)
    }

    pub fn stopped(stop: Stop) -> Self {
        Self::new(Exit::of(&stop), stop)
    }

    /// A failure whose text has its own `error:` label, as a diagnostic does.
    pub fn rendered(exit: Exit, text: String) -> Self {
        Self { exit, text }
    }

    /// Adds a line of advice.
    pub fn with(self, advice: impl Display) -> Self {
        Self { text: format!("{}\n{advice}", self.text), ..self }
    }

    pub fn report(self) -> Exit {
        tell(&self.text);
        self.exit
    }
}

/// Set before any other thread speaks, so relaxed.
static IS_SILENT: AtomicBool = AtomicBool::new(false);

/// Prints nothing from now on, since another process speaks for this one.
pub fn fall_silent() {
    IS_SILENT.store(true, Relaxed);
}

/// Writes results to standard output. Colours reach a terminal only.
pub fn print(text: &str) -> Result<(), Failure> {
    if IS_SILENT.load(Relaxed) {
        return Ok(());
    }
    let mut out = anstream::stdout().lock();
    out.write_all(text.as_bytes())
        .and_then(|()| out.flush())
        .map_err(|error| Failure::bad_input(format!("cannot write to standard output: {error}")))
}

/// Writes a line to standard error. Colours reach a terminal only.
pub fn tell(text: &str) {
    if IS_SILENT.load(Relaxed) {
        return;
    }
    // With standard error gone there is nowhere left to complain.
    let _ = anstream::stderr().write_all(format!("{text}\n").as_bytes());
}

pub fn warn(message: impl Display) {
    tell(&labelled("warning", AnsiColor::Yellow, message));
}

pub fn note(message: impl Display) {
    tell(&labelled("note", AnsiColor::Cyan, message));
}

fn labelled(label: &str, colour: AnsiColor, message: impl Display) -> String {
    let style = Style::new().bold().fg_color(Some(colour.into()));
    format!("{style}{label}{style:#}: {message}")
}
