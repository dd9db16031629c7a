//! The fairness in force: what the model declares, and what the user adds or drops.

use super::property::PropertyKind;
use super::{Error, ErrorKind, Property};
use crate::dve::model::{ActionId, Model, ProcessId};
use crate::engine::{Constraints, Origin};
use crate::space::Fairness;

/// What the user says of fairness.
#[derive(Clone, Copy, Debug, Default, Hash)]
pub(crate) struct FairnessChoice {
    /// What every process gets, beside what the model declares.
    pub added: Option<Fairness>,
    pub drops_declared: bool,
}

impl FairnessChoice {
    fn keeps_declared(self, model: &Model) -> bool {
        !self.drops_declared && model.declares_fairness()
    }

    /// The value of `--fair` that makes this choice.
    pub fn flag(self) -> Option<&'static str> {
        self.added.map(Fairness::name).or(self.drops_declared.then_some("none"))
    }

    /// The value of the JSON key `fairness`.
    pub fn name(self, model: &Model) -> Option<&'static str> {
        self.added.map(Fairness::name).or(self.keeps_declared(model).then_some("declared"))
    }

    /// As in `declared and weak fairness`. `None` if neither the model nor the user asks for any.
    pub fn words(self, model: &Model) -> Option<String> {
        match (self.keeps_declared(model), self.added) {
            (true, Some(added)) => Some(format!("declared and {added} fairness")),
            (true, None) => Some("declared fairness".to_owned()),
            (false, Some(added)) => Some(format!("{added} fairness")),
            (false, None) => model.declares_fairness().then(|| "no fairness".to_owned()),
        }
    }

    /// The same for one outcome. An exploration takes every step, and has no verdict to qualify.
    pub(super) fn words_for(self, property: &Property) -> Option<String> {
        let is_exploration = matches!(property.kind, PropertyKind::Exploration);
        self.words(property.view.dve()).filter(|_| !is_exploration)
    }

    /// Whether it could change the verdict. In a synchronous system every process always moves.
    pub(super) fn bears_on(self, property: &Property) -> bool {
        let model = property.view.dve();
        (self.added.is_some() || self.keeps_declared(model))
            && !model.synchronous
            && property.query().depends_on_fairness()
    }

    /// The constraints under which to decide a property, if they bear on it.
    pub(super) fn constraints(self, property: &Property) -> Option<Constraints> {
        let model = self.bears_on(property).then(|| property.view.dve())?;
        let declared = first_declaration(model).filter(|_| !self.drops_declared);
        let origin = declared.map(Origin::Declared).or(self.added.map(Origin::Asked))?;
        let mut constraints = Constraints::new(origin);
        for id in model.system() {
            let own = model[id].fairness.filter(|_| !self.drops_declared);
            let both = own.into_iter().chain(self.added);
            if let Some(strength) = both.max_by_key(|&it| it == Fairness::Strong) {
                constraints.add_process(id.0 as u16, strength);
            }
        }
        let mut transitions = vec![Vec::new(); model.actions.len()];
        for (number, transition) in (0..).zip(&model.transitions) {
            transition.action.into_iter().for_each(|action| transitions[action.0].push(number));
        }
        for (id, strength) in fair_actions(model).filter(|_| !self.drops_declared) {
            constraints.add_action(&transitions[id.0], strength);
        }
        Some(constraints)
    }

    /// A step of a synchronous system names only one of its transitions, so it cannot tell which
    /// actions it takes.
    pub(super) fn refusal(self, property: &Property) -> Option<Error> {
        let model = property.view.dve();
        let matters =
            model.synchronous && !self.drops_declared && property.query().depends_on_fairness();
        let (action, strength) = fair_actions(model).next().filter(|_| matters)?;
        let origin = Origin::Declared(declaration(model, action, strength));
        let message = format!(
            "{origin} is not supported in a synchronous system; state the fairness in a formula of LTL"
        );
        Some(Error::new(ErrorKind::Unsupported, message))
    }
}

fn first_declaration(model: &Model) -> Option<String> {
    let of_process = |id: ProcessId| {
        model[id]
            .fairness
            .map(|strength| format!("`fair {strength};` in {}", model[id].written_name()))
    };
    let of_action = fair_actions(model).next().map(|(id, it)| declaration(model, id, it));
    of_action.or_else(|| model.system().find_map(of_process))
}

fn fair_actions(model: &Model) -> impl Iterator<Item = (ActionId, Fairness)> {
    (0..model.actions.len()).map(ActionId).filter_map(|id| Some((id, model[id].fairness?)))
}

/// The line that makes an action fair, and the process or template that it belongs in.
pub(super) fn declaration(model: &Model, action: ActionId, strength: Fairness) -> String {
    let action = &model[action];
    format!("`fair {strength} {};` in {}", action.label, model[action.process].written_name())
}
