//! Comparisons that do not compare what they seem to, or whose outcome is fixed.

use super::Kind;
use super::operation::Operation;
use crate::dve::model::BinaryOp::{self, Equal, NotEqual};
use crate::dve::model::{Type, UnaryOp};
use crate::dve::syntax::terms::{Shape, Term};
use crate::dve::syntax::tokens::quoted;
use crate::dve::text::Problem;

/// The warning for a chain such as `not x < 2`, which reads like `not (x < 2)` but is not.
pub(super) fn negation_before<'a, X>(
    first: &Term<'a, X>,
    links: &[(BinaryOp, Term<'a, X>)],
) -> Option<Problem<'a>> {
    if !matches!(first.shape, Shape::Unary(UnaryOp::Not, _)) || first.text.starts_with('(') {
        return None;
    }
    // Both readings of `not x == 0` agree, as do those of `not x != 0`.
    let tests_zero = |(op, right): &&(BinaryOp, Term<'a, X>)| {
        matches!((op, &right.shape), (Equal | NotEqual, Shape::Number(0)))
    };
    links.iter().skip_while(tests_zero).any(|(op, _)| op.is_comparison()).then(|| {
        Problem::new(first.text, "`not` binds tighter than the comparison after it")
            .label("only this is negated")
            .help("`not x < 2` is `(not x) < 2`: write that, or `not (x < 2)`")
    })
}

impl<'a> Operation<'a> {
    /// `0 <= n <= 1`, which compares `0 <= n` with 1.
    pub(super) fn chained(&self) -> Option<Problem<'a>> {
        let (left, right) = (self.left.part, self.right.part);
        let (inner, middle) = match (self.left.bare_comparison(), self.right.bare_comparison()) {
            (Some(inner), _) => (left, inner.right),
            (_, Some(inner)) => (right, inner.left),
            _ => return None,
        };
        // `x < 1 == y < 1` says "if and only if", and can be read in no other way.
        let is_equivalence = matches!(self.op, Equal | NotEqual)
            && (left.kind, right.kind) == (Kind::Truth, Kind::Truth)
            && middle.kind != Kind::Truth;
        (!is_equivalence).then(|| {
            let meant = format!("{} and {}", self.cover(left, middle), self.cover(middle, right));
            Problem::new(self.symbol(), "comparisons do not chain")
                .also(inner.text, "this is compared as 0 or 1")
                .help(format!("write `{}`", quoted(&meant, "a < b and b < c")))
                .help("to compare the outcome of a comparison, put it in parentheses")
        })
    }

    /// `x < 256` or `x == -1`, for a `byte`.
    ///
    /// A bound at the edge of the type is let be: `0 <= i` is half of many a test of range, and
    /// `j < 0` is what a generated loop comes to for process 0.
    pub(super) fn decided_by_type(&self) -> Option<Problem<'a>> {
        let (subject, literal, is_mirrored) = match (self.left.part.kind, self.right.part.kind) {
            (_, Kind::Literal(literal)) => (self.left.part, literal, false),
            (Kind::Literal(literal), _) => (self.right.part, literal, true),
            _ => return None,
        };
        let range = match subject.kind {
            Kind::Variable(ty) => ty.range(),
            Kind::Length(capacity) => 0..=capacity as i32,
            _ => return None,
        };
        if range.contains(&literal) {
            return None;
        }
        let (least, most) = range.into_inner();
        let (left, right) = if is_mirrored { (literal, least) } else { (least, literal) };
        let outcome = self.op.apply(left, right) == Some(1);
        let name = quoted(subject.text, "x");
        let problem = Problem::new(self.text(), format!("this comparison is always {outcome}"))
            .label(format!("`{name}` is from {least} to {most}"));
        Some(match subject.kind {
            Kind::Variable(Type::Byte) => problem
                .help("storing any other value is a fault; for a wider range, declare an `int`"),
            Kind::Variable(_) => problem.help("storing any other value is a fault"),
            _ => problem.help(format!("the buffer is full where `{name} == {most}`")),
        })
    }
}
