//! How far an experiment has come: a bar on a terminal, and a line for each formula in a log.

use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressState, ProgressStyle};

use crate::bench::plan::Run;
use crate::cli::exit;

const TEMPLATE: &str = "{bar:24.cyan/blue} {prefix}, {left}: {wide_msg}";

pub(super) struct Progress {
    /// Counts expected effort, not runs, since runs differ in length a thousandfold.
    bar: ProgressBar,
    started: Instant,
    runs: usize,
    begun: usize,
    /// The model and the property of the last line in the log.
    logged: Option<(String, usize)>,
}

impl Progress {
    pub(super) fn new(runs: &[Run]) -> Self {
        let left = |state: &ProgressState, text: &mut dyn std::fmt::Write| {
            let _ = text.write_str(&time_left(state.elapsed(), state.pos(), state.len()));
        };
        let style = ProgressStyle::with_template(TEMPLATE).expect("the template is well formed");
        let bar = ProgressBar::new(runs.iter().map(Run::effort).sum())
            .with_style(style.with_key("left", left));
        Self { bar, started: Instant::now(), runs: runs.len(), begun: 0, logged: None }
    }

    /// The bar is drawn between runs only, so that drawing takes no CPU from a measurement.
    pub(super) fn begin(&mut self, run: &Run) {
        self.begun += 1;
        let count = format!("run {} of {}", self.begun, self.runs);
        let formula = Some((run.subject.name.clone(), run.property));
        if self.bar.is_hidden() && self.logged != formula {
            let left = time_left(self.started.elapsed(), self.bar.position(), self.bar.length());
            exit::tell(&format!("{count}, {left}: {} F{}", run.subject.name, run.property));
            self.logged = formula;
        }
        self.bar.set_prefix(count);
        self.bar.set_message(run.to_string());
        self.bar.force_draw();
    }

    pub(super) fn end(&self, run: &Run) {
        self.bar.inc(run.effort());
    }

    /// Lets `speak` write to standard error without tearing the bar.
    pub(super) fn aside(&self, speak: impl FnOnce()) {
        self.bar.suspend(speak);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

fn time_left(elapsed: Duration, done: u64, total: Option<u64>) -> String {
    let rest = total.unwrap_or(done).saturating_sub(done) as f64 / done as f64;
    match Duration::try_from_secs_f64(elapsed.as_secs_f64() * rest + 1.0) {
        Ok(left) => format!("about {} left", HumanDuration(left)),
        Err(_) => "time left unknown".to_owned(),
    }
}
