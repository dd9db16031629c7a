//! Decides one property: compiles its model, searches it, and audits what comes back.

use super::auditor::audit;
use super::compile::{self, Attempt, Searched};
use super::watch::Watch;
use super::{Checker, Error, Outcome, Property};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;

pub(super) fn decide(
    checker: &Checker,
    property: &Property,
    monitor: &Monitor,
) -> Result<Outcome, Error> {
    let (model, atoms) = (property.view.dve(), property.atoms());
    let reduction = checker.reduction_for(property);
    let watch = Watch::new(model, checker.coverage, vec![property.premise().cloned()]);
    let searched =
        compile::and_search(checker, model, atoms, reduction, monitor, |space, means| {
            let mut findings =
                watch.over(space, |space| checker.search(space, property.query(), monitor))?;
            watch.pool(monitor.ranks(), std::slice::from_mut(&mut findings));
            Ok(match &findings.verdict {
                Err(Stop::TooNarrow(state)) => Attempt::TooNarrow(state.clone()),
                _ => Attempt::Done((findings, means)),
            })
        })?;
    let (space, (mut findings, means)) = match searched {
        Searched::Done { space, found } => (space, found),
        Searched::Stopped(stop) => return Ok(checker.unstarted(stop, monitor)),
    };
    let mut evidence = audit(property, checker.settings.fairness, &*space, &mut findings, monitor)?;
    watch.report(0, property, &findings, &means, &mut evidence);
    Ok(Outcome { means, ..Outcome::new(findings, evidence, monitor.lap()) })
}
