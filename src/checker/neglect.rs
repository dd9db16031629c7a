//! What the cycle of a lasso neglects.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::Trace;
use super::fairness::declaration;
use crate::dve::interpreter::{fire, steps};
use crate::dve::model::{ActionId, ProcessId, TransitionId};
use crate::space::Fairness::{self, Strong, Weak};

/// A message names at most this many processes or actions of each kind.
const MOST_NAMES: usize = 8;

/// The processes and the labelled actions that are enabled on the cycle of a lasso, and never move
/// on it.
///
/// It displays as a sentence for each of the two, with the flag or the declaration that rules the
/// lasso out.
#[derive(Clone, Debug)]
pub struct Neglect {
    /// Each comes with the weakest fairness to it that rules the lasso out, and the weak are first.
    processes: Vec<(Fairness, String)>,
    actions: Vec<(Fairness, NeglectedAction)>,
}

#[derive(Clone, Debug)]
struct NeglectedAction {
    process: String,
    label: String,
    /// The declaration that rules the lasso out.
    remedy: String,
    /// Whether the model has it already, so that it was dropped for this run.
    is_declared: bool,
}

impl Trace {
    /// What this lasso neglects. `None` if it is strongly fair to every process and action, or no
    /// lasso.
    pub fn neglect(&self) -> Option<Neglect> {
        let dve = self.view.dve();
        // The property process, if there is one, takes part in every step.
        let processes = self.neglected(|id| Some(dve[id].process))?;
        let is_of_system = |id: &ActionId| !dve.is_observer(dve[*id].process);
        // A synchronous system can declare no action fair.
        let mut actions =
            self.neglected(|id| dve[id].action.filter(|id| is_of_system(id) && !dve.synchronous))?;
        // If the model's own fairness would rule the lasso out, the other actions only distract.
        let declared = |&(weakest, id): &(Fairness, ActionId)| {
            dve[id].fairness.filter(|&declared| declared == Strong || weakest == Weak)
        };
        if actions.iter().any(|action| declared(action).is_some()) {
            actions.retain(|action| declared(action).is_some());
        }
        let process = |(weakest, id): (Fairness, ProcessId)| (weakest, dve[id].name.clone());
        let action = |action @ (weakest, id): (Fairness, ActionId)| {
            let (process, label) = (dve[dve[id].process].name.clone(), dve[id].label.clone());
            let remedy = declaration(dve, id, declared(&action).unwrap_or(weakest));
            let is_declared = declared(&action).is_some();
            (weakest, NeglectedAction { process, label, remedy, is_declared })
        };
        (processes.len() + actions.len() > 0).then(|| Neglect {
            processes: processes.into_iter().map(process).collect(),
            actions: actions.into_iter().map(action).collect(),
        })
    }

    /// Of the groups that transitions are in, those that the cycle enables and never fires. Each
    /// comes with the weakest fairness that forbids this.
    fn neglected<G: Copy + Ord>(
        &self,
        group: impl Fn(TransitionId) -> Option<G>,
    ) -> Option<Vec<(Fairness, G)>> {
        let (dve, cycle) = (self.view.dve(), self.loop_start()?..self.step_count());
        let taken = cycle.clone().flat_map(|position| self.fired(position + 1));
        let taken: BTreeSet<G> = taken.filter_map(|&id| group(id)).collect();
        let mut chances = BTreeMap::<G, usize>::new();
        for position in cycle.clone() {
            let (state, mut enabled) = (self.state(position), BTreeSet::new());
            for fired in steps(dve, state) {
                let idle =
                    fired.iter().filter_map(|&id| group(id)).filter(|it| !taken.contains(it));
                if idle.clone().any(|it| !enabled.contains(&it)) && fire(dve, state, &fired).is_ok()
                {
                    enabled.extend(idle);
                }
            }
            enabled.into_iter().for_each(|group| *chances.entry(group).or_default() += 1);
        }
        let weakest = |count| if count == cycle.len() { Weak } else { Strong };
        let mut all: Vec<_> = chances.into_iter().map(|(it, count)| (weakest(count), it)).collect();
        all.sort_by_key(|&(weakest, _)| weakest == Strong);
        Some(all)
    }
}

impl Neglect {
    /// The names of the processes. Those that are enabled all along the cycle come first.
    pub fn processes(&self) -> impl Iterator<Item = &str> {
        self.processes.iter().map(|(_, name)| name.as_str())
    }

    /// The process and the label of each action, in the same order. If the lasso breaks the
    /// fairness that the model declares for some, then only those.
    pub fn actions(&self) -> impl Iterator<Item = (&str, &str)> {
        self.actions.iter().map(|(_, action)| (action.process.as_str(), action.label.as_str()))
    }

    /// The weakest fairness under which the lasso does not count: that of the processes, or if it
    /// neglects none, that of the first action.
    pub fn ruled_out_by(&self) -> Fairness {
        self.processes.first().map_or_else(|| self.actions[0].0, |process| process.0)
    }
}

impl fmt::Display for Neglect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let of_processes = self.processes.first().map(|(weakest, _)| {
            let whom = clauses(&self.processes, String::clone);
            format!("The cycle neglects {whom}; --fair {weakest} rules this run out.")
        });
        let of_actions = self.actions.first().map(|(_, first)| {
            let what = clauses(&self.actions, |it| format!("`{}` of {}", it.label, it.process));
            let dropped = if first.is_declared { ", but --fair none dropped it" } else { "" };
            format!("The cycle never takes {what}; {} rules this run out{dropped}.", first.remedy)
        });
        f.write_str(&Vec::from_iter(of_processes.into_iter().chain(of_actions)).join("\n"))
    }
}

/// As in `P, which is always enabled, and Q and R, which are enabled again and again`.
fn clauses<T>(neglected: &[(Fairness, T)], name: impl Fn(&T) -> String) -> String {
    let clauses = neglected.chunk_by(|one, next| one.0 == next.0).map(|alike| {
        let names: Vec<String> = alike.iter().map(|(_, it)| name(it)).collect();
        let verb = if names.len() == 1 { "is" } else { "are" };
        let when = if alike[0].0 == Weak { "always enabled" } else { "enabled again and again" };
        format!("{}, which {verb} {when}", listed(&names))
    });
    clauses.collect::<Vec<_>>().join(", and ")
}

/// As in `P, Q and R`.
pub(super) fn listed(names: &[String]) -> String {
    match names {
        [] => String::new(),
        [only] => only.clone(),
        [most @ .., last] if names.len() <= MOST_NAMES => format!("{} and {last}", most.join(", ")),
        _ => format!("{} and {} more", names[..MOST_NAMES].join(", "), names.len() - MOST_NAMES),
    }
}
