//! Checks a system that is given as a [`StateSpace`].

use std::rc::Rc;

use super::job::Check;
use super::outcome::reject_mistakes;
use super::scheduler::Scheduler;
use super::validate::validate_path;
use super::{Checker, Error, ErrorKind, Incident, Outcome};
use crate::dve::Source;
use crate::engine::{Algorithm, Answer, Constraints, Path, Refusal, Settings};
use crate::explicit::SpaceEngine;
use crate::formula::Query;
use crate::logic::{self, Meaning};
use crate::machine::monitor::Monitor;
use crate::machine::{Stop, catch_stop};
use crate::space::{StateSpace, Step, Steps};

/// A run of a [`StateSpace`] from its initial state: a finite path, or a lasso.
#[derive(Clone, Debug)]
pub struct Run {
    path: Path,
    steps: Vec<Step>,
}

impl Run {
    fn new(space: &dyn StateSpace, path: Path) -> Self {
        let mut out = Steps::new(space);
        let step = |(position, pair): (usize, &[Box<[u64]>])| {
            out.clear();
            space.successors(&pair[0], &mut out);
            let fitting = out.iter().filter(|(_, next)| **next == *pair[1]);
            fitting.map(|(step, _)| step).find(|&step| path.admits(position, step))
        };
        Self { steps: (1..).zip(path.states.windows(2)).filter_map(step).collect(), path }
    }

    /// The states, from the initial one.
    pub fn states(&self) -> impl ExactSizeIterator<Item = &[u64]> + DoubleEndedIterator {
        self.path.states.iter().map(|state| &**state)
    }

    /// The step that led to the state at `position`. There is none into the initial state.
    pub fn step(&self, position: usize) -> Option<Step> {
        self.steps.get(position.checked_sub(1)?).copied()
    }

    /// In a lasso, the position of the earlier state that the last one equals.
    pub fn loop_start(&self) -> Option<usize> {
        self.path.loop_start
    }
}

/// Decides a formula, or with none explores.
pub(super) fn search(
    checker: &Checker,
    space: &dyn StateSpace,
    labels: &[&str],
    formula: Option<&str>,
) -> Result<Outcome<Run>, Error> {
    if checker.settings.algorithm == Algorithm::Symbolic {
        return Err(Refusal::NotSymbolic("a state space of your own").into());
    }
    let parse = |text| logic::parse_with_labels(&Source::new("<formula>", text), labels);
    let meaning = formula.map(parse).transpose().map_err(Error::placed)?;
    let query = meaning.as_ref().map_or(Query::Explore { alarm: None }, Meaning::query);
    let monitor = checker.monitor();
    checker.agree_on((formula, labels), monitor.ranks())?;
    let strength = checker.fairness.added.filter(|_| query.depends_on_fairness());
    let fairness = strength.map(Constraints::of_all_processes);
    let settings = Settings { fairness: fairness.as_ref(), ..checker.settings };
    let mut answer = answer(space, query, settings, checker.workers, &monitor)?;
    reject_mistakes(&answer, |atom, state| {
        let message = format!("`{}` has no value in the reachable state {state:?}", labels[atom]);
        Error::new(ErrorKind::Input, message)
    })?;

    let confirm = |path: Option<Path>, shows: Option<(Query<'_>, bool)>| {
        let Some(path) = path else { return Ok(None) };
        let run = catch_stop(|| match validate_path(space, &path, shows, settings.fairness) {
            Ok(()) => Ok(Some(Run::new(space, path))),
            Err(why) => Err(Stop::Internal(format!(
                "{why}; is every method of the state space a pure function?"
            ))),
        });
        run.map_err(|stop| Error::new(ErrorKind::Internal, stop))
    };
    let trace = confirm(answer.path.take(), answer.verdict.clone().ok().map(|it| (query, it)))?;
    let deadlock = confirm(answer.deadlock.take(), None)?;
    let fault = answer.fault.take().map(|fault| {
        let description = format!("a step goes wrong in the state {:?}", fault.state);
        confirm(fault.path, None).map(|trace| Incident { description, trace })
    });
    Ok(Outcome {
        trace,
        deadlock,
        fault: fault.transpose()?,
        ..Outcome::new(answer, monitor.lap())
    })
}

/// Takes one query about a state space through the scheduler. Nothing is confirmed yet.
pub fn answer(
    space: &dyn StateSpace,
    query: Query<'_>,
    settings: Settings,
    workers: usize,
    monitor: &Monitor,
) -> Result<Answer, Refusal> {
    let engine = Rc::new(SpaceEngine { space, workers, monitor });
    let fairness = settings.fairness.cloned();
    let check =
        Check { number: 0, query, fairness, premise: None, engine, share: None, on_product: None };
    let done = Scheduler::new([check], settings, false, monitor).next(&|_| {});
    done.expect("each check ends with an answer").1
}
