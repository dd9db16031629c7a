//! How far a command has come: a display on a terminal, or with `--progress` plain lines for a log.

#![forbid(unsafe_code)]

pub mod experiment;
pub mod search;

use std::time::Duration;

use super::exit;

/// The pause before the first line in a log.
const FIRST_PAUSE: Duration = Duration::from_millis(500);
/// The pause between two lines.
const PAUSE: Duration = Duration::from_secs(3);

fn log(text: &str) {
    exit::tell(&format!("progress: {text}"));
}
