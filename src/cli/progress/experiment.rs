//! How far an experiment has come: a bar on a terminal, and lines in a log.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::{FIRST_PAUSE, PAUSE, log};
use crate::bench::forecast::Forecast;
use crate::bench::plan::Run;
use crate::bench::record::Status;
use crate::cli::exit;
use crate::machine::addresses;

pub struct Progress<'a> {
    /// Counts milliseconds, not runs, since runs differ in length a thousandfold.
    /// It clears itself when it is dropped.
    bar: ProgressBar,
    forecast: Forecast<'a>,
    /// To the thread that writes the lines of `--progress`.
    logger: Option<Sender<Stage>>,
    started: Instant,
    runs: usize,
    begun: usize,
    /// The model and the property of the last run.
    formula: Option<(String, usize)>,
}

/// The run under way.
struct Stage {
    count: String,
    run: String,
    begun: Instant,
    /// The time that the experiment had left then.
    left: Option<Duration>,
}

impl Stage {
    fn heading(&self) -> String {
        let Some(left) = self.left else { return format!("{}, time left unknown", self.count) };
        let left = left.saturating_sub(self.begun.elapsed()).max(Duration::from_secs(1));
        format!("{}, about {} left", self.count, HumanDuration(left))
    }
}

impl<'a> Progress<'a> {
    pub fn new(runs: usize, forecast: Forecast<'a>, is_logged: bool) -> Self {
        let style = ProgressStyle::with_template("{bar:24.cyan/blue} {wide_msg}");
        let bar = ProgressBar::new(1).with_style(style.expect("the template is well formed"));
        let logger = is_logged.then(start_logger).flatten();
        if logger.is_some() {
            bar.set_draw_target(ProgressDrawTarget::hidden());
        }
        Self { bar, forecast, logger, started: Instant::now(), runs, begun: 0, formula: None }
    }

    /// The bar is drawn between runs only, so that drawing takes no CPU from a measurement.
    pub fn begin(&mut self, run: &Run) {
        self.begun += 1;
        let stage = Stage {
            count: format!("run {} of {}", self.begun, self.runs),
            run: run.to_string(),
            begun: Instant::now(),
            left: self.forecast.time_left(),
        };
        let formula = Some((run.subject.name.clone(), run.property));
        if self.bar.is_hidden() && self.formula != formula {
            exit::tell(&format!("{}: {} F{}", stage.heading(), run.subject.name, run.property));
        }
        self.formula = formula;
        if let Some(left) = stage.left {
            let spent = self.started.elapsed();
            self.bar.set_length(spent.saturating_add(left).as_millis() as u64);
            self.bar.set_position(spent.as_millis() as u64);
        }
        self.bar.set_message(format!("{}: {run}", stage.heading()));
        self.bar.force_draw();
        if let Some(logger) = &self.logger {
            let _ = logger.send(stage);
        }
    }

    pub fn end(&mut self, run: &Run<'a>, time: Duration, status: Status) {
        self.forecast.learn(run, time, status);
    }

    /// Lets `speak` write to standard error without tearing the bar.
    pub fn aside(&self, speak: impl FnOnce()) {
        self.bar.suspend(speak);
    }
}

/// Logs the latest stage that it was sent, for as long as the sender exists.
fn start_logger() -> Option<Sender<Stage>> {
    let (sender, stages) = mpsc::channel::<Stage>();
    let logger = move || {
        let Ok(mut stage) = stages.recv() else { return };
        let mut due = Instant::now() + FIRST_PAUSE;
        loop {
            match stages.recv_timeout(due.saturating_duration_since(Instant::now())) {
                Ok(next) => stage = next,
                Err(RecvTimeoutError::Timeout) => {
                    let seconds = stage.begun.elapsed().as_secs_f64();
                    log(&format!("{}: {}, {seconds:.1} s so far", stage.heading(), stage.run));
                    due = Instant::now() + PAUSE;
                }
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    };
    addresses::spawn("progress", logger).ok().map(|_| sender)
}
