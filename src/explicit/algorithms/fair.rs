//! Fair cycles, by components (Lichtenstein and Pnueli, 1985; Emerson and Lei, 1987).
//!
//! A run can take every step of a component again and again, so a component that neglects no
//! constraint has a fair cycle. If it neglects one that is enabled throughout, so does every cycle
//! in it. A strong one may be enabled only here and there. A fair cycle must avoid those states, so
//! the rest is searched again. That constraint is then gone for good, which bounds the number of
//! passes.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::OnceLock;

use super::components::{self, Component};
use super::thinning::{Region, thin};
use crate::engine::Constraints;
use crate::explicit::search::{Bits, Expander, FairnessCounts, Search};
use crate::explicit::store::StateId;
use crate::formula::Liveness;
use crate::machine::Stop;

/// A fair component of waiting states, among those that a backward phase has `left`.
pub fn waiting(
    search: &Search<'_>,
    fairness: &Constraints,
    question: &Liveness,
    left: Bits,
) -> Result<Option<Bits>, Stop> {
    let waits = |id, state: &[u64]| left.contains(id) && question.waited(search.space, state, true);
    let waiting = search.select_states(|id, state| Ok(waits(id, state)))?;
    drop(left);
    let (waiting, _) = thin(search, fairness, waiting, None)?;
    FairSearch { search, fairness, accepting: None }.first(&waiting, &waiting)
}

/// A fair component with one of the accepting states.
pub fn accepting(
    search: &Search<'_>,
    fairness: &Constraints,
    accepting: &Bits,
) -> Result<Option<Bits>, Stop> {
    let (region, _) = thin(search, fairness, search.filter_ids(|_| ())?, Some(accepting))?;
    FairSearch { search, fairness, accepting: Some(accepting) }.first(accepting, &region)
}

/// A fair component that `start` reaches without leaving a set.
pub fn reached(
    search: &Search<'_>,
    fairness: &Constraints,
    start: StateId,
    within: Bits,
) -> Result<Option<Bits>, Stop> {
    let roots = search.bits();
    roots.insert(start);
    FairSearch { search, fairness, accepting: None }.first(&roots, &within)
}

/// The states that lie on a fair cycle within a region.
pub fn cycles(search: &Search<'_>, fairness: &Constraints, region: Region) -> Result<Bits, Stop> {
    let ((within, _), on_cycle) = (thin(search, fairness, region, None)?, search.bits());
    FairSearch { search, fairness, accepting: None }.run(&within, &within, |component| {
        insert_all(&on_cycle, component);
        Continue(())
    })?;
    Ok(on_cycle)
}

fn insert_all(set: &Bits, component: &Component<'_>) {
    component.states().iter().for_each(|&id| _ = set.insert(id));
}

struct FairSearch<'a> {
    search: &'a Search<'a>,
    fairness: &'a Constraints,
    /// With none, every state accepts.
    accepting: Option<&'a Bits>,
}

impl FairSearch<'_> {
    fn first(&self, roots: &Bits, within: &Bits) -> Result<Option<Bits>, Stop> {
        let first = OnceLock::new();
        self.run(roots, within, |component| {
            if first.set(self.search.bits()).is_ok() {
                first.get().into_iter().for_each(|set| insert_all(set, component));
            }
            Break(())
        })?;
        Ok(first.into_inner())
    }

    /// Shows `found` the fair components that `roots` reach, until it breaks off. Uses up `within`.
    fn run(
        &self,
        roots: &Bits,
        within: &Bits,
        found: impl Fn(&Component<'_>) -> ControlFlow<()> + Sync,
    ) -> Result<(), Stop> {
        let mut rest = self.pass(roots, within, &found)?;
        while let Some(states) = rest {
            rest = self.pass(&states, &states, &found)?;
        }
        Ok(())
    }

    /// Checks each component, and returns the states that need another look, if any do.
    fn pass(
        &self,
        roots: &Bits,
        within: &Bits,
        found: &(impl Fn(&Component<'_>) -> ControlFlow<()> + Sync),
    ) -> Result<Option<Bits>, Stop> {
        let rest = OnceLock::new();
        let flow = components::for_each(self.search, roots, within, || {
            let (mut counts, rest) = (FairnessCounts::new(self.fairness), &rest);
            move |component: &Component<'_>, expander: &mut Expander<'_>| {
                if !self.accepts(component) {
                    return Ok(Continue(()));
                }
                record(component, expander, &mut counts)?;
                if counts.is_fair() {
                    return Ok(found(component));
                }
                if !counts.neglects_throughout() {
                    expander.steps(component.states(), |id, steps, _| {
                        if !steps.iter().any(|&step| counts.owes(step)) {
                            rest.get_or_init(|| self.search.bits()).insert(id);
                        }
                    })?;
                }
                Ok(Continue(()))
            }
        })?;
        Ok(rest.into_inner().filter(|_| flow.is_continue()))
    }

    fn accepts(&self, component: &Component<'_>) -> bool {
        self.accepting.is_none_or(|set| component.states().iter().any(|&id| set.contains(id)))
    }
}

/// Records every state of a component, and every step that stays in it.
fn record(
    component: &Component<'_>,
    expander: &mut Expander<'_>,
    counts: &mut FairnessCounts<'_>,
) -> Result<(), Stop> {
    counts.clear();
    expander.steps(component.states(), |_, steps, targets| {
        counts.visit(steps);
        for (&step, &target) in steps.iter().zip(targets) {
            if counts.lacks(step) && component.contains(target) {
                counts.take(step);
            }
        }
    })
}
