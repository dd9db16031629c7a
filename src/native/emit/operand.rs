//! A value in the code under construction, with its range.

use cranelift_codegen::ir::Value;

use crate::dve::model::BinaryOp;
use crate::ir::Interval;

/// A value of DVE, sign-extended to a word.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    /// `None` if the range has just one value.
    pub value: Option<Value>,
    pub range: Interval,
}

impl Operand {
    pub fn new(value: Value, range: Interval) -> Self {
        Self { value: range.constant().is_none().then_some(value), range }
    }

    pub fn known(number: impl Into<i64>) -> Self {
        Self { value: None, range: Interval::point(number) }
    }

    /// The same value, on a path that is only taken where the comparison holds.
    pub fn such_that(self, comparison: BinaryOp, other: Self) -> Self {
        let range = self.range.such_that(comparison, other.range).unwrap_or(self.range);
        self.value.map_or(self, |value| Self::new(value, range))
    }

    pub fn constant(self) -> Option<i64> {
        self.range.constant()
    }
}
