//! What every searching command sets up: its flags, its bounds, signals and the progress line.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::parameters::ParameterFlags;
use super::{cluster, input};
use crate::checker::{Checker, Model, Outcome, Property};
use crate::cli::exit::{self, Failure};
use crate::cli::progress::search::ProgressLine;
use crate::cli::{names, signals};
use crate::engine::StoreKind;
use crate::machine::monitor::{Limits, Monitor, Phase};
use crate::machine::topology::{Placement, Topology};

/// The flags of every command that searches.
#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub struct SearchFlags {
    /// The number of workers [default: the CPUs that this process may use]
    #[arg(long, value_name = "N", value_parser = names::workers)]
    cores: Option<usize>,
    /// How the visited states are kept [default: compact where the algorithm runs on it, else
    /// shared]
    #[arg(long, value_name = "S", value_parser = names::store())]
    store: Option<StoreKind>,
    /// Leave out the interleavings that make no difference (partial-order reduction)
    #[arg(long)]
    por: bool,
    /// Use the interpreter instead of native code
    #[arg(long)]
    interpret: bool,
    /// Stop at this much memory, as in 2G [default: what the machine or its cgroup allows]
    #[arg(long, value_name = "SIZE", value_parser = names::memory)]
    max_memory: Option<u64>,
    /// Stop the whole command after this long, as in 90s or 1h30m
    #[arg(long, value_name = "TIME", value_parser = names::time)]
    max_time: Option<Duration>,
    /// Log the progress to standard error, one plain line every few seconds
    #[arg(long)]
    progress: bool,
    /// Leave the placement of the workers to the system [default: pin them if they take every CPU]
    #[arg(long)]
    no_pin: bool,
    /// Pin the workers however few they are, as sweep and compare do
    #[arg(long, conflicts_with = "no_pin")]
    pin: bool,
    #[command(flatten)]
    given: ParameterFlags,
}

impl SearchFlags {
    fn placement(&self) -> Placement {
        match (self.pin, self.no_pin) {
            (true, _) => Placement::Fixed,
            (_, true) => Placement::Free,
            _ => Placement::Auto,
        }
    }
}

/// One run of a command, over all its properties.
pub struct Session {
    pub checker: Checker,
    pub monitor: Monitor,
    pub model: Model,
    progress: ProgressLine,
}

impl Session {
    /// Starts the clock and reads the model. The parse phase lasts until the first check.
    pub fn open(model: &Path, flags: &SearchFlags) -> Result<Self, Failure> {
        let interrupt = Arc::new(AtomicBool::new(false));
        let (memory, time, placement) = (flags.max_memory, flags.max_time, flags.placement());
        let (ranks, is_logged) = (cluster::ranks(), flags.progress || cluster::is_follower());
        let limits =
            Limits { memory, time, interrupt: Some(Arc::clone(&interrupt)), placement, ranks };
        // A rank that is silent logs nothing, whereas it would draw on a terminal.
        let progress = ProgressLine::new(is_logged);
        let monitor = Monitor::with_progress(limits, progress.callback());
        monitor.enter(Phase::Parse);
        // Until the model is in, a signal ends the program at once: it may be waiting for input.
        let read = || input::read_model(model, &flags.given.parameters);
        let model = input::within_bounds(&monitor, "the model", read)?;
        signals::stop_on_request(&interrupt, &[libc::SIGTERM, libc::SIGHUP]);

        if let Some(notice) = Topology::detect().notice_for_search() {
            exit::note(notice);
        }
        let mut checker = Checker::new().interpret(flags.interpret).reduction(flags.por);
        checker.settings.store = flags.store;
        checker.workers = flags.cores.unwrap_or(checker.workers);
        Ok(Self { checker, monitor, model, progress })
    }

    pub fn check(&self, property: &Property) -> Result<Outcome, Failure> {
        Ok(self.searching(|| self.checker.check_under(property, &self.monitor))?)
    }

    /// Runs `search` with the progress line on the terminal.
    pub fn searching<R>(&self, search: impl FnOnce() -> R) -> R {
        self.progress.during(search)
    }

    /// Lets `speak` print during a search without tearing the progress line. It must call neither
    /// this nor [`Self::searching`].
    pub fn aside<R>(&self, speak: impl FnOnce() -> R) -> R {
        self.progress.aside(speak)
    }
}
