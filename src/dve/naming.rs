//! The parts of a model and their values, in the words of its text.

use super::model::{
    ChannelId, Expr, LocationId, Model, Process, ProcessId, Slot, TransitionId, Type, VariableId,
};

impl Model {
    /// A transition as `P: a -> b`, or with its label and what it selects, as
    /// `Node(2): send: a -> b [to = 1, kind = ack]`.
    pub fn describe(&self, id: TransitionId) -> String {
        let transition = &self[id];
        let process = &self[transition.process];
        let name = |location: LocationId| &process.locations[location.0].name;
        let label = transition.action.map(|action| format!("{}: ", self[action].label));
        let (label, source, target) =
            (label.unwrap_or_default(), name(transition.source), name(transition.target));
        let step = format!("{}: {label}{source} -> {target}", process.name);
        if transition.selected.is_empty() { step } else { format!("{step} {}", self.selection(id)) }
    }

    /// What a transition selects, as `[to = 1, kind = ack]`, or nothing.
    pub fn selection(&self, id: TransitionId) -> String {
        let selected = self[id].selected.iter().map(|choice| {
            let name = choice.enumeration.and_then(|id| self[id].values.get(choice.value as usize));
            format!("{} = {}", choice.name, name.unwrap_or(&choice.value.to_string()))
        });
        match selected.collect::<Vec<_>>().join(", ") {
            selected if selected.is_empty() => selected,
            selected => format!("[{selected}]"),
        }
    }

    /// A name as a formula has it: `x`, or `P->x` if it is local.
    pub fn qualified(&self, owner: Option<ProcessId>, name: &str) -> String {
        match owner {
            Some(owner) => format!("{}->{name}", self[owner].name),
            None => name.to_owned(),
        }
    }

    pub fn qualified_name(&self, id: VariableId) -> String {
        self.qualified(self[id].owner, &self[id].name)
    }

    pub fn channel_name(&self, id: ChannelId) -> String {
        self.qualified(self[id].owner, &self[id].name)
    }

    /// One of a variable's slots, as `x`, `P->v[3]` or `m[1][2]`.
    pub fn slot_name(&self, id: VariableId, slot: Slot) -> String {
        let variable = &self[id];
        self.qualified_name(id) + &indices(&variable.dimensions, slot - variable.slots.start)
    }

    /// The type of what an expression reads, if it gives that as it is.
    pub fn type_of(&self, expr: &Expr) -> Option<Type> {
        match expr {
            Expr::Read(place) => Some(self[place.variable].ty),
            Expr::Lookup(table, _) => Some(self[*table].ty),
            _ => None,
        }
    }

    pub fn type_name(&self, ty: Type) -> &str {
        match ty {
            Type::Byte => "byte",
            Type::Int => "int",
            Type::Enum { id, .. } => &self[id].name,
        }
    }

    /// The name of a value, if it is one of an enumeration.
    pub fn value_name(&self, ty: Type, value: i32) -> Option<&str> {
        let Type::Enum { id, .. } = ty else { return None };
        self[id].values.get(usize::try_from(value).ok()?).map(String::as_str)
    }

    /// A value by its name, or else as a number.
    pub fn value_text(&self, ty: Type, value: i32) -> String {
        self.value_name(ty, value).map_or_else(|| value.to_string(), str::to_owned)
    }
}

impl Process {
    /// The name of its template, if it is an instance.
    pub fn template(&self) -> Option<&str> {
        Some(self.name.split_once('(')?.0)
    }

    /// The name above its body in the text.
    pub fn written_name(&self) -> &str {
        self.template().unwrap_or(&self.name)
    }
}

/// The element at `offset` in row-major order, as `[1][2]`.
pub(super) fn indices(dimensions: &[usize], offset: usize) -> String {
    let mut stride: usize = dimensions.iter().product();
    let index = |&bound| {
        stride /= bound;
        format!("[{}]", offset / stride % bound)
    };
    dimensions.iter().map(index).collect()
}
