//! What never happens in a model.

use indexmap::IndexMap;

use super::neglect::listed;
use super::view::View;
use super::{Model, Property, Warning};
use crate::dve::model::{LocationId, ProcessId, Span, TransitionId};
use crate::dve::{self, Atom};

/// The transitions that fire in no reachable state, and the locations that are never reached.
///
/// A step that goes wrong does not count as fired. A transition with `select` has fired if it has
/// for any choice of values. Each instance of a template counts for itself, and the property
/// process is left out.
#[derive(Clone, Debug)]
pub struct Coverage {
    pub(crate) model: Model,
    /// Of those that differ only in what they select, the first.
    transitions: Vec<TransitionId>,
    locations: Vec<(ProcessId, LocationId)>,
}

/// A transition that never fires.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeadTransition<'a> {
    /// The name of its process.
    pub process: &'a str,
    /// Its label, if it has one.
    pub label: Option<&'a str>,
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

/// A transition or a location of the text, and the instances in which it is dead.
pub(crate) struct Gap {
    pub span: Span,
    pub line: usize,
    /// As `P: enter: a -> b` or `P.a`, where `P` may be a template.
    pub subject: String,
    /// For a template, as ` in any instance` or ` in P(1) and P(2)`.
    pub scope: String,
    /// Whether there are other instances.
    pub is_partial: bool,
}

impl Model {
    /// What the text alone shows to be unused: sends with no receiver, and channels and variables
    /// that neither the model nor `properties` name.
    pub fn unused(&self, properties: &[Property]) -> impl Iterator<Item = Warning> + use<> {
        let own = self.properties();
        let atoms = properties.iter().chain(&own).flat_map(Property::atoms).cloned();
        let atoms: Vec<Atom> = atoms.chain(self.read_by_property_processes()).collect();
        dve::unused(self.product(), self.source(), &atoms).into_iter().map(Warning)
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
            let mut written = IndexMap::new();
            for &transition in dve[id].locations.iter().flat_map(|location| &location.outgoing) {
                let (_, any_fired) =
                    written.entry(&dve[transition].span).or_insert((transition, false));
                *any_fired |= has_fired(transition);
                is_reached[dve[transition].target.0] |= *any_fired;
            }
            let unfired = written.into_values().filter(|&(_, any_fired)| !any_fired);
            transitions.extend(unfired.map(|(first, _)| first));
            let unreached = (0..is_reached.len()).filter(|&at| !is_reached[at]);
            locations.extend(unreached.map(|at| (id, LocationId(at))));
        }
        transitions.sort_unstable();
        Self { model: view.model.clone(), transitions, locations }
    }

    /// In the order of the text.
    pub fn never_fired(&self) -> impl ExactSizeIterator<Item = DeadTransition<'_>> {
        let dve = self.model.product();
        self.transitions.iter().map(move |&id| {
            let (transition, process) = (&dve[id], &dve[dve[id].process]);
            DeadTransition {
                process: &process.name,
                label: transition.action.map(|action| &*dve[action].label),
                from: &process.locations[transition.source.0].name,
                to: &process.locations[transition.target.0].name,
                line: self.model.source().line_of(transition.span.start),
            }
        })
    }

    /// In the order of the text.
    pub fn never_reached(&self) -> impl ExactSizeIterator<Item = DeadLocation<'_>> {
        self.locations.iter().map(|&(process, location)| {
            let process = &self.model.product()[process];
            let location = &process.locations[location.0];
            let line = self.model.source().line_of(location.span.start);
            DeadLocation { process: &process.name, name: &location.name, line }
        })
    }

    /// Each written transition once.
    pub(crate) fn transition_gaps(&self) -> Vec<Gap> {
        let dve = self.model.product();
        self.gaps(self.transitions.iter().zip(self.never_fired()).map(|(&id, dead)| {
            let label = dead.label.map(|label| format!("{label}: ")).unwrap_or_default();
            (dve[id].process, &dve[id].span, format!(": {label}{} -> {}", dead.from, dead.to))
        }))
    }

    /// Each written location once.
    pub(crate) fn location_gaps(&self) -> Vec<Gap> {
        self.gaps(self.locations.iter().map(|&(process, location)| {
            let location = &self.model.product()[process].locations[location.0];
            (process, &location.span, format!(".{}", location.name))
        }))
    }

    /// Each of `dead` has its process, its place, and the words that follow the process's name.
    /// They come in the order of the processes.
    fn gaps<'a>(&self, dead: impl Iterator<Item = (ProcessId, &'a Span, String)>) -> Vec<Gap> {
        let dve = self.model.product();
        let mut written = IndexMap::<_, Vec<ProcessId>>::new();
        for (process, span, words) in dead {
            written.entry((span, words)).or_default().push(process);
        }
        let gap = |((span, words), processes): ((&Span, String), Vec<ProcessId>)| {
            let first = &dve[processes[0]];
            let instances = first.template().into_iter().flat_map(|template| {
                dve.process_ids().filter(move |&id| dve[id].template() == Some(template))
            });
            let others: Vec<_> =
                instances.filter(|id| processes.binary_search(id).is_err()).collect();
            let names = |ids: &[ProcessId]| {
                listed(&ids.iter().map(|&id| dve[id].name.clone()).collect::<Vec<_>>())
            };
            let scope = match others.len() {
                _ if first.template().is_none() => String::new(),
                0 => " in any instance".to_owned(),
                count if count < processes.len() => {
                    format!(" in any instance but {}", names(&others))
                }
                _ => format!(" in {}", names(&processes)),
            };
            let (name, is_partial) = (first.template().unwrap_or(&first.name), !others.is_empty());
            let line = self.model.source().line_of(span.start);
            Gap { span: span.clone(), line, subject: format!("{name}{words}"), scope, is_partial }
        };
        written.into_iter().map(gap).collect()
    }
}
