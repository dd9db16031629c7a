//! Finds the paths of a search's answers: first among the stored states, and where there may be a
//! shorter one, in the whole graph.

use super::SpaceEngine;
use super::decide::{Evidence, Finding};
use super::plan::Plan;
use super::search::Search;
use super::trace::{Destination, trim};
use crate::engine::{Answer, Path, Settings};
use crate::formula::Target;
use crate::machine::Stop;
use crate::machine::monitor::Phase;

/// The words of states that are worth storing to shorten a path that no complete search led to.
const MODEST_SEARCH: u64 = 1 << 16;

/// Answers, and the paths that are still to be put into them.
pub struct Paths<'p> {
    answers: Vec<(Answer, Option<Candidate<'p>>)>,
    /// What all the answers have in common, with the paths to its fault and its alarm.
    visited: Answer,
    fault: Option<Candidate<'p>>,
    alarm: Option<Candidate<'p>>,
}

struct Candidate<'p> {
    path: Path,
    /// If there may be a shorter path: where it leads, and the most states to store in its search.
    shorter: Option<(Destination<'p>, u64)>,
}

impl<'p> Paths<'p> {
    pub fn among_stored(
        search: &Search<'_>,
        plan: &Plan<'_>,
        verdicts: Vec<Result<Finding<'_, 'p>, Stop>>,
        mut visited: Answer,
        settings: Settings,
    ) -> Self {
        let is_deep = is_reduced(search) || search.is_found_by_walk();
        // A walk or a reduced search gets to depths that no search by levels could.
        let most_states = if is_deep && !settings.shortest { modest(search) } else { u64::MAX };
        let with_path = |verdict: Result<Finding<'_, 'p>, Stop>| {
            let mut answer = visited.clone();
            match visited.verdict.clone().and(verdict) {
                Ok(Finding { holds, decided_by, evidence }) => {
                    (answer.verdict, answer.decided_by) = (Ok(holds), decided_by);
                    let path = evidence.and_then(|it| find(search, it, most_states, &mut answer));
                    (answer, path)
                }
                Err(stop) => (Answer { verdict: Err(stop), ..answer }, None),
            }
        };
        let answers: Vec<_> = verdicts.into_iter().map(with_path).collect();

        let (mut fault, mut alarm) = (None, None);
        let path_to = |destination, visited: &mut Answer| {
            find(search, Evidence::State(destination), modest(search), visited)
        };
        if answers.iter().any(|(answer, _)| answer.verdict.is_ok()) {
            if visited.fault.is_some() && !seeks_fault(plan) {
                fault = path_to(Destination::FAULT, &mut visited);
            }
            if let Plan::Explore { alarm: atom } = *plan {
                if let (Some(atom), Some(_)) = (atom, &visited.alarm) {
                    alarm = path_to(Destination::Alarm(atom), &mut visited);
                }
                // Even a reduced exploration keeps the distance to a deadlock.
                if visited.counts.deadlocks > u64::from(visited.counts.faults > 0) {
                    let candidate = path_to(Destination::DEADLOCK, &mut visited);
                    visited.deadlock = candidate.map(|candidate| candidate.path);
                }
            }
        }
        Self { answers, visited, fault, alarm }
    }

    /// Searches the whole graph for shorter paths. If that is cut short, the first path stays.
    pub fn shorten(self, engine: SpaceEngine<'_>) -> Vec<Answer> {
        let Self { answers, mut visited, fault, alarm } = self;
        let with_path = |(mut answer, candidate): (Answer, Option<Candidate<'_>>)| {
            answer.path = candidate.map(|candidate| candidate.shorten(engine, &mut answer));
            answer
        };
        let mut answers: Vec<Answer> = answers.into_iter().map(with_path).collect();
        if let Some(candidate) = fault {
            visited.fault = Some(candidate.shorten(engine, &mut visited).into());
        }
        if let Some(candidate) = alarm {
            visited.alarm = Some(candidate.shorten(engine, &mut visited).into());
        }
        // Nobody asked for those two paths, so only what ends the whole run is worth a word.
        let (monitor, unshortened) = (engine.monitor, visited.shortening_abandoned.take());
        let unshortened = unshortened.filter(|stop| {
            matches!(stop, Stop::OutOfTime | Stop::Interrupted)
                || monitor.ranks().any(monitor.check().is_err()).unwrap_or(true)
        });
        for answer in answers.iter_mut().filter(|answer| answer.verdict.is_ok()) {
            answer.verdict = visited.verdict.clone().and(answer.verdict.clone());
            answer.fault.clone_from(&visited.fault);
            (answer.alarm, answer.deadlock) = (visited.alarm.take(), visited.deadlock.take());
            answer.path_abandoned = answer.path_abandoned.take().or(visited.path_abandoned.clone());
            answer.shortening_abandoned =
                answer.shortening_abandoned.take().or(unshortened.clone());
        }
        answers
    }
}

impl Candidate<'_> {
    /// The shortest path that can be found. `answer` learns why there may still be a shorter.
    fn shorten(mut self, engine: SpaceEngine<'_>, answer: &mut Answer) -> Path {
        if let Some((destination, most_states)) = self.shorter {
            let unreduced = engine.space.unreduced().0.unwrap_or(engine.space);
            let job =
                || destination.shorten(&mut self.path, unreduced, engine.team()?, most_states);
            match engine.monitor.ranks().together(job) {
                Err(stop @ Stop::Internal(_)) => answer.verdict = Err(stop),
                Err(stop) => _ = answer.shortening_abandoned.get_or_insert(stop),
                Ok(()) => {}
            }
        }
        self.path
    }
}

/// The path that `evidence` leads to, if traces are wanted. `answer` learns why it is missing.
fn find<'p>(
    search: &Search<'_>,
    evidence: Evidence<'_, 'p>,
    most_states: u64,
    answer: &mut Answer,
) -> Option<Candidate<'p>> {
    if !search.options.traces || answer.verdict.is_err() || answer.path_abandoned.is_some() {
        return None;
    }
    search.team.monitor().enter(Phase::Trace);
    let job = || {
        let (path, shorter) = match evidence {
            Evidence::State(destination) => {
                let (path, is_shortest) = destination.among_stored(search)?;
                // A reduction keeps the distance to a deadlock, but may add steps to any other.
                let is_shortest =
                    is_shortest && (!is_reduced(search) || destination.is_for_any_deadlock());
                let shorter = (!is_shortest).then_some((destination, most_states));
                return Ok(Some(Candidate { path, shorter }));
            }
            Evidence::Walk(destination, walk) => {
                (Some(trim(search, destination, walk)), Some((destination, modest(search))))
            }
            Evidence::Deferred(trace) => (trace()?, None),
        };
        Ok(search.ranks().first_unless_shared(path)?.map(|path| Candidate { path, shorter }))
    };
    search.ranks().together(job).map_err(|stop| answer.abandon_path(stop)).ok()?
}

/// Whether the path to a fault is that of a verdict.
fn seeks_fault(plan: &Plan<'_>) -> bool {
    let Plan::Reachability(targets) = plan else { return false };
    targets.properties.iter().any(|property| matches!(property.target, Target::Fault))
}

fn is_reduced(search: &Search<'_>) -> bool {
    search.space.unreduced().0.is_some()
}

fn modest(search: &Search<'_>) -> u64 {
    search.stored().saturating_mul(2).max(MODEST_SEARCH / search.width as u64)
}
