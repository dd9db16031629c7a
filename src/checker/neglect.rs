//! Whom the cycle of a lasso neglects.

use std::collections::BTreeSet;
use std::fmt;

use super::Trace;
use crate::dve::interpreter::{fire, steps};
use crate::dve::model::TransitionId;
use crate::space::Fairness;

/// A message names at most this many processes of each kind.
const MOST_NAMES: usize = 8;

/// The processes that are enabled on the cycle of a lasso, and never move on it.
///
/// It displays as a sentence that names them, and the flag that rules the lasso out.
#[derive(Clone, Debug)]
pub struct Neglect {
    always_enabled: Vec<String>,
    sometimes_enabled: Vec<String>,
}

impl Trace {
    /// Whom this lasso neglects. `None` if it is strongly fair, or no lasso.
    pub fn neglect(&self) -> Option<Neglect> {
        let (dve, cycle) = (self.view.dve(), self.loop_start()?..self.step_count());
        let process = |id: &TransitionId| dve[*id].process.0;
        let mut chances = vec![0; dve.process_ids().count()];
        let mut has_moved = vec![false; chances.len()];
        for position in cycle.clone() {
            let (state, mut enabled) = (self.state(position), BTreeSet::new());
            for fired in steps(dve, state) {
                let is_news = fired.iter().any(|id| !enabled.contains(&process(id)));
                if is_news && fire(dve, state, &fired).is_ok() {
                    enabled.extend(fired.iter().map(process));
                }
            }
            enabled.into_iter().for_each(|process| chances[process] += 1);
            // The property process, if there is one, takes part in every step.
            self.fired(position + 1).iter().for_each(|id| has_moved[process(id)] = true);
        }
        let neglected = dve.process_ids().filter(|id| chances[id.0] > 0 && !has_moved[id.0]);
        let (always, sometimes): (Vec<_>, Vec<_>) =
            neglected.partition(|id| chances[id.0] == cycle.len());
        let [always_enabled, sometimes_enabled] = [always, sometimes]
            .map(|ids| ids.into_iter().map(|id| dve[id].name.clone()).collect::<Vec<_>>());
        let neglect = Neglect { always_enabled, sometimes_enabled };
        (neglect.processes().count() > 0).then_some(neglect)
    }
}

impl Neglect {
    /// Their names. Those that are enabled all along the cycle come first.
    pub fn processes(&self) -> impl Iterator<Item = &str> {
        self.always_enabled.iter().chain(&self.sometimes_enabled).map(String::as_str)
    }

    /// The weakest fairness under which the lasso does not count.
    pub fn ruled_out_by(&self) -> Fairness {
        if self.always_enabled.is_empty() { Fairness::Strong } else { Fairness::Weak }
    }
}

impl fmt::Display for Neglect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kinds = [
            (&self.always_enabled, "always enabled"),
            (&self.sometimes_enabled, "enabled again and again"),
        ];
        let clauses = kinds.iter().filter(|(names, _)| !names.is_empty()).map(|(names, when)| {
            let verb = if names.len() == 1 { "is" } else { "are" };
            format!("{}, which {verb} {when}", listed(names))
        });
        let (whom, fairness) = (clauses.collect::<Vec<_>>().join(", and "), self.ruled_out_by());
        write!(f, "The cycle neglects {whom}; --fair {fairness} rules this run out.")
    }
}

/// As in `P, Q and R`.
fn listed(names: &[String]) -> String {
    match names {
        [] => String::new(),
        [only] => only.clone(),
        [most @ .., last] if names.len() <= MOST_NAMES => format!("{} and {last}", most.join(", ")),
        _ => format!("{} and {} more", names[..MOST_NAMES].join(", "), names.len() - MOST_NAMES),
    }
}
