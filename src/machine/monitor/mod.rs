//! Watches a run: its time and memory by phase, its bounds, and requests to stop.
//!
//! A watchdog thread reads the clock and the kernel's counters, and raises one flag. That flag is
//! all that the workers look at.

#![forbid(unsafe_code)]

mod memory_bounds;
mod phases;
mod progress;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam_utils::CachePadded;

use super::ranks::{Deadline, Ranks};
use super::sync::unpoisoned;
use super::topology::Placement;
use super::usage::Usage;
use super::{Stop, addresses};
use memory_bounds::MemoryBounds;
use phases::PhaseTimer;
pub use phases::{Measurement, Phase};
use progress::{Counters, FrontierHistory};
pub use progress::{Frontier, Progress, ProgressCallback, Traversed};

/// The longest pause between two samples, which bounds the error of a sampled peak.
const LONGEST_PAUSE: Duration = Duration::from_millis(10);
const SHORTEST_PAUSE: Duration = Duration::from_micros(500);
/// How often to report progress, and to ask again what memory other processes have left us.
const REFRESH_PERIOD: Duration = Duration::from_millis(100);
/// More bytes than one worker can touch for the first time in a second.
const FILL_RATE: f64 = 4e9;

// The values of the flag.
const GO_ON: u8 = 0;
const OUT_OF_MEMORY: u8 = 1;
const SUPERSEDED: u8 = 2;
const OUT_OF_TIME: u8 = 3;
const INTERRUPTED: u8 = 4;

/// What a run may take. By default, it stops only before the machine or the cgroup runs out of
/// memory.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    /// A bound on the resident bytes of the whole process.
    pub memory: Option<u64>,
    /// A bound on the time since the monitor started.
    pub time: Option<Duration>,
    /// The run stops once this is set.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// How its workers take the CPUs.
    pub placement: Placement,
    /// The processes that share its searches. The bounds above are for each.
    pub ranks: Ranks,
}

pub struct Monitor {
    watchdog: Arc<Watchdog>,
    thread: Option<JoinHandle<()>>,
}

/// What the watchdog shares with the run. No atomic here publishes other data, so all are relaxed.
struct Watchdog {
    flag: CachePadded<AtomicU8>,
    finished: AtomicBool,
    started: Instant,
    limits: Limits,
    bounds: MemoryBounds,
    timer: Mutex<PhaseTimer>,
    counters: Counters,
    /// Present while the forward traversal runs.
    history: Mutex<Option<FrontierHistory>>,
    listener: Option<ProgressCallback>,
}

impl Monitor {
    pub fn start(limits: Limits) -> Self {
        Self::with_progress(limits, None)
    }

    pub fn with_progress(limits: Limits, listener: Option<ProgressCallback>) -> Self {
        let watchdog = Arc::new(Watchdog {
            flag: CachePadded::new(AtomicU8::new(GO_ON)),
            finished: AtomicBool::new(false),
            started: Instant::now(),
            bounds: MemoryBounds::new(limits.memory),
            limits,
            timer: Mutex::new(PhaseTimer::open()),
            counters: Counters::new(),
            history: Mutex::default(),
            listener,
        });
        let end = watchdog.limits.time.and_then(|time| watchdog.started.checked_add(time));
        watchdog.limits.ranks.set_deadline(end.map(|at| Deadline { at, stop: Stop::OutOfTime }));
        watchdog.sample();
        let shared = Arc::clone(&watchdog);
        let thread = addresses::spawn("watchdog", move || shared.run()).ok();
        if thread.is_none() {
            // No bound could be kept, and a system that refuses a thread has no room for a search.
            watchdog.flag.store(OUT_OF_MEMORY, Relaxed);
        }
        Self { watchdog, thread }
    }

    /// Whether the run may go on.
    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        match self.watchdog.flag.load(Relaxed) {
            GO_ON => Ok(()),
            OUT_OF_MEMORY => Err(Stop::OutOfMemory),
            SUPERSEDED => Err(Stop::Superseded),
            OUT_OF_TIME => Err(Stop::OutOfTime),
            _ => Err(Stop::Interrupted),
        }
    }

    /// Whether `bytes` more may be allocated and filled. A refusal does not raise the flag.
    pub fn admit(&self, bytes: usize) -> Result<(), Stop> {
        self.check()?;
        match self.watchdog.bounds.room(Usage::now()) {
            Some(room) if bytes as u64 <= room => Ok(()),
            _ => Err(Stop::OutOfMemory),
        }
    }

    /// Ends the current phase and begins `phase`.
    pub fn enter(&self, phase: Phase) {
        if phase == Phase::Compile {
            self.watchdog.counters.clear();
            self.watchdog.timer().frontier = None;
        }
        self.watchdog.timer().enter(phase);
    }

    /// Stores the running totals of a worker, for the progress line.
    #[inline]
    pub fn count(&self, worker: usize, states: u64, transitions: u64) {
        self.watchdog.counters.set(worker, states, transitions);
    }

    /// The sum of the workers' running totals.
    pub fn states(&self) -> u64 {
        self.watchdog.counters.states_and_transitions()[0]
    }

    /// From now until [`Self::end_traversal`], the progress has a frontier.
    pub fn begin_traversal(&self) {
        self.watchdog.counters.clear();
        *self.watchdog.history() = Some(FrontierHistory::default());
    }

    #[inline]
    pub fn count_traversed(&self, worker: usize, traversed: Traversed) {
        self.watchdog.counters.set_traversed(worker, traversed);
    }

    /// The sum over this rank's workers.
    pub fn traversed(&self) -> Traversed {
        self.watchdog.counters.traversed()
    }

    /// `unfinished` is how far all ranks got, if they were stopped. That goes into the lap.
    pub fn end_traversal(&self, unfinished: Option<Traversed>) {
        let mut history = self.watchdog.history().take().unwrap_or_default();
        self.watchdog.timer().frontier = unfinished.and_then(|all| history.observe(all));
    }

    /// Runs a second search for the same answer. The lap keeps the frontier of the first.
    pub fn keeping_frontier<R>(&self, search: impl FnOnce() -> R) -> R {
        let frontier = self.watchdog.timer().frontier;
        let result = search();
        self.watchdog.timer().frontier = frontier;
        result
    }

    /// The cost of the run since the last lap. The next search starts afresh: it may have the
    /// memory that this one gave back, though not its time.
    pub fn lap(&self) -> Measurement {
        let measurement =
            std::mem::replace(&mut *self.watchdog.timer(), PhaseTimer::open()).close();
        self.watchdog.counters.clear();
        *self.watchdog.history() = None;
        self.recheck();
        measurement
    }

    /// Stops the searches that run, since one has made the others needless. That lasts until a
    /// [recheck](Self::recheck).
    pub fn supersede(&self) {
        self.watchdog.flag.fetch_max(SUPERSEDED, Relaxed);
    }

    /// Lets the run go on after a search was superseded, or if it had met its bound on memory and
    /// has given enough back since.
    pub fn recheck(&self) {
        if self.thread.is_some() {
            let lift = |flag| matches!(flag, OUT_OF_MEMORY | SUPERSEDED).then_some(GO_ON);
            let _ = self.watchdog.flag.try_update(Relaxed, Relaxed, lift);
            self.watchdog.sample();
        }
    }

    pub fn placement(&self) -> Placement {
        self.watchdog.limits.placement
    }

    pub fn ranks(&self) -> &Ranks {
        &self.watchdog.limits.ranks
    }

    /// Tells the other ranks that this one's store is about to grow, to hold so many states. They
    /// would have to wait for it, and it for each of them in turn, so they grow meanwhile.
    pub fn announce_growth(&self, states: u64) {
        self.ranks().link().into_iter().for_each(|mut link| link.spread_growth(states));
    }

    /// The bound on memory that is closest to being met, and who set it.
    pub fn memory_bound(&self) -> Option<(u64, &'static str)> {
        self.watchdog.bounds.tightest()
    }
}

impl Drop for Monitor {
    fn drop(&mut self) {
        self.watchdog.finished.store(true, Relaxed);
        if let Some(thread) = self.thread.take() {
            // Unparking also makes the store above visible to the watchdog.
            thread.thread().unpark();
            let _ = thread.join();
        }
    }
}

impl Watchdog {
    fn run(&self) {
        let fill_rate = FILL_RATE * thread::available_parallelism().map_or(1, usize::from) as f64;
        let mut refreshed = Instant::now();
        while !self.finished.load(Relaxed) {
            let usage = self.sample();
            if refreshed.elapsed() >= REFRESH_PERIOD {
                refreshed = Instant::now();
                self.bounds.refresh();
                self.report(usage);
            }
            // Wake before the workers could have filled the room that is left.
            let room = self.bounds.room(usage).unwrap_or(0);
            let pause = Duration::from_secs_f64(room as f64 / fill_rate);
            thread::park_timeout(pause.clamp(SHORTEST_PAUSE, LONGEST_PAUSE));
        }
    }

    /// Notes the memory in use, and raises the flag if a limit is met.
    fn sample(&self) -> Usage {
        // Under the lock, a sample cannot be charged to a later phase or lap than its own.
        let mut timer = self.timer();
        let usage = Usage::now();
        timer.observe(usage.resident);
        let flag = if self.limits.interrupt.as_ref().is_some_and(|flag| flag.load(Relaxed)) {
            let deadline = Deadline { at: self.started, stop: Stop::Interrupted };
            self.limits.ranks.set_deadline(Some(deadline));
            INTERRUPTED
        } else if self.limits.time.is_some_and(|time| self.started.elapsed() >= time) {
            OUT_OF_TIME
        } else if self.bounds.room(usage).is_none() {
            OUT_OF_MEMORY
        } else {
            return usage;
        };
        self.flag.fetch_max(flag, Relaxed);
        usage
    }

    fn report(&self, usage: Usage) {
        let Some((phase, elapsed)) = self.timer().current() else { return };
        let [states, transitions] = self.counters.states_and_transitions();
        let Traversed { stored, visited, levels } = self.counters.traversed();
        let own = [states, transitions, stored, visited];
        let [states, transitions, stored, visited] =
            self.limits.ranks.link().map_or(own, |mut link| link.sum_progress(own));
        let all = Traversed { stored, visited, levels };
        let frontier = self.history().as_mut().and_then(|history| history.observe(all));
        if let Some(listener) = &self.listener {
            let resident_bytes = usage.resident;
            listener(&Progress { phase, elapsed, states, transitions, resident_bytes, frontier });
        }
    }

    fn history(&self) -> MutexGuard<'_, Option<FrontierHistory>> {
        unpoisoned(self.history.lock())
    }

    fn timer(&self) -> MutexGuard<'_, PhaseTimer> {
        unpoisoned(self.timer.lock())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_stop(monitor: &Monitor) -> Stop {
        loop {
            match monitor.check() {
                Ok(()) => thread::sleep(SHORTEST_PAUSE),
                Err(stop) => return stop,
            }
        }
    }

    #[test]
    fn a_deadline_stops_this_lap_and_the_next() {
        let time = Some(Duration::from_millis(5));
        let monitor = Monitor::start(Limits { time, ..Limits::default() });
        assert_eq!(first_stop(&monitor), Stop::OutOfTime);
        monitor.lap();
        assert_eq!(monitor.check(), Err(Stop::OutOfTime));
    }

    #[test]
    fn the_interrupt_flag_stops_the_run() {
        let flag = Arc::new(AtomicBool::new(false));
        let monitor = Monitor::start(Limits { interrupt: Some(flag.clone()), ..Limits::default() });
        assert_eq!(monitor.check(), Ok(()));
        flag.store(true, Relaxed);
        assert_eq!(first_stop(&monitor), Stop::Interrupted);
    }

    #[test]
    fn a_process_already_past_its_memory_bound_stops_at_once() {
        let monitor = Monitor::start(Limits { memory: Some(1024), ..Limits::default() });
        assert_eq!(monitor.check(), Err(Stop::OutOfMemory));
    }

    #[test]
    fn a_refused_allocation_leaves_room_for_a_smaller_one() {
        let monitor = Monitor::start(Limits { memory: Some(1 << 40), ..Limits::default() });
        assert_eq!(monitor.admit(1 << 40), Err(Stop::OutOfMemory));
        assert_eq!(monitor.admit(1024), Ok(()));
    }

    #[test]
    fn a_phase_entered_twice_is_one_entry() {
        let monitor = Monitor::start(Limits::default());
        for phase in [Phase::Compile, Phase::Forward, Phase::Compile, Phase::Forward] {
            monitor.enter(phase);
        }
        let lap = monitor.lap();
        let phases: Vec<Phase> = lap.phases.iter().map(|cost| cost.phase).collect();
        assert_eq!(phases, [Phase::Compile, Phase::Forward]);
        assert!(lap.phases.iter().all(|cost| (1..=lap.peak_bytes).contains(&cost.peak_bytes)));
        assert!(monitor.lap().phases.is_empty());
    }

    #[test]
    fn progress_adds_up_the_workers() {
        let (sender, receiver) = std::sync::mpsc::channel();
        let listener = Arc::new(move |progress: &Progress| _ = sender.send(*progress));
        let monitor = Monitor::with_progress(Limits::default(), Some(listener));
        monitor.count(0, 1, 10);
        monitor.count(3, 2, 20);
        monitor.enter(Phase::Forward);
        let progress = receiver.recv().unwrap();
        assert_eq!(
            (progress.phase, progress.states, progress.transitions),
            (Phase::Forward, 3, 30)
        );
    }
}
