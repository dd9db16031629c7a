//! Findings whose paths are being looked for: first among the stored states, and where that leaves
//! a doubt, in the whole graph.

use super::decide::Tracer;
use super::{Findings, Job, Sighting};
use crate::engine::Path;
use crate::explicit::algorithms::dive::Walk;
use crate::explicit::search::Search;
use crate::explicit::trace::{Destination, trim};
use crate::machine::Stop;
use crate::machine::monitor::Phase;

/// The words of states that are worth storing to shorten a path that no complete search led to.
const MODEST_SEARCH: u64 = 1 << 16;

pub struct Draft<'p> {
    findings: Findings,
    doubts: Vec<Doubt<'p>>,
}

/// A path to a state that may not be a shortest one.
struct Doubt<'p> {
    destination: Destination<'p>,
    purpose: Purpose,
    /// The most states that the search for a shorter one may store.
    most_states: u64,
}

/// What a path shows.
#[derive(Clone, Copy)]
enum Purpose {
    Verdict { shortest: bool },
    Fault,
    Alarm,
}

impl<'p> Draft<'p> {
    pub fn new(findings: Findings) -> Self {
        Self { findings, doubts: Vec::new() }
    }

    /// Adds the path that shows the verdict. With `shortest`, no effort is spared to make it one.
    pub fn show_verdict(&mut self, search: &Search<'_>, tracer: Tracer<'_, 'p>, shortest: bool) {
        let purpose = Purpose::Verdict { shortest };
        self.attempt(search, |draft| {
            draft.findings.path = match tracer {
                Tracer::ToState(destination) => Some(draft.pursue(search, destination, purpose)?),
                Tracer::Other(trace) => search.ranks().first_unless_shared(trace()?)?,
            };
            Ok(())
        });
    }

    /// The same for a verdict that a walk has reached outside the store.
    pub fn show_walk(&mut self, search: &Search<'_>, destination: Destination<'p>, walk: Walk) {
        self.attempt(search, |draft| {
            draft.findings.path =
                search.ranks().first_unless_shared(Some(trim(search, destination, walk)))?;
            let purpose = Purpose::Verdict { shortest: false };
            draft.doubts.push(Doubt { destination, purpose, most_states: modest(search) });
            Ok(())
        });
    }

    /// Adds a path to a fault, if one was seen.
    pub fn show_fault(&mut self, search: &Search<'_>) {
        if self.findings.fault.is_some() {
            self.attempt(search, |draft| {
                let path = draft.pursue(search, Destination::FAULT, Purpose::Fault)?;
                draft.findings.fault = Some(path.into());
                Ok(())
            });
        }
    }

    /// Adds the paths to an alarm and to a deadlock. An exploration stores every state, and even a
    /// reduced one keeps the distance to a deadlock.
    pub fn show_exploration(&mut self, search: &Search<'_>, alarm: Option<usize>) {
        if let (Some(_), Some(atom)) = (&self.findings.alarm, alarm) {
            self.attempt(search, |draft| {
                let path = draft.pursue(search, Destination::Alarm(atom), Purpose::Alarm)?;
                draft.findings.alarm = Some(path.into());
                Ok(())
            });
        }
        if self.findings.counts.deadlocks > u64::from(self.findings.counts.faults > 0) {
            self.attempt(search, |draft| {
                draft.findings.deadlock = Some(Destination::DEADLOCK.among_stored(search)?.0);
                Ok(())
            });
        }
    }

    fn attempt(&mut self, search: &Search<'_>, job: impl FnOnce(&mut Self) -> Result<(), Stop>) {
        let Findings { verdict, path_abandoned, .. } = &self.findings;
        if !search.options.traces || verdict.is_err() || path_abandoned.is_some() {
            return;
        }
        search.team.monitor().enter(Phase::Trace);
        match search.ranks().together(|| job(self)) {
            // A verdict whose evidence cannot be found is not to be trusted.
            Err(stop @ (Stop::Internal(_) | Stop::TooNarrow(_))) => {
                self.findings.verdict = Err(stop)
            }
            outcome => self.findings.path_abandoned = outcome.err(),
        }
    }

    /// A path among the stored states. If there may be a shorter, notes how far to look for it.
    fn pursue(
        &mut self,
        search: &Search<'_>,
        destination: Destination<'p>,
        purpose: Purpose,
    ) -> Result<Path, Stop> {
        let (path, is_shortest) = destination.among_stored(search)?;
        let is_reduced = search.space.whole().0.is_some();
        // A reduction keeps the length of a path to a deadlock, but may add steps to any other.
        if !is_shortest || (is_reduced && !destination.is_for_any_deadlock()) {
            // A walk or a reduced search gets to depths that no search by levels could.
            let is_deep = is_reduced || search.is_found_by_walk();
            let most_states = match purpose {
                Purpose::Verdict { shortest } if shortest || !is_deep => u64::MAX,
                _ => modest(search),
            };
            self.doubts.push(Doubt { destination, purpose, most_states });
        }
        Ok(path)
    }

    /// Searches the whole graph for shorter paths, so the store should be gone by now. If that is
    /// cut short, the path at hand stays.
    pub fn finish(self, job: Job<'_>) -> Findings {
        let Self { mut findings, doubts } = self;
        let whole = job.space.whole().0.unwrap_or(job.space);
        for Doubt { destination, purpose, most_states } in doubts {
            let shorten = |path: &mut Path| {
                job.monitor
                    .ranks()
                    .together(|| destination.shorten(path, whole, job.team()?, most_states))
            };
            let stop = match (purpose, &mut findings.fault, &mut findings.alarm) {
                (Purpose::Fault, Some(Sighting { state, path: Some(path) }), _)
                | (Purpose::Alarm, _, Some(Sighting { state, path: Some(path) })) => {
                    let stop = shorten(path).err();
                    *state = path.end().into();
                    // Nobody asked for this path, so only what ends the whole run is worth a word.
                    stop.filter(|stop| {
                        matches!(stop, Stop::Internal(_) | Stop::OutOfTime | Stop::Interrupted)
                            || job.monitor.ranks().any(job.monitor.check().is_err()).unwrap_or(true)
                    })
                }
                _ => findings.path.as_mut().and_then(|path| shorten(path).err()),
            };
            match stop {
                Some(stop @ Stop::Internal(_)) => findings.verdict = Err(stop),
                stop => findings.shortening_abandoned = findings.shortening_abandoned.or(stop),
            }
        }
        findings.measure(job.monitor.ranks());
        findings
    }
}

fn modest(search: &Search<'_>) -> u64 {
    search.stored().saturating_mul(2).max(MODEST_SEARCH / search.width as u64)
}
