//! How far a search has come: a line that is redrawn on a terminal, or lines in a log.

use std::io::IsTerminal;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Instant;

use indicatif::{HumanBytes, HumanCount, ProgressBar, ProgressStyle};

use super::{FIRST_PAUSE, PAUSE, log};
use crate::machine::addresses;
use crate::machine::monitor::{Frontier, Measurement, Phase, Progress, ProgressCallback};
use crate::machine::sync::unpoisoned;
use crate::output::words::counted;

/// Whoever holds its lock may write to the terminal.
#[derive(Clone)]
pub struct ProgressLine(Arc<Mutex<Display>>);

enum Display {
    Nothing,
    /// The spinner exists only while a search runs.
    Terminal(Option<ProgressBar>),
    Log {
        due: Instant,
    },
}

impl ProgressLine {
    pub fn new(is_logged: bool) -> Self {
        let display = if is_logged {
            Display::Log { due: Instant::now() + FIRST_PAUSE }
        } else if std::io::stderr().is_terminal() {
            Display::Terminal(None)
        } else {
            Display::Nothing
        };
        Self(Arc::new(Mutex::new(display)))
    }

    /// A thread of its own draws, so that a stalled terminal cannot hold up the watchdog.
    pub fn callback(&self) -> Option<ProgressCallback> {
        if matches!(*self.display(), Display::Nothing) {
            return None;
        }
        let (line, (sender, updates)) = (self.clone(), mpsc::sync_channel(0));
        // Without the thread there is no line, which does no harm.
        addresses::spawn("progress", move || line.draw(&updates)).ok()?;
        Some(Arc::new(move |progress: &Progress| _ = sender.try_send(*progress)))
    }

    /// Shows the spinner while `search` runs, unless an enclosing call does.
    pub fn during<R>(&self, search: impl FnOnce() -> R) -> R {
        let _shown = match &mut *self.display() {
            Display::Terminal(bar @ None) => {
                *bar = Some(spinner());
                Some(Shown(self))
            }
            _ => None,
        };
        search()
    }

    pub fn aside<R>(&self, speak: impl FnOnce() -> R) -> R {
        match &*self.display() {
            Display::Terminal(Some(bar)) => bar.suspend(speak),
            _ => speak(),
        }
    }

    fn draw(&self, updates: &Receiver<Progress>) {
        for progress in updates {
            match &mut *self.display() {
                Display::Terminal(Some(bar)) => {
                    bar.set_message(describe(&progress, "\n  "));
                    bar.tick();
                }
                Display::Log { due } if *due <= Instant::now() => {
                    log(&describe(&progress, "  "));
                    *due = Instant::now() + PAUSE;
                }
                _ => {}
            }
        }
    }

    fn display(&self) -> MutexGuard<'_, Display> {
        unpoisoned(self.0.lock())
    }
}

/// Clears the spinner when it is dropped, even if the search unwinds.
struct Shown<'a>(&'a ProgressLine);

impl Drop for Shown<'_> {
    fn drop(&mut self) {
        if let Display::Terminal(bar) = &mut *self.0.display() {
            bar.take().inspect(ProgressBar::finish_and_clear);
        }
    }
}

fn spinner() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner:.cyan} {msg}");
    ProgressBar::new_spinner().with_style(style.expect("the template is well formed"))
}

/// `gap` goes before the frontier, for which a terminal's line has no room.
fn describe(progress: &Progress, gap: &str) -> String {
    let mut text = format!(
        "{}  {:.1} s  {} states  {} transitions  {}",
        progress.phase,
        progress.elapsed.as_secs_f64(),
        HumanCount(progress.states),
        HumanCount(progress.transitions),
        HumanBytes(progress.resident_bytes),
    );
    if let Some(Frontier { states, trend, depth }) = progress.frontier {
        text += &format!("{gap}frontier {}", HumanCount(states));
        text.extend(trend.map(|trend| format!(" ({trend})")));
        text.extend(depth.map(|depth| format!("  depth {}+", HumanCount(depth))));
    }
    text
}

/// How far a search got that did not finish, if it got anywhere.
pub fn how_far(cost: &Measurement) -> Option<String> {
    let Some(Frontier { states, trend, depth }) = cost.frontier else {
        let is_backward = cost.phases.last()?.phase == Phase::Backward;
        return is_backward
            .then(|| "it had found all its states, and was in the backward phase".into());
    };
    let mut text = "it had ".to_owned();
    text.extend(
        depth.map(|depth| format!("searched to depth {} or more, and had ", HumanCount(depth))),
    );
    text += &format!("about {} found but not yet visited", counted(states, "state"));
    text.extend(trend.map(|trend| format!("; that frontier was {trend}")));
    Some(text)
}
