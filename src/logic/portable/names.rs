//! What the parts of a model are called in the text for other tools.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::iter;

use crate::dve::Model;
use crate::dve::model::{Channel, ChannelId, ProcessId, Transition, Type};
use crate::dve::syntax::tokens::tokens;

/// Each list is in the order of the ids.
#[derive(Default)]
pub struct Names {
    pub processes: Vec<String>,
    /// The processes whose variables are declared in them.
    pub with_locals: BTreeSet<ProcessId>,
    pub variables: Vec<String>,
    pub tables: Vec<String>,
    pub channels: Vec<String>,
    /// The buffers that are written as arrays.
    pub buffers: BTreeMap<ChannelId, Arrays>,
    /// With a number after it, a variable that is 0 between steps.
    pub temporary: String,
}

pub struct Arrays {
    pub length: String,
    /// One array for each value of a message.
    pub positions: Vec<String>,
}

impl Names {
    pub fn as_written(model: &Model) -> Self {
        Self {
            processes: model.processes.iter().map(|it| it.name.clone()).collect(),
            with_locals: model.process_ids().collect(),
            variables: model.variables.iter().map(|it| it.name.clone()).collect(),
            tables: model.tables.iter().map(|it| model.qualified(it.owner, &it.name)).collect(),
            ..Self::default()
        }
    }

    /// Names for one global name space: `Cell(0,1)->n` becomes `Cell_0_1_n`. No new name is a word
    /// of the model's `text`.
    pub fn global(model: &Model, text: &str, channels: &[Channel]) -> Self {
        let mut used: HashSet<_> = tokens(text).map(str::to_owned).collect();
        let mut fresh = |wanted: &str| {
            let wanted = wanted.replace("->", "_").replace(['(', ','], "_");
            let wanted = wanted.replace('-', "m").replace(')', "");
            let numbered = (2..).map(|number| format!("{wanted}_{number}"));
            let mut candidates = iter::once(wanted.clone()).chain(numbered);
            candidates.find(|name| used.insert(name.clone())).expect("there are enough numbers")
        };
        let mut global = |owner: Option<ProcessId>, name: &str| match owner {
            None if !name.contains('(') => name.to_owned(),
            _ => fresh(&model.qualified(owner, name)),
        };
        let mut names = Self {
            processes: model.processes.iter().map(|it| global(None, &it.name)).collect(),
            with_locals: model.property.into_iter().collect(),
            variables: model.variables.iter().map(|it| global(it.owner, &it.name)).collect(),
            tables: model.tables.iter().map(|it| global(it.owner, &it.name)).collect(),
            channels: model.channels.iter().map(|it| global(it.owner, &it.name)).collect(),
            ..Self::default()
        };
        for (id, part) in channels.iter().enumerate().skip(model.channels.len()) {
            names.channels.push(fresh(&format!("{}_{id}", part.name)));
        }
        for id in as_arrays(model) {
            let (name, types) = (&names.channels[id.0], model[id].types.iter().flatten());
            let positions = types.enumerate().map(|(at, _)| fresh(&format!("{name}_{at}")));
            let positions = positions.collect();
            names
                .buffers
                .insert(id, Arrays { length: fresh(&format!("{name}_length")), positions });
        }
        names.temporary = "tmp".to_owned();
        while used.iter().any(|word| word.starts_with(&names.temporary)) {
            names.temporary.push('_');
        }
        names
    }
}

/// The buffers that plain DVE's channels will not do for: it cannot look into them, nor check what
/// they give to a variable of an enumeration.
fn as_arrays(model: &Model) -> BTreeSet<ChannelId> {
    let needing = |transition: &Transition| {
        let id = transition.sync.as_ref()?.channel();
        let types = model[id].buffer.as_ref().and(model[id].types.as_ref())?;
        let mut stored = transition.stores().map(|(at, to)| (types[at], model[to.variable].ty));
        let needs_check = stored.any(|(from, to)| matches!(to, Type::Enum { .. }) && from != to);
        (needs_check || transition.patterns().next().is_some()).then_some(id)
    };
    model.transitions.iter().filter_map(needing).chain(model.measured_channels()).collect()
}
