//! What the grammar must know of names, since they may look like operators.

use rustc_hash::FxHashMap;

use super::Lowering;
use crate::dve::Model;
use crate::dve::model::ProcessId;
use crate::logic::syntax::Vocabulary;

/// The names on either side of the arrow in `P->x`.
pub(super) struct Locals<'a> {
    processes: FxHashMap<&'a str, ProcessId>,
    owners: FxHashMap<&'a str, Vec<ProcessId>>,
}

impl<'a> Locals<'a> {
    pub fn of(model: &'a Model) -> Self {
        let values = (model.variables.iter().map(|variable| (variable.owner, &variable.name)))
            .chain(model.constants.iter().map(|constant| (constant.owner, &constant.name)))
            .chain(model.tables.iter().map(|table| (table.owner, &table.name)))
            .chain(model.channels.iter().map(|channel| (channel.owner, &channel.name)));
        let mut owners = FxHashMap::<_, Vec<_>>::default();
        for (owner, name) in values.filter_map(|(owner, name)| owner.zip(Some(&**name))) {
            owners.entry(name).or_default().push(owner);
        }
        Self { processes: model.process_ids().map(|id| (&*model[id].name, id)).collect(), owners }
    }
}

impl Vocabulary for Lowering<'_> {
    fn is_value(&self, name: &str) -> bool {
        self.definitions.contains_key(name)
            || self.arguments.contains_key(name)
            || self.is_models(name)
    }

    fn takes_arguments(&self, name: &str) -> bool {
        self.names.is_macro(name) || self.takes_arguments_by_definition(name)
    }

    fn is_template(&self, name: &str) -> bool {
        self.names.is_template(name)
    }

    fn is_local(&self, left: &str, right: &str) -> bool {
        let (process, owners) = (self.locals.processes.get(left), self.locals.owners.get(right));
        if self.is_value(left) || left == "deadlock" {
            return process.zip(owners).is_some_and(|(process, all)| all.contains(process));
        }
        // It is no implication, and if either name is misspelt, this reading finds out which.
        process.is_some() || owners.is_some()
    }
}
