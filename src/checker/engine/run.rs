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
use crate::trace;
use crate::trace::Path;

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
    if options.traces && findings.verdict.is_ok() && has_more_to_show {
        monitor.enter(Phase::Trace);
        match catch_stop(|| add_paths(&mut findings, &search, tracer, plan)) {
            // A verdict whose evidence cannot be found is not to be trusted.
            Err(stop @ (Stop::Internal(_) | Stop::TooNarrow(_))) => findings.verdict = Err(stop),
            outcome => findings.path_abandoned = outcome.err(),
        }
    }
    findings
}

fn add_paths(
    findings: &mut Findings,
    search: &Search<'_>,
    tracer: Option<Tracer<'_>>,
    plan: &Plan<'_>,
) -> Result<(), Stop> {
    findings.path = tracer.map(|tracer| tracer()).transpose()?.flatten();
    let nearest = |is_it: &dyn Fn(&Visit<'_>) -> bool| {
        let path = trace::to_nearest(search, is_it)?;
        let state = path.states[path.states.len() - 1].clone();
        Ok::<_, Stop>(Some(Sighting { state, path: Some(path) }))
    };
    if let (Some(_), &Plan::Explore { alarm: Some(atom) }) = (&findings.alarm, plan) {
        findings.alarm = nearest(&|visit| visit.space.holds(atom, visit.state) == Some(true))?;
    }
    if findings.fault.is_some() {
        findings.fault = nearest(&|visit| visit.faults > 0)?;
    }
    Ok(())
}

/// The system's part of a path, which ends where the system reaches a deadlock.
fn project_path(product: &Product<'_>, mut path: Path) -> Result<Path, Stop> {
    path.states.iter_mut().for_each(|state| *state = product.project(state));
    let (last, mut steps) = (&path.states[path.states.len() - 1], Steps::new(product.system));
    if Visit::new(product.system, last, &mut steps)?.is_deadlock() {
        let arrival = path.states.iter().position(|state| state == last);
        path.states.truncate(arrival.unwrap_or_default() + 1);
        path.loop_start = None;
    }
    Ok(path)
}
