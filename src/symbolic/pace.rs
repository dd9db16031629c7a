//! How much time and memory the diagrams may take, alone or beside another search.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use dashu_int::UBig;

use crate::machine::monitor::{Monitor, Phase};
use crate::machine::sync::unpoisoned;
use crate::machine::{Stop, high_water_mark};

/// The work between two looks at the clock: about a millisecond.
const CHECK_PERIOD: u64 = 1 << 16;

/// The length of the arena at which the first collection is due.
const FIRST_COLLECTION: usize = 1 << 22;

/// Beside another search, the share of one CPU and of the memory that the diagrams get until they
/// have found more states than it has. From there on it grows with their lead.
const LEAST_SHARE: f64 = 0.2;
const FREE_BYTES: f64 = (16 << 20) as f64;
const NAP: Duration = Duration::from_millis(5);

/// No store keeps a state in less.
const LEAST_BYTES_PER_STATE: u64 = 1;

/// What all the forests of one model share. No atomic here publishes other data.
pub struct Pace<'a> {
    pub monitor: &'a Monitor,
    /// For tests: a collection follows every operation, and saturation pauses often.
    pub collects_always: bool,
    /// The bytes of all the forests.
    held: AtomicUsize,
    /// The most states that any has found.
    found: Mutex<UBig>,
    /// Set while all are asked to pause.
    pauses: AtomicBool,
    background: Mutex<Option<Background>>,
}

/// The time of a search that runs beside another.
struct Background {
    is_cancelled: Arc<AtomicBool>,
    /// Whether the other has no answer unless it stores every state.
    needs_all: bool,
    /// It has had its share until then.
    due: Instant,
    resumed: Instant,
}

impl<'a> Pace<'a> {
    pub fn new(monitor: &'a Monitor, collects_always: bool) -> Self {
        let (held, found, pauses, background) = Default::default();
        Self { monitor, collects_always, held, found, pauses, background }
    }

    /// With a flag, the searches from now on run beside another, until the flag is set.
    pub fn run_beside(&self, is_cancelled: Option<Arc<AtomicBool>>, needs_all: bool) {
        let now = Instant::now();
        let background =
            |is_cancelled| Background { is_cancelled, needs_all, due: now, resumed: now };
        *unpoisoned(self.background.lock()) = is_cancelled.map(background);
    }

    pub fn is_background(&self) -> bool {
        unpoisoned(self.background.lock()).is_some()
    }

    /// Beside another search, the phases and the progress are that one's.
    pub fn enter(&self, phase: Phase) {
        if !self.is_background() {
            self.monitor.enter(phase);
        }
    }

    /// The most states that some order has found.
    pub fn found(&self) -> UBig {
        unpoisoned(self.found.lock()).clone()
    }

    pub fn report_found(&self, states: &UBig) {
        let most = {
            let mut found = unpoisoned(self.found.lock());
            *found = states.max(&found).clone();
            u64::try_from(&*found).unwrap_or(u64::MAX)
        };
        let room = self.monitor.memory_bound().map(|(bytes, _)| bytes / LEAST_BYTES_PER_STATE);
        match &*unpoisoned(self.background.lock()) {
            None => self.monitor.count(0, most, 0),
            // The other search would only run out of memory, so it makes way now.
            Some(Background { needs_all: true, .. }) if room.is_some_and(|room| most > room) => {
                self.monitor.supersede();
            }
            Some(_) => {}
        }
    }

    pub fn pause_all(&self, pauses: bool) {
        self.pauses.store(pauses, Relaxed);
    }

    /// Waits until the search may go on and take `more` bytes.
    fn wait(&self, more: usize) -> Result<(), Stop> {
        let mut background = unpoisoned(self.background.lock());
        let Some(Background { is_cancelled, due, resumed, .. }) = &mut *background else {
            return if more == 0 { self.monitor.check() } else { self.monitor.admit(more) };
        };
        let mut worked = resumed.elapsed();
        while !is_cancelled.load(Relaxed) {
            let lead = self.found().to_f64().value() / self.monitor.states().max(1) as f64;
            let (share, peak) = ((LEAST_SHARE * lead).clamp(LEAST_SHARE, 1.0), high_water_mark());
            // A search that is behind makes way before the other could miss its memory.
            let wanted = more + if share < 1.0 { peak as usize } else { 0 };
            *due += std::mem::take(&mut worked).div_f64(share);
            let bytes = (self.held.load(Relaxed) + more) as f64;
            match self.monitor.admit(wanted) {
                Err(Stop::OutOfMemory) if share == 1.0 => {}
                Err(stop) => return Err(stop),
                Ok(()) if *due <= Instant::now() && bytes <= FREE_BYTES + share * peak as f64 => {
                    *resumed = Instant::now();
                    // Time that was lost in waiting for memory is not made up.
                    *due = (*due).max(*resumed - NAP);
                    return Ok(());
                }
                Ok(()) => {}
            }
            thread::park_timeout(NAP);
        }
        Err(Stop::Superseded)
    }
}

/// The work and the memory of one forest.
pub struct Meter<'a> {
    pace: Arc<Pace<'a>>,
    /// A measure of its time that does not vary, in visits to an edge.
    work: u64,
    pause_at: u64,
    /// What it has added to the bytes of all.
    held: usize,
    /// The bytes of the terms and bundles, as last told.
    pub other_bytes: usize,
}

impl<'a> Meter<'a> {
    pub fn new(pace: &Arc<Pace<'a>>) -> Self {
        Self { pace: Arc::clone(pace), work: 0, pause_at: 0, held: 0, other_bytes: 0 }
    }

    pub fn collects_always(&self) -> bool {
        self.pace.collects_always
    }

    pub fn first_collection(&self) -> usize {
        if self.collects_always() { 8 } else { FIRST_COLLECTION }
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    /// Saturation is to pause after so much more work.
    pub fn allow(&mut self, work: u64) {
        self.pause_at = self.work + work;
    }

    #[inline]
    pub fn is_paused(&self) -> bool {
        self.work >= self.pause_at
    }

    /// Counts some work, and says whether it is time to [check](Self::check).
    #[inline]
    pub fn charge(&mut self, work: usize) -> bool {
        let before = self.work;
        self.work += work as u64;
        before / CHECK_PERIOD != self.work / CHECK_PERIOD
    }

    /// Notes the bytes of the forest, and raises a stop if there is one.
    #[cold]
    pub fn check(&mut self, bytes: usize) {
        let before = std::mem::replace(&mut self.held, bytes + self.other_bytes);
        self.pace.held.fetch_add(self.held.wrapping_sub(before), Relaxed);
        if self.pace.pauses.load(Relaxed) {
            self.pause_at = 0;
        }
        self.admit(0);
    }

    /// Raises a stop unless so many more bytes may be taken.
    pub fn admit(&self, bytes: usize) {
        self.pace.wait(bytes).unwrap_or_else(|stop| stop.raise());
    }

    pub fn has_room(&self, bytes: usize) -> bool {
        self.pace.monitor.admit(bytes) != Err(Stop::OutOfMemory)
    }

    /// For work on terms alone.
    pub fn heed(&self) {
        self.admit(0);
    }
}

impl Drop for Meter<'_> {
    fn drop(&mut self) {
        self.pace.held.fetch_sub(self.held, Relaxed);
    }
}
