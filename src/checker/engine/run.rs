//! One search from start to end: the team, the verdict, the traces and the findings.

use super::decide::{Tracer, decide};
use super::plan::{Plan, Refusal};
use super::{Findings, Settings, Sighting};
use crate::algorithms::Algorithm;
use crate::algorithms::product::Product;
use crate::formula::Query;
use crate::machine::monitor::{Monitor, Phase};
use crate::machine::{Stop, Team, catch_stop};
use crate::search::{Counts, Options, Search, Visit};
use crate::space::{StateSpace, Steps};
use crate::trace::{Path, Quest};

/// The words of states that are worth storing to shorten a path that no complete search led to.
const MODEST_SEARCH: u64 = 1 << 16;

/// A path to a state that is a shortest one only among the stored states.
struct Doubt<'p> {
    quest: Quest<'p>,
    /// The most states that the search for a shorter one may store.
    most_states: u64,
}

/// Answers a query on `workers` pinned threads.
pub fn run(
    space: &dyn StateSpace,
    query: Query<'_>,
    settings: Settings,
    workers: usize,
    monitor: &Monitor,
) -> Result<Findings, Refusal> {
    let plan = Plan::new(space, query, settings.algorithm)?;
    let Settings { algorithm, store, seed, traces } = settings;
    let options =
        Options { store: plan.store(algorithm, store)?, labels: plan.labels(), seed, traces };
    monitor.enter(Phase::Forward);
    let Plan::Product { question, .. } = &plan else {
        return Ok(carry_out(space, &plan, algorithm, options, workers, monitor));
    };
    let product = Product::new(space, question);
    let mut findings = carry_out(&product, &plan, algorithm, options, workers, monitor);
    let projected = catch_stop(|| {
        findings.path =
            findings.path.take().map(|path| project_path(&product, path)).transpose()?;
        if let Some(fault) = &mut findings.fault {
            fault.state = product.project(&fault.state);
            fault.path = fault.path.take().map(|path| project_path(&product, path)).transpose()?;
        }
        Ok(())
    });
    findings.verdict = projected.and(findings.verdict);
    Ok(findings)
}

fn carry_out(
    space: &dyn StateSpace,
    plan: &Plan<'_>,
    algorithm: Algorithm,
    options: Options,
    workers: usize,
    monitor: &Monitor,
) -> Findings {
    let mut findings = Findings {
        verdict: Err(Stop::Internal("the search did not start".to_owned())),
        decided_by: algorithm,
        store: options.store,
        counts: Counts::default(),
        path: None,
        path_abandoned: None,
        shortening_abandoned: None,
        fault: None,
        alarm: None,
        workers: Vec::new(),
        teamwork: Vec::new(),
    };
    let search = match catch_stop(|| Search::new(space, Team::new(workers, monitor)?, options)) {
        Ok(search) => search,
        Err(stop) => return Findings { verdict: Err(stop), ..findings },
    };
    let mut tracer = None;
    findings.verdict = catch_stop(|| {
        let verdict = decide(&search, plan, algorithm)?;
        (findings.decided_by, tracer) = (verdict.decided_by, verdict.tracer);
        Ok(verdict.holds)
    });
    search.close_phase();
    findings.counts = search.counts();
    findings.workers = search.worker_stats();
    findings.teamwork = search.teamwork();

    let sight = |state: Box<[u64]>| Sighting { state, path: None };
    findings.fault = search.faulty_state().map(sight);
    findings.alarm = search.alarming_state().map(sight);

    let has_more_to_show = tracer.is_some() || findings.fault.is_some() || findings.alarm.is_some();
    if !(options.traces && findings.verdict.is_ok() && has_more_to_show) {
        return findings;
    }
    monitor.enter(Phase::Trace);
    let mut doubts = Vec::new();
    match catch_stop(|| add_paths(&mut findings, &mut doubts, &search, tracer, plan)) {
        // A verdict whose evidence cannot be found is not to be trusted.
        Err(stop @ (Stop::Internal(_) | Stop::TooNarrow(_))) => findings.verdict = Err(stop),
        outcome => findings.path_abandoned = outcome.err(),
    }
    // The store makes room for those of the searches that follow.
    drop(search);
    for doubt in doubts {
        shorten(&mut findings, &doubt, space, workers, monitor);
    }
    findings
}

/// Finds the paths among the stored states.
fn add_paths<'p>(
    findings: &mut Findings,
    doubts: &mut Vec<Doubt<'p>>,
    search: &Search<'_>,
    tracer: Option<Tracer<'_, 'p>>,
    plan: &Plan<'_>,
) -> Result<(), Stop> {
    let modest = search.stored().saturating_mul(2).max(MODEST_SEARCH / search.width as u64);
    let mut pursue = |quest: Quest<'p>, most_states: u64| {
        let (path, is_shortest) = quest.among_stored(search)?;
        doubts.extend((!is_shortest).then_some(Doubt { quest, most_states }));
        Ok::<_, Stop>(path)
    };
    findings.path = match tracer {
        // A walk gets to depths that no search by levels could.
        Some(Tracer::ToState(quest)) if search.has_lucky_walk() => Some(pursue(quest, modest)?),
        Some(Tracer::ToState(quest)) => Some(pursue(quest, u64::MAX)?),
        Some(Tracer::Other(trace)) => trace()?,
        None => None,
    };
    let sight = |path: Path| Some(Sighting { state: path.end().into(), path: Some(path) });
    if let (Some(_), &Plan::Explore { alarm: Some(atom) }) = (&findings.alarm, plan) {
        // An exploration stores every state, which leaves no doubt.
        findings.alarm = sight(Quest::Alarm(atom).among_stored(search)?.0);
    }
    if findings.fault.is_some() {
        findings.fault = sight(pursue(Quest::Fault, modest)?);
    }
    Ok(())
}

/// Searches the whole graph for a shorter path. If that is cut short, the one at hand stays.
fn shorten(
    findings: &mut Findings,
    &Doubt { quest, most_states }: &Doubt<'_>,
    space: &dyn StateSpace,
    workers: usize,
    monitor: &Monitor,
) {
    let attempt = |path: &mut Path| {
        catch_stop(|| quest.shorten(path, space, Team::new(workers, monitor)?, most_states)).err()
    };
    let stop = match (quest, &mut findings.fault) {
        (Quest::Fault, Some(Sighting { state, path: Some(path) })) => {
            let stop = attempt(path);
            *state = path.end().into();
            // Nobody asked for this path, so only what ends the whole run is worth a word.
            stop.filter(|stop| matches!(stop, Stop::Internal(_)) || monitor.check().is_err())
        }
        _ => findings.path.as_mut().and_then(attempt),
    };
    match stop {
        Some(stop @ Stop::Internal(_)) => findings.verdict = Err(stop),
        stop => findings.shortening_abandoned = findings.shortening_abandoned.take().or(stop),
    }
}

/// The system's part of a path, which ends where the system reaches a deadlock.
fn project_path(product: &Product<'_>, mut path: Path) -> Result<Path, Stop> {
    path.states.iter_mut().for_each(|state| *state = product.project(state));
    let (last, mut steps) = (path.end(), Steps::new(product.system));
    if Visit::new(product.system, last, &mut steps)?.is_deadlock() {
        let arrival = path.states.iter().position(|state| **state == *last);
        path.states.truncate(arrival.unwrap_or_default() + 1);
        path.loop_start = None;
    }
    // The property process may enter its cycle later than the system does.
    path.tighten();
    Ok(path)
}
