//! Interval arithmetic for DVE's operators.

use std::ops::RangeInclusive;

use crate::dve::model::BinaryOp;

/// The integers from `low` to `high`, of which there is at least one.
///
/// The ends are wider than DVE's values, so that a result can be known before it wraps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Interval {
    pub const ANY: Self = Self::new(i32::MIN as i64, i32::MAX as i64);
    pub const BYTE: Self = Self::new(0, 255);
    pub const TRUTH: Self = Self::new(0, 1);

    pub const fn new(low: i64, high: i64) -> Self {
        Self { low, high }
    }

    pub fn point(value: impl Into<i64>) -> Self {
        let value = value.into();
        Self::new(value, value)
    }

    /// The indices of an array.
    pub fn below(len: usize) -> Self {
        Self::new(0, len as i64 - 1)
    }

    /// The only value, if there is just one.
    pub fn constant(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn count(self) -> u64 {
        self.high.abs_diff(self.low) + 1
    }

    /// The number of bits that tell the values apart.
    pub fn bits(self) -> u32 {
        u64::BITS - self.high.abs_diff(self.low).leading_zeros()
    }

    pub fn contains(self, value: i64) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn covers(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn hull(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn meet(self, other: Self) -> Option<Self> {
        Self::nonempty(self.low.max(other.low), self.high.min(other.high))
    }

    fn nonempty(low: i64, high: i64) -> Option<Self> {
        (low <= high).then_some(Self::new(low, high))
    }

    /// The values as signed bytes, among which 255 lies next to 0.
    pub fn as_signed_bytes(self) -> Self {
        let signed = Self::new((self.low as i8).into(), (self.high as i8).into());
        let is_whole = signed.high - signed.low == self.high - self.low;
        if is_whole { signed } else { Self::new(-128, 127) }
    }

    /// Whether every value is true, or every value false.
    pub fn truth(self) -> Option<bool> {
        if self.contains(0) { self.constant().map(|_| false) } else { Some(true) }
    }

    /// The values that stand in the relation `op` to some value of `other`.
    pub fn such_that(self, op: BinaryOp, other: Self) -> Option<Self> {
        let Self { low, high } = self;
        match op {
            BinaryOp::Equal => self.meet(other),
            BinaryOp::NotEqual => Self::nonempty(
                low + i64::from(other.constant() == Some(low)),
                high - i64::from(other.constant() == Some(high)),
            ),
            BinaryOp::Less => Self::nonempty(low, high.min(other.high - 1)),
            BinaryOp::LessEqual => Self::nonempty(low, high.min(other.high)),
            BinaryOp::Greater => Self::nonempty(low.max(other.low + 1), high),
            BinaryOp::GreaterEqual => Self::nonempty(low.max(other.low), high),
            _ => Some(self),
        }
    }

    /// The results of an operation that does not fault.
    pub fn apply(self, op: BinaryOp, right: Self) -> Self {
        if let (Some(left), Some(right)) = (self.constant(), right.constant()) {
            return Self::point(op.apply(left as i32, right as i32).unwrap_or(0));
        }
        Some(self.unwrapped(op, right)).filter(|&all| Self::ANY.covers(all)).unwrap_or(Self::ANY)
    }

    /// The results before they wrap at 32 bits.
    pub fn unwrapped(self, op: BinaryOp, right: Self) -> Self {
        let left = self;
        let natural = left.low >= 0 && right.low >= 0;
        let shifts = Some(right).filter(|&count| Self::below(32).covers(count));
        let shifts = shifts.unwrap_or(Self::below(32));
        match op {
            BinaryOp::And | BinaryOp::Or | BinaryOp::Imply => {
                let decides = op == BinaryOp::Or;
                let decided = Self::point(op != BinaryOp::And);
                let undecided = Self::new((right.low > 0).into(), (right.high > 0).into());
                match left.truth() {
                    Some(truth) if truth == decides => decided,
                    Some(_) => undecided,
                    None => decided.hull(undecided),
                }
            }
            BinaryOp::Add => Self::new(left.low + right.low, left.high + right.high),
            BinaryOp::Subtract => Self::new(left.low - right.high, left.high - right.low),
            BinaryOp::Multiply => left.corners(right, |a, b| a * b),
            BinaryOp::ShiftLeft => left.corners(shifts, |a, b| a << b),
            BinaryOp::ShiftRight => left.corners(shifts, |a, b| a >> b),
            BinaryOp::Divide if !right.contains(0) => left.corners(right, |a, b| a / b),
            BinaryOp::Divide if natural => Self::new(0, left.high),
            BinaryOp::Divide => Self::new(-left.magnitude(), left.magnitude()),
            BinaryOp::Remainder => {
                let most = (right.magnitude() - 1).max(0);
                Self::new(left.low.clamp(-most, 0), left.high.clamp(0, most))
            }
            BinaryOp::BitAnd if natural => Self::new(0, left.high.min(right.high)),
            BinaryOp::BitAnd if left.low >= 0 => Self::new(0, left.high),
            BinaryOp::BitAnd if right.low >= 0 => Self::new(0, right.high),
            BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor => {
                let ones = (1 << Self::new(0, left.hull(right).magnitude()).bits()) - 1;
                Self::new(if natural { 0 } else { !ones }, ones)
            }
            comparison => {
                let can_be = |op| left.such_that(op, right).is_some();
                let can_fail = negation(comparison).is_none_or(can_be);
                Self::new((!can_fail).into(), can_be(comparison).into())
            }
        }
    }

    fn magnitude(self) -> i64 {
        self.low.abs().max(self.high.abs())
    }

    /// The results of a function that is monotone in each argument.
    fn corners(self, right: Self, f: impl Fn(i64, i64) -> i64) -> Self {
        let along = |left| Self::point(f(left, right.low)).hull(Self::point(f(left, right.high)));
        along(self.low).hull(along(self.high))
    }
}

impl From<&RangeInclusive<i32>> for Interval {
    fn from(range: &RangeInclusive<i32>) -> Self {
        Self::new((*range.start()).into(), (*range.end()).into())
    }
}

/// The comparison that holds where `op` does not, if `op` is a comparison.
pub fn negation(op: BinaryOp) -> Option<BinaryOp> {
    Some(match op {
        BinaryOp::Equal => BinaryOp::NotEqual,
        BinaryOp::NotEqual => BinaryOp::Equal,
        BinaryOp::Less => BinaryOp::GreaterEqual,
        BinaryOp::LessEqual => BinaryOp::Greater,
        BinaryOp::Greater => BinaryOp::LessEqual,
        BinaryOp::GreaterEqual => BinaryOp::Less,
        _ => return None,
    })
}

/// The same comparison, with its operands swapped.
pub fn mirror(op: BinaryOp) -> BinaryOp {
    match op {
        BinaryOp::Less => BinaryOp::Greater,
        BinaryOp::LessEqual => BinaryOp::GreaterEqual,
        BinaryOp::Greater => BinaryOp::Less,
        BinaryOp::GreaterEqual => BinaryOp::LessEqual,
        symmetric => symmetric,
    }
}
