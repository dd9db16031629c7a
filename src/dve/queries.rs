//! Questions about a model that need no state: names, conflicts, and the system alone.

use std::fmt;

use rustc_hash::FxHashSet;

use super::model::{
    BinaryOp, Buffer, ChannelId, Communication, Expr, Location, LocationId, Model, Place,
    ProcessId, Transition, TransitionId, Type, VariableId,
};

impl Model {
    pub fn process_ids(&self) -> impl Iterator<Item = ProcessId> + use<> {
        (0..self.processes.len()).map(ProcessId)
    }

    /// Every process but the property process.
    pub fn system(&self) -> impl Iterator<Item = ProcessId> {
        self.process_ids().filter(|&process| Some(process) != self.property)
    }

    /// Whether this is the property process, be it in force or not.
    pub fn is_observer(&self, process: ProcessId) -> bool {
        self.property.or(self.ignored) == Some(process)
    }

    /// False if there is no property process, or it can idle where it starts whatever happens.
    pub fn observer_may_block(&self) -> bool {
        self.property.is_some_and(|process| {
            let mut moves =
                self.location(process, &self.initial).outgoing.iter().map(|&id| &self[id]);
            !moves.any(|it| it.source == it.target && it.guard.is_none() && it.effects.is_empty())
        })
    }

    /// False only if the form of the transition shows that it cannot go wrong.
    pub fn may_fault(&self, id: TransitionId) -> bool {
        let Transition { guard, sync, effects, .. } = &self[id];
        sync.is_some() || !effects.is_empty() || guard.iter().any(|guard| !self.is_total(guard))
    }

    fn is_total(&self, expr: &Expr) -> bool {
        let is_below = |index: &Expr, length: usize| match index {
            Expr::Number(index) => usize::try_from(*index).is_ok_and(|index| index < length),
            _ => false,
        };
        match expr {
            Expr::Read(Place { variable, index: Some(index) }) => {
                is_below(index, self[*variable].slots.len())
            }
            Expr::Lookup(table, index) => is_below(index, self[*table].values.len()),
            Expr::Unary(_, operand) => self.is_total(operand),
            Expr::Chain(first, links) => {
                let divides = |op| matches!(op, BinaryOp::Divide | BinaryOp::Remainder);
                self.is_total(first)
                    && links.iter().all(|(op, e)| !divides(*op) && self.is_total(e))
            }
            _ => true,
        }
    }

    /// Where `process` is in a valuation.
    pub fn location(&self, process: ProcessId, valuation: &[i32]) -> &Location {
        &self[process].locations[valuation[self[process].slot] as usize]
    }

    /// The buffer of a channel that is no rendezvous, such as that of an [`Expr::Length`].
    pub fn buffer(&self, channel: ChannelId) -> &Buffer {
        self[channel].buffer.as_ref().expect("the channel is buffered")
    }

    pub fn has_assertions(&self) -> bool {
        let mut locations = self.processes.iter().flat_map(|process| &process.locations);
        locations.any(|location| !location.assertions.is_empty())
    }

    /// A transition as `P: a -> b`.
    pub fn describe(&self, id: TransitionId) -> String {
        let transition = &self[id];
        let process = &self[transition.process];
        let name = |location: LocationId| &process.locations[location.0].name;
        format!("{}: {} -> {}", process.name, name(transition.source), name(transition.target))
    }

    /// A variable as a formula names it: `x`, or `P->x` if it is local.
    pub fn qualified_name(&self, id: VariableId) -> String {
        let variable = &self[id];
        match variable.owner {
            Some(owner) => format!("{}->{}", self[owner].name, variable.name),
            None => variable.name.clone(),
        }
    }

    /// The globals on the left sides of a transition's `effect` list, repeats included.
    pub fn assigned_globals(&self, id: TransitionId) -> impl Iterator<Item = VariableId> {
        let targets = self[id].effects.iter().map(|effect| effect.target.variable);
        targets.filter(|&variable| self[variable].owner.is_none())
    }

    /// A global that two of the transitions assign, and the later of the two.
    ///
    /// Firing them in one step is then a fault, whatever the values and indices.
    pub fn write_conflict(&self, together: &[TransitionId]) -> Option<(VariableId, TransitionId)> {
        let mut assigned = FxHashSet::default();
        for pair in together.windows(2) {
            assigned.extend(self.assigned_globals(pair[0]));
            if let Some(global) = self.assigned_globals(pair[1]).find(|v| assigned.contains(v)) {
                return Some((global, pair[1]));
            }
        }
        None
    }

    /// The system alone, with the same slots and ids. The property process stays where it starts.
    pub fn without_property(&self) -> Self {
        let mut model = self.clone();
        let Some(property) = model.property.take() else { return model };
        model.ignored = Some(property);
        let process = &mut model.processes[property.0];
        for location in &mut process.locations {
            location.assertions.clear();
            location.accepting = false;
            location.guard_index.take();
            for id in location.outgoing.drain(..) {
                model.transitions[id.0].guard = Some(Expr::Number(0));
                model.transitions[id.0].effects.clear();
            }
        }
        // A process that cannot move would stop a synchronous system, so there it idles.
        if self.synchronous && self.processes.len() > 1 {
            let start = LocationId(self.initial[process.slot] as usize);
            process.locations[start.0].outgoing.push(TransitionId(model.transitions.len()));
            model.transitions.push(Transition {
                process: property,
                source: start,
                target: start,
                guard: None,
                sync: None,
                effects: Vec::new(),
                span: process.span.clone(),
            });
        }
        model
    }
}

impl Expr {
    /// `(self) op right`, kept flat.
    pub fn then(self, op: BinaryOp, right: Self) -> Self {
        match self {
            Self::Chain(first, mut links) => {
                links.push((op, right));
                Self::Chain(first, links)
            }
            first => Self::Chain(Box::new(first), vec![(op, right)]),
        }
    }

    /// Whether it reads nothing of the state.
    pub fn is_constant(&self) -> bool {
        match self {
            Self::Number(_) => true,
            Self::Read(_) | Self::At(..) | Self::Length(_) => false,
            Self::Lookup(_, operand) | Self::Unary(_, operand) => operand.is_constant(),
            Self::Chain(first, links) => {
                first.is_constant() && links.iter().all(|(_, operand)| operand.is_constant())
            }
        }
    }

    /// Visits every scalar and array element that it may read.
    pub fn for_each_place(&self, visit: &mut impl FnMut(&Place)) {
        match self {
            Self::Number(_) | Self::At(..) | Self::Length(_) => {}
            Self::Read(place) => place.for_each_place(visit),
            Self::Lookup(_, operand) | Self::Unary(_, operand) => operand.for_each_place(visit),
            Self::Chain(first, links) => {
                first.for_each_place(visit);
                links.iter().for_each(|(_, operand)| operand.for_each_place(visit));
            }
        }
    }
}

impl Place {
    /// Visits this place, and those that its index may read.
    pub fn for_each_place(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        if let Some(index) = &self.index {
            index.for_each_place(visit);
        }
    }
}

impl BinaryOp {
    pub fn is_comparison(self) -> bool {
        use BinaryOp::*;
        matches!(self, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual)
    }

    /// Whether this is `&`, `|` or `^`.
    pub fn is_bitwise(self) -> bool {
        matches!(self, Self::BitAnd | Self::BitOr | Self::BitXor)
    }
}

impl Communication {
    pub fn channel(&self) -> ChannelId {
        match *self {
            Self::Send { channel, .. } | Self::Receive { channel, .. } => channel,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Byte => "byte",
            Self::Int => "int",
        })
    }
}
