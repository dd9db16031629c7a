//! What every searching command sets up: its flags, its bounds, Ctrl-C and the progress line.

use std::io::IsTerminal;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, HumanCount, ProgressBar, ProgressStyle};
use signal_hook::low_level;

use super::input;
use crate::checker::{Checker, Model, Outcome, Property};
use crate::cli::exit::{self, Exit, Failure};
use crate::cli::names;
use crate::machine::monitor::{Limits, Monitor, Phase, Progress, ProgressCallback};
use crate::machine::topology::Topology;
use crate::store::StoreKind;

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
    /// Use the interpreter instead of native code
    #[arg(long)]
    interpret: bool,
    /// Stop at this much memory, as in 2G [default: what the machine or its cgroup allows]
    #[arg(long, value_name = "SIZE", value_parser = names::memory)]
    max_memory: Option<u64>,
    /// Stop the whole command after this long, as in 90s or 1h30m
    #[arg(long, value_name = "TIME", value_parser = names::time)]
    max_time: Option<Duration>,
}

/// One run of a command, over all its properties.
pub struct Session {
    pub checker: Checker,
    pub monitor: Monitor,
    pub model: Model,
    progress: Option<ProgressLine>,
}

impl Session {
    /// Starts the clock and reads the model. The parse phase lasts until the first check.
    ///
    /// Call this before the program starts any thread.
    pub fn open(model: &Path, flags: &SearchFlags) -> Result<Self, Failure> {
        share_one_heap_under_an_address_limit();
        let interrupt = Arc::new(AtomicBool::new(false));
        let (memory, time) = (flags.max_memory, flags.max_time);
        let limits = Limits { memory, time, interrupt: Some(Arc::clone(&interrupt)) };
        let progress = std::io::stderr().is_terminal().then(ProgressLine::default);
        let monitor = Monitor::with_progress(limits, progress.clone().map(ProgressLine::callback));
        monitor.enter(Phase::Parse);
        // Until the model is in, Ctrl-C ends the program at once: it may be waiting for input.
        let model = input::read_model(model)?;
        stop_on_ctrl_c(interrupt);

        if let Some(notice) = Topology::detect().fallback_notice() {
            exit::note(notice);
        }
        let mut checker = Checker::new().interpret(flags.interpret);
        checker.settings.store = flags.store;
        checker.workers = flags.cores.unwrap_or(checker.workers);
        Ok(Self { checker, monitor, model, progress })
    }

    pub fn check(&self, property: &Property) -> Result<Outcome, Failure> {
        self.progress.iter().for_each(ProgressLine::show);
        let outcome = self.checker.check_under(property, &self.monitor);
        self.progress.iter().for_each(ProgressLine::clear);
        Ok(outcome?)
    }
}

/// A line on the terminal that is drawn only while a search runs.
#[derive(Clone, Default)]
struct ProgressLine(Arc<Mutex<Option<ProgressBar>>>);

impl ProgressLine {
    fn show(&self) {
        let style = ProgressStyle::with_template("{spinner:.cyan} {wide_msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_spinner());
        *self.bar() = Some(ProgressBar::new_spinner().with_style(style));
    }

    fn clear(&self) {
        if let Some(bar) = self.bar().take() {
            bar.finish_and_clear();
        }
    }

    /// A thread of its own draws, so that a stalled terminal cannot hold up the watchdog.
    fn callback(self) -> ProgressCallback {
        let (sender, updates) = mpsc::sync_channel(0);
        // Without the thread there is no line, which does no harm.
        let _ = thread::Builder::new().spawn(move || self.draw(&updates));
        Arc::new(move |progress: &Progress| _ = sender.try_send(*progress))
    }

    fn draw(&self, updates: &Receiver<Progress>) {
        for progress in updates {
            if let Some(bar) = &*self.bar() {
                bar.set_message(format!(
                    "{}  {:.1} s  {} states  {} transitions  {}",
                    progress.phase,
                    progress.elapsed.as_secs_f64(),
                    HumanCount(progress.states),
                    HumanCount(progress.transitions),
                    HumanBytes(progress.resident_bytes),
                ));
                bar.tick();
            }
        }
    }

    fn bar(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The first Ctrl-C stops the search cleanly, and a later one ends the program. Two in quick
/// succession count as one, because `timeout` signals both its child and its process group.
fn stop_on_ctrl_c(interrupt: Arc<AtomicBool>) {
    const ECHO_MILLISECONDS: u64 = 500;
    let (start, first) = (Instant::now(), AtomicU64::new(u64::MAX));
    let handler = move || {
        let now = start.elapsed().as_millis() as u64;
        if now.saturating_sub(first.fetch_min(now, Relaxed)) > ECHO_MILLISECONDS {
            low_level::exit(Exit::Interrupted as i32);
        }
        interrupt.store(true, Relaxed);
    };
    // SAFETY: the handler reads the clock, uses atomics and calls `_exit`, all of which are safe
    // in a signal handler. If it cannot be installed, Ctrl-C still ends the program.
    let _ = unsafe { low_level::register(libc::SIGINT, handler) };
}

/// glibc reserves 64 MiB of addresses for the heap of each thread, which under `ulimit -v` would
/// leave none for the states.
fn share_one_heap_under_an_address_limit() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if crate::machine::monitor::address_space_limit().is_some() {
        // SAFETY: this sets a number inside the allocator, before any other thread exists.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}
