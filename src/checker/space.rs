//! Checks a system that is given as a [`StateSpace`].

use super::outcome::{self, Evidence};
use super::{Checker, Error, ErrorKind, Incident, Outcome};
use crate::checker::validate::{validate, validate_fairness, validate_run};
use crate::dve::Source;
use crate::engine::Path;
use crate::formula::Query;
use crate::logic::{self, Meaning};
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
    let parse = |text| logic::parse_with_labels(&Source::new("<formula>", text), labels);
    let meaning = formula.map(parse).transpose().map_err(Error::placed)?;
    let query = meaning.as_ref().map_or(Query::Explore { alarm: None }, Meaning::query);
    let monitor = checker.monitor();
    checker.agree_on((formula, labels), monitor.ranks())?;
    let mut findings = checker.search(space, query, &monitor)?;
    outcome::vet(&findings, |atom, state| {
        let message = format!("`{}` has no value in the reachable state {state:?}", labels[atom]);
        Error::new(ErrorKind::Input, message)
    })?;

    let confirm = |path: Path, shows: Option<bool>| {
        let validity = match shows {
            Some(holds) => validate(space, query, holds, &path),
            None => validate_run(space, &path),
        };
        let is_fair = |fairness| validate_fairness(space, fairness, &path);
        let validity = validity.and_then(|()| checker.settings.fairness.map_or(Ok(()), is_fair));
        validity.map(|()| Run::new(space, path)).map_err(|why| {
            Stop::Internal(format!("{why}; is every method of the state space a pure function?"))
        })
    };
    let vouch = |path: Path, shows: Option<bool>| {
        catch_stop(|| confirm(path, shows)).map_err(|stop| Error::new(ErrorKind::Internal, stop))
    };
    let shows = findings.verdict.clone().ok();
    let trace = findings.path.take().map(|path| vouch(path, shows)).transpose()?;
    let fault = findings.fault.take().map(|sighting| {
        let description = format!("a step goes wrong in the state {:?}", sighting.state);
        Ok(Incident { description, trace: sighting.path.map(|p| vouch(p, None)).transpose()? })
    });
    let abandoned = findings.path_abandoned.take();
    let unshortened = findings.shortening_abandoned.take();
    let deadlock = findings.deadlock.take().map(|path| vouch(path, None)).transpose()?;
    let fault = fault.transpose()?;
    let evidence =
        Evidence { trace, abandoned, unshortened, fault, deadlock, ..Evidence::default() };
    Ok(Outcome::new(findings, evidence, monitor.lap()))
}
