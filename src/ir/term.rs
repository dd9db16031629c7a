//! Expressions over slots, with constants folded as they are built.

use std::ops::Range;

use super::interval::negation;
use crate::dve::model::{BinaryOp, Slot};

/// An expression. It has no unary operators and no `imply`, and the right side of `and` and `or`
/// is always 0 or 1, so that "true" means "not 0" everywhere.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Number(i32),
    Read(Cell),
    /// An element of [`Program::tables`](super::program::Program::tables).
    Lookup(usize, Box<Term>),
    Chain(Box<Term>, Vec<Operation>),
    /// The value of the term if that is at least 0 and below the bound, and else a fault. It checks
    /// one index of several, and what is sent as a value of an enumeration.
    Below(usize, Box<Term>),
    /// A condition, the value where that is not 0, and the value where it is. The other of the two
    /// is not evaluated, so it cannot fault.
    If(Box<[Term; 3]>),
}

pub type Operation = (BinaryOp, Term);

/// Something that can be assigned.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    Slot(Slot),
    /// An element that is chosen, and checked against the bounds, at run time.
    Element(Range<Slot>, Box<Term>),
}

impl Cell {
    /// An element of the array in `slots`.
    pub fn at(slots: &Range<Slot>, index: Term) -> Self {
        match index.as_index(slots.len()) {
            Some(index) => Self::Slot(slots.start + index),
            None => Self::Element(slots.clone(), Box::new(index)),
        }
    }

    /// The slots that it may stand for.
    pub fn slots(&self) -> Range<Slot> {
        match self {
            Self::Slot(slot) => *slot..slot + 1,
            Self::Element(slots, _) => slots.clone(),
        }
    }

    pub fn size(&self) -> usize {
        if let Self::Element(_, index) = self { 1 + index.size() } else { 1 }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        let (one, other) = (self.slots(), other.slots());
        one.start < other.end && other.start < one.end
    }
}

impl Term {
    pub fn slot(slot: Slot) -> Self {
        Self::Read(Cell::Slot(slot))
    }

    pub fn equals(self, value: i32) -> Self {
        self.then(BinaryOp::Equal, Self::Number(value))
    }

    /// See [`Term::Below`].
    pub fn below(self, bound: usize) -> Self {
        if self.as_index(bound).is_some() { self } else { Self::Below(bound, Box::new(self)) }
    }

    /// See [`Term::If`].
    pub fn choose(self, then: Self, otherwise: Self) -> Self {
        match self {
            Self::Number(0) => otherwise,
            Self::Number(_) => then,
            condition => Self::If(Box::new([condition, then, otherwise])),
        }
    }

    /// `self op right`.
    pub fn then(mut self, op: BinaryOp, right: Self) -> Self {
        use BinaryOp::{Add, And, Equal, Greater, Imply, Multiply, Or, Subtract};
        let right = match op {
            Imply => return self.equals(0).then(Or, right),
            And | Or if !right.is_truth() => right.then(Greater, Self::Number(0)),
            _ => right,
        };
        if let Self::Number(left) = self {
            if op.is_logical() {
                return op.short_circuit(left).map_or(right, Self::Number);
            }
            if let Self::Number(right) = right
                && let Some(result) = op.apply(left, right)
            {
                return Self::Number(result);
            }
        }
        match (op, &right) {
            (Add | Subtract, Self::Number(0)) | (Multiply, Self::Number(1)) => return self,
            (And, Self::Number(1)) | (Or, Self::Number(0)) if self.is_truth() => return self,
            (Equal, Self::Number(0)) => {
                if let Self::Chain(_, rest) = &mut self
                    && let Some((last, _)) = rest.last_mut()
                    && let Some(opposite) = negation(*last)
                {
                    *last = opposite;
                    return self;
                }
            }
            _ => {}
        }
        match &mut self {
            Self::Chain(_, rest) => rest.push((op, right)),
            _ => return Self::Chain(Box::new(self), vec![(op, right)]),
        }
        self
    }

    /// Whether it is 0 or 1 by its form.
    fn is_truth(&self) -> bool {
        match self {
            Self::Number(number) => matches!(number, 0 | 1),
            Self::Chain(_, rest) => {
                rest.last().is_some_and(|&(op, _)| op.is_logical() || negation(op).is_some())
            }
            _ => false,
        }
    }

    /// Appends the tests that must all be true, in order, for this to be true.
    pub fn split_conjuncts(self, tests: &mut Vec<Self>) {
        match self {
            Self::Number(number) if number != 0 => {}
            Self::Chain(first, mut rest) if matches!(rest.last(), Some((BinaryOp::And, _))) => {
                let others = rest.iter().rposition(|(op, _)| *op != BinaryOp::And);
                let conjuncts = rest.split_off(others.map_or(0, |last| last + 1));
                let head = if rest.is_empty() { *first } else { Self::Chain(first, rest) };
                head.split_conjuncts(tests);
                conjuncts.into_iter().for_each(|(_, test)| test.split_conjuncts(tests));
            }
            test => tests.push(test),
        }
    }

    /// The number, if this is one below `len`.
    pub fn as_index(&self, len: usize) -> Option<usize> {
        let Self::Number(index) = self else { return None };
        usize::try_from(*index).ok().filter(|&index| index < len)
    }

    /// The slot and the number, if this only says that they are equal.
    pub fn as_equality(&self) -> Option<(Slot, i32)> {
        let Self::Chain(first, rest) = self else { return None };
        match (&**first, &rest[..]) {
            (Self::Read(Cell::Slot(slot)), [(BinaryOp::Equal, Self::Number(number))])
            | (Self::Number(number), [(BinaryOp::Equal, Self::Read(Cell::Slot(slot)))]) => {
                Some((*slot, *number))
            }
            _ => None,
        }
    }

    /// The slots and the numbers, if this only says that each pair is equal.
    pub fn as_equalities(&self) -> Option<Vec<(Slot, i32)>> {
        let mut tests = Vec::new();
        self.clone().split_conjuncts(&mut tests);
        tests.iter().map(Self::as_equality).collect()
    }

    /// What this says to be 0, if that is a chain.
    pub fn as_negation(&self) -> Option<Self> {
        let Self::Chain(first, rest) = self else { return None };
        let [rest @ .., (BinaryOp::Equal, Self::Number(0))] = &rest[..] else { return None };
        (!rest.is_empty()).then(|| Self::Chain(first.clone(), rest.to_vec()))
    }

    /// Whether `test` holds of this term or of one inside it.
    pub fn any(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Read(Cell::Element(_, index))
                | Self::Lookup(_, index)
                | Self::Below(_, index) => index.any(test),
                Self::If(parts) => parts.iter().any(|part| part.any(test)),
                Self::Chain(first, rest) => {
                    first.any(test) || rest.iter().any(|(_, right)| right.any(test))
                }
                _ => false,
            }
    }

    /// Whether it reads a cell of which `test` holds.
    pub fn reads(&self, mut test: impl FnMut(&Cell) -> bool) -> bool {
        self.any(&mut |term| matches!(term, Self::Read(cell) if test(cell)))
    }

    pub fn for_each_read(&self, mut visit: impl FnMut(&Cell)) {
        self.reads(|cell| {
            visit(cell);
            false
        });
    }

    /// The slots that it may read, [merged].
    pub fn slots_read(&self) -> Vec<Range<Slot>> {
        let mut slots = Vec::new();
        self.for_each_read(|cell| slots.push(cell.slots()));
        merged(slots)
    }

    /// The same term where a scalar has this value.
    pub fn given(&self, slot: Slot, value: i32) -> Self {
        let given = |term: &Self| term.given(slot, value);
        match self {
            Self::Read(Cell::Slot(read)) if *read == slot => Self::Number(value),
            Self::Number(_) | Self::Read(Cell::Slot(_)) => self.clone(),
            Self::Read(Cell::Element(slots, index)) => Self::Read(Cell::at(slots, given(index))),
            Self::Lookup(table, index) => Self::Lookup(*table, Box::new(given(index))),
            Self::Below(bound, index) => given(index).below(*bound),
            Self::If(parts) => given(&parts[0]).choose(given(&parts[1]), given(&parts[2])),
            Self::Chain(first, rest) => {
                rest.iter().fold(given(first), |left, (op, right)| left.then(*op, given(right)))
            }
        }
    }

    /// Whether it cannot fault, by its form.
    pub fn is_total(&self) -> bool {
        let is_safe = |(op, right): &Operation| {
            !matches!(op, BinaryOp::Divide | BinaryOp::Remainder)
                || matches!(right, Self::Number(divisor) if *divisor != 0)
        };
        !self.any(&mut |term| match term {
            Self::Number(_) | Self::Read(Cell::Slot(_)) | Self::If(_) => false,
            Self::Chain(_, rest) => !rest.iter().all(is_safe),
            _ => true,
        })
    }

    /// The number of terms in it.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.any(&mut |_| {
            size += 1;
            false
        });
        size
    }
}

/// The same slots, as sorted ranges that neither overlap nor touch.
pub fn merged(mut ranges: Vec<Range<Slot>>) -> Vec<Range<Slot>> {
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, kept| {
        let joins = next.start <= kept.end;
        kept.end = if joins { kept.end.max(next.end) } else { kept.end };
        joins
    });
    ranges
}
