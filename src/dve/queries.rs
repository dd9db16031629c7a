//! Questions about a model that need no state: forms, conflicts, and the system alone.

use rustc_hash::FxHashSet;

use super::interpreter::evaluate;
use super::model::{
    BinaryOp, Buffer, ChannelId, Communication, Expr, Location, LocationId, Model, Place,
    ProcessId, Transition, TransitionId, Type, UnaryOp, VariableId,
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

    /// Whether it cannot fault, because each index and each divisor in it is a proper constant.
    pub fn is_total(&self, expr: &Expr) -> bool {
        let may_fault = &mut |expr: &Expr| match expr {
            Expr::Read(Place { variable, indices }) => {
                self.fixed_offset(&self[*variable].dimensions, indices).is_none()
            }
            Expr::Lookup(table, indices) => {
                self.fixed_offset(&self[*table].dimensions, indices).is_none()
            }
            Expr::Chain(_, links) => links.iter().any(|(op, it)| self.may_divide_by_zero(*op, it)),
            _ => false,
        };
        !expr.any(may_fault)
    }

    pub fn may_divide_by_zero(&self, op: BinaryOp, right: &Expr) -> bool {
        matches!(op, BinaryOp::Divide | BinaryOp::Remainder)
            && self.constant(right).is_none_or(|divisor| divisor == 0)
    }

    /// Its value, if it reads nothing of the state and does not fault.
    pub fn constant(&self, expr: &Expr) -> Option<i32> {
        expr.is_constant().then(|| evaluate(self, expr, &[]).ok())?
    }

    /// Where an element lies in its array, if each index is a constant within its bound.
    pub fn fixed_offset(&self, dimensions: &[usize], indices: &[Expr]) -> Option<usize> {
        indices.iter().zip(dimensions).try_fold(0, |offset, (index, &bound)| {
            let index = usize::try_from(self.constant(index)?).ok()?;
            (index < bound).then_some(offset * bound + index)
        })
    }

    /// Whether its form shows that any value of `expr` is one of the type.
    pub fn fits(&self, expr: &Expr, ty: Type) -> bool {
        let range = match expr {
            Expr::Number(number) => *number..=*number,
            Expr::Read(place) => self[place.variable].ty.range(),
            Expr::Lookup(table, _) => self[*table].ty.range(),
            Expr::If(parts) => return parts[1..].iter().all(|branch| self.fits(branch, ty)),
            _ => return false,
        };
        ty.range().contains(range.start()) && ty.range().contains(range.end())
    }

    /// An expression for what [`Type::wrap`] makes of `value`, on a channel that may have no type.
    pub fn wrapped(&self, value: &Expr, ty: Option<Type>) -> Expr {
        match (value.clone(), ty.filter(|&ty| !self.fits(value, ty))) {
            (value, Some(Type::Byte)) => value.then(BinaryOp::BitAnd, Expr::Number(255)),
            (value, Some(Type::Int)) => {
                let high = value.then(BinaryOp::ShiftLeft, Expr::Number(16));
                high.then(BinaryOp::ShiftRight, Expr::Number(16))
            }
            (value, _) => value,
        }
    }

    /// The buffers whose `len` a transition or an assertion reads.
    pub fn measured_channels(&self) -> FxHashSet<ChannelId> {
        let locations = self.processes.iter().flat_map(|process| &process.locations);
        let asserted = locations.flat_map(|at| &at.assertions).map(|each| &each.condition);
        let mut measured = FxHashSet::default();
        for expr in self.transitions.iter().flat_map(Transition::expressions).chain(asserted) {
            expr.for_each(|expr| {
                if let Expr::Length(channel) = expr {
                    measured.insert(*channel);
                }
            });
        }
        measured
    }

    /// Where `process` is in a valuation.
    pub fn location(&self, process: ProcessId, valuation: &[i32]) -> &Location {
        &self[process].locations[valuation[self[process].slot] as usize]
    }

    /// The buffer of a channel that is no rendezvous, such as that of an [`Expr::Length`].
    pub fn buffer(&self, channel: ChannelId) -> &Buffer {
        self[channel].buffer.as_ref().expect("the channel is buffered")
    }

    pub fn declares_fairness(&self) -> bool {
        self.actions.iter().any(|action| action.fairness.is_some())
            || self.system().any(|process| self[process].fairness.is_some())
    }

    pub fn has_assertions(&self) -> bool {
        let mut locations = self.processes.iter().flat_map(|process| &process.locations);
        locations.any(|location| !location.assertions.is_empty())
    }

    /// The globals on the left sides of a transition's `effect` list, repeats included. One under
    /// an `if` counts, whatever the condition.
    pub fn assigned_globals(&self, id: TransitionId) -> impl Iterator<Item = VariableId> {
        let targets = self[id].assignments().map(|assignment| assignment.target.variable);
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
                action: None,
                selected: Vec::new(),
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

    /// Whether its form shows that it is 0 or 1.
    pub fn is_truth(&self) -> bool {
        match self {
            Self::At(..) | Self::Unary(UnaryOp::Not, _) => true,
            Self::Chain(_, links) => {
                links.last().is_some_and(|(op, _)| op.is_logical() || op.is_comparison())
            }
            _ => false,
        }
    }

    /// 1 where this is not 0. As the right side of `and`, a negative value would be false.
    pub fn truth(self) -> Self {
        if self.is_truth() { self } else { self.then(BinaryOp::NotEqual, Self::Number(0)) }
    }

    /// Whether it reads nothing of the state.
    pub fn is_constant(&self) -> bool {
        !self.any(&mut |expr| matches!(expr, Self::Read(_) | Self::At(..) | Self::Length(_)))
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
