//! A resolved expression, with what its text tells beyond the checked model.

use super::Resolved;
use crate::dve::model::{BinaryOp, EnumId, Expr, Model, Type};
use crate::dve::text::Problem;

#[derive(Clone, Debug)]
pub struct Value {
    pub expr: Expr,
    /// Set for a name, a variable or an element of an enumeration. What is computed is a number.
    pub enumeration: Option<EnumId>,
    /// What it comes to wherever it does not fault, if its constants settle that.
    pub(super) known: Option<i32>,
}

impl Value {
    pub fn number(expr: Expr, model: &Model) -> Self {
        Self { known: model.constant(&expr), expr, enumeration: None }
    }

    pub(super) fn constant(value: i32, enumeration: Option<EnumId>) -> Self {
        Self { expr: Expr::Number(value), enumeration, known: Some(value) }
    }

    /// `(self) op right`.
    pub(super) fn then(self, op: BinaryOp, right: Self) -> Self {
        let known = known(self.known, op, right.known);
        Self { expr: self.expr.then(op, right.expr), enumeration: None, known }
    }

    /// 1 where this is not 0.
    pub(super) fn truth(self) -> Self {
        let known = self.known.map(|value| i32::from(value != 0));
        Self { expr: self.expr.truth(), enumeration: None, known }
    }

    /// Whether it is known to make `op` skip its right side.
    pub(super) fn decides(&self, op: BinaryOp) -> bool {
        self.known.and_then(|left| op.short_circuit(left)).is_some()
    }

    /// Its name or its number, if it is a mere number.
    pub fn words(&self, model: &Model) -> Option<String> {
        let Expr::Number(value) = self.expr else { return None };
        Some(self.words_for(value, model))
    }

    /// A `value` that it has in some state, by its name if it has one.
    pub fn words_for(&self, value: i32, model: &Model) -> String {
        let name = self.enumeration.and_then(|id| model[id].values.get(value as usize));
        name.cloned().unwrap_or_else(|| value.to_string())
    }
}

/// The result of `op`, if what is known of its sides settles that.
pub fn known(left: Option<i32>, op: BinaryOp, right: Option<i32>) -> Option<i32> {
    match (left, right) {
        (Some(left), Some(right)) => op.apply(left, right),
        (Some(left), None) => op.short_circuit(left),
        (None, Some(right)) if op.is_logical() => {
            op.apply(0, right).filter(|&result| op.apply(1, right) == Some(result))
        }
        (None, _) => None,
    }
}

pub(super) fn enumeration_of(ty: Type) -> Option<EnumId> {
    if let Type::Enum { id, .. } = ty { Some(id) } else { None }
}

/// Refuses two values of different enumerations. Each comes with its text.
pub(super) fn check_unmixed<'a>(
    (first, first_text): (Option<EnumId>, &'a str),
    (second, second_text): (Option<EnumId>, &'a str),
    model: &Model,
) -> Resolved<'a, ()> {
    let Some((first, second)) = first.zip(second).filter(|(first, second)| first != second) else {
        return Ok(());
    };
    let (first, second) = (&model[first].name, &model[second].name);
    Err(Problem::new(second_text, format!("the enumerations `{first}` and `{second}` are mixed"))
        .label(format!("of `{second}`"))
        .also(first_text, format!("of `{first}`"))
        .help("if only its number is meant, add `+ 0`"))
}
