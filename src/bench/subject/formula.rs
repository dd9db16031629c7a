//! What an experiment needs to know of a formula.

use std::path::Path;

use super::{Formulas, PeerInput};
use crate::bench::record::{EXPLORATION, Verdict};
use crate::checker::{Error, Model};
use crate::formula::{Ctl, FragmentQuestion, recognise};
use crate::logic::{Meaning, Property};

/// What is asked of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// A property of its file.
    Formula,
    PropertyProcess,
    /// To visit every state. The verdict says whether it is free of deadlocks.
    Exploration,
}

pub struct Formula {
    pub task: Task,
    pub name: Option<String>,
    pub text: String,
    /// Whether it is CTL outside the paper's fragment.
    pub is_nested: bool,
    /// Whether it is LTL outside that fragment or a property process, and so checked on a product.
    pub needs_automaton: bool,
    pub peer_input: PeerInput,
    is_linear: bool,
    /// The verdicts that cannot be reached without visiting just the states of the model.
    exhaustive: Vec<Verdict>,
}

impl Formula {
    /// Those of the file, or else the model's property process, or else its exploration.
    /// The peers' texts are written to `folder`.
    pub(super) fn all(
        model: &Model,
        file: Option<&Formulas>,
        folder: &Path,
    ) -> Result<Vec<Self>, Error> {
        let Some(file) = file else {
            return Ok(vec![Self::of_model(model, PeerInput::whole(model, folder)?)]);
        };
        let formulas = file.properties.iter().zip(1..).map(|(property, number)| {
            Ok(Self::of_file(property, PeerInput::combined(model, property, number, folder)?))
        });
        formulas.collect()
    }

    fn of_file(property: &Property, peer_input: PeerInput) -> Self {
        let ctl = property.formula.as_ctl();
        Self {
            task: Task::Formula,
            name: property.name.clone(),
            text: property.text.clone(),
            is_nested: ctl.is_some_and(|ctl| recognise(ctl).is_none()),
            needs_automaton: ctl.is_none(),
            peer_input,
            is_linear: matches!(property.formula, Meaning::Linear(_)),
            exhaustive: ctl.map(exhaustive_verdicts).unwrap_or_default(),
        }
    }

    fn of_model(model: &Model, peer_input: PeerInput) -> Self {
        let (task, text, exhaustive) = match model.product().property {
            Some(_) => (Task::PropertyProcess, "property process", Vec::new()),
            None => (Task::Exploration, EXPLORATION, Verdict::ALL.to_vec()),
        };
        let (text, needs_automaton) = (text.to_owned(), task == Task::PropertyProcess);
        Self {
            task,
            name: None,
            text,
            is_nested: false,
            needs_automaton,
            peer_input,
            is_linear: false,
            exhaustive,
        }
    }

    /// Whether this verdict cannot be reached without visiting just the states of the model.
    pub fn takes_whole_space(&self, verdict: Verdict, has_faults: bool) -> bool {
        // A refutation of LTL that leads only to faults sends the search on to the product.
        !(self.is_linear && has_faults) && self.exhaustive.contains(&verdict)
    }
}

/// A search may stop at a target or a counterexample, and an until keeps it to some of the states.
fn exhaustive_verdicts(formula: &Ctl) -> Vec<Verdict> {
    match recognise(formula) {
        None => Verdict::ALL.to_vec(),
        Some((FragmentQuestion::Reachability(asked), negated))
            if asked.through == Ctl::Constant(true) =>
        {
            vec![Verdict::from(negated)]
        }
        Some((FragmentQuestion::Liveness(asked), negated)) if asked.trigger.is_some() => {
            vec![Verdict::from(!negated)]
        }
        Some(_) => Vec::new(),
    }
}
