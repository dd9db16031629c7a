//! Going through the parts of a transition or an expression.

use std::iter;

use super::model::{Assignment, Communication, Effect, Expr, Place, Target, Transition};

impl Transition {
    /// Its effects and those under them, in the order of the text.
    pub fn all_effects(&self) -> impl Iterator<Item = &Effect> {
        let mut open: Vec<_> = self.effects.iter().rev().collect();
        iter::from_fn(move || {
            let effect = open.pop()?;
            if let Effect::If { then, otherwise, .. } = effect {
                open.extend(then.iter().chain(otherwise).rev());
            }
            Some(effect)
        })
    }

    /// Those under an `if` too.
    pub fn assignments(&self) -> impl Iterator<Item = &Assignment> {
        self.all_effects().filter_map(|effect| match effect {
            Effect::Assign(assignment) => Some(assignment),
            Effect::If { .. } => None,
        })
    }

    pub fn sent(&self) -> &[Expr] {
        if let Some(Communication::Send { values, .. }) = &self.sync { values } else { &[] }
    }

    pub fn targets(&self) -> &[Target] {
        if let Some(Communication::Receive { targets, .. }) = &self.sync { targets } else { &[] }
    }

    /// The targets that are places, each with its position in the message.
    pub fn stores(&self) -> impl Iterator<Item = (usize, &Place)> {
        self.targets().iter().enumerate().filter_map(|(position, target)| match target {
            Target::Place(place) => Some((position, place)),
            Target::Pattern(_) => None,
        })
    }

    /// The other targets, likewise.
    pub fn patterns(&self) -> impl Iterator<Item = (usize, i32)> {
        self.targets().iter().enumerate().filter_map(|(position, target)| match target {
            Target::Place(_) => None,
            Target::Pattern(number) => Some((position, *number)),
        })
    }

    /// What it may store to, by receiving or assigning.
    pub fn written(&self) -> impl Iterator<Item = &Place> {
        let assigned = self.assignments().map(|assignment| &assignment.target);
        self.stores().map(|(_, place)| place).chain(assigned)
    }

    /// Each expression that it may evaluate, but for those inside another.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let of_effects = self.all_effects().map(|effect| match effect {
            Effect::Assign(assignment) => &assignment.value,
            Effect::If { condition, .. } => condition,
        });
        let indices = self.written().flat_map(|place| &place.indices);
        self.guard.iter().chain(self.sent()).chain(of_effects).chain(indices)
    }
}

impl Expr {
    /// Whether `test` holds of this expression or of one inside it.
    pub fn any(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Number(_) | Self::At(..) | Self::Length(_) => false,
                Self::Read(Place { indices, .. }) | Self::Lookup(_, indices) => {
                    indices.iter().any(|index| index.any(test))
                }
                Self::Unary(_, operand) => operand.any(test),
                Self::Chain(first, links) => {
                    first.any(test) || links.iter().any(|(_, operand)| operand.any(test))
                }
                Self::If(parts) => parts.iter().any(|part| part.any(test)),
            }
    }

    /// Visits this expression, and each inside it.
    pub fn for_each(&self, mut visit: impl FnMut(&Self)) {
        self.any(&mut |expr| {
            visit(expr);
            false
        });
    }

    /// Visits every scalar and array element that it may read.
    pub fn for_each_place(&self, visit: &mut impl FnMut(&Place)) {
        self.for_each(|expr| {
            if let Self::Read(place) = expr {
                visit(place);
            }
        });
    }
}
