//! What never happens in a model.

use super::view::View;
use super::{Model, Property, Warning};
use crate::dve::model::{LocationId, ProcessId, TransitionId};
use crate::dve::{self, Atom};

/// The transitions that fire in no reachable state, and the locations that are never reached.
///
/// A step that goes wrong does not count as fired. The property process is left out.
#[derive(Clone, Debug)]
pub struct Coverage {
    model: Model,
    pub(crate) transitions: Vec<TransitionId>,
    pub(crate) locations: Vec<(ProcessId, LocationId)>,
}

/// A transition that never fires.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeadTransition<'a> {
    /// The name of its process.
    pub process: &'a str,
    /// The location at which it starts.
    pub from: &'a str,
    /// The location at which it ends.
    pub to: &'a str,
    /// Its line in the model's text, from 1.
    pub line: usize,
}

/// A location that is never reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeadLocation<'a> {
    /// The name of its process.
    pub process: &'a str,
    /// Its own name.
    pub name: &'a str,
    /// The line that declares it, from 1.
    pub line: usize,
}

impl Model {
    /// What the text alone shows to be unused: sends with no receiver, and channels and variables
    /// that neither the model nor `properties` name.
    pub fn unused(&self, properties: &[Property]) -> impl Iterator<Item = Warning> + use<> {
        let atoms: Vec<Atom> = properties.iter().flat_map(Property::atoms).cloned().collect();
        dve::unused(self.whole(), self.source(), &atoms).into_iter().map(Warning)
    }
}

impl Coverage {
    /// The coverage of a complete search in which these transitions fired.
    pub(super) fn new(view: &View, has_fired: impl Fn(TransitionId) -> bool) -> Self {
        let dve = view.dve();
        let (mut transitions, mut locations) = (Vec::new(), Vec::new());
        for id in dve.process_ids().filter(|&id| !dve.is_observer(id)) {
            let mut is_reached = vec![false; dve[id].locations.len()];
            is_reached[dve.initial[dve[id].slot] as usize] = true;
            for &transition in dve[id].locations.iter().flat_map(|location| &location.outgoing) {
                if has_fired(transition) {
                    is_reached[dve[transition].target.0] = true;
                } else {
                    transitions.push(transition);
                }
            }
            let unreached = (0..is_reached.len()).filter(|&at| !is_reached[at]);
            locations.extend(unreached.map(|at| (id, LocationId(at))));
        }
        transitions.sort_unstable();
        Self { model: view.model.clone(), transitions, locations }
    }

    /// In the order of the text.
    pub fn never_fired(&self) -> impl ExactSizeIterator<Item = DeadTransition<'_>> {
        let dve = self.model.whole();
        self.transitions.iter().map(move |&id| {
            let (transition, process) = (&dve[id], &dve[dve[id].process]);
            DeadTransition {
                process: &process.name,
                from: &process.locations[transition.source.0].name,
                to: &process.locations[transition.target.0].name,
                line: self.model.source().line_of(transition.span.start),
            }
        })
    }

    /// In the order of the text.
    pub fn never_reached(&self) -> impl ExactSizeIterator<Item = DeadLocation<'_>> {
        self.locations.iter().map(|&(process, location)| {
            let process = &self.model.whole()[process];
            let location = &process.locations[location.0];
            let line = self.model.source().line_of(location.span.start);
            DeadLocation { process: &process.name, name: &location.name, line }
        })
    }
}
