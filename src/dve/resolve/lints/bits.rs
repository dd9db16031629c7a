//! Bitwise operators that stand where logical ones were meant.
//!
//! Between truth values `&`, `|` and `^` give what `and`, `or` and `!=` do, and masks such as
//! `x & 4` and `x & ~y` are what they are for. Neither gets a warning.

use nom::Offset;

use super::operation::{Link, Operation, SuspectOperator, Value};
use super::{Kind, Role};
use crate::dve::model::{BinaryOp, Type};
use crate::dve::syntax::tokens::quoted;
use crate::dve::text::Problem;

impl<'a> SuspectOperator<'a> {
    pub fn of_complement(text: &'a str, operand: &Value<'a>) -> Option<Self> {
        let undoes = matches!(operand.suspect, Some(Self::Complement { .. }));
        (!undoes).then_some(Self::Complement { text, operand: operand.part })
    }

    pub fn problem(self, role: Role) -> Option<Problem<'a>> {
        match self {
            Self::Complement { text, operand } => {
                complement(text, operand.kind, role, &format!("not {}", quoted(operand.text, "p")))
            }
            Self::Intersection { left, right, text } => (role == Role::Condition).then(|| {
                let (left, right) = (quoted(left, "x"), quoted(right, "y"));
                Problem::new(text, BITWISE_AND).label("this is false for 1 and 2").help(format!(
                    "write `{left} and {right}`, or `({left} & {right}) != 0` to test bits"
                ))
            }),
        }
    }
}

const BITWISE_AND: &str = "`&` is bitwise, and not the same as `and`";

/// The warning for the `~` at `text`, unless flipping bits makes sense there.
fn complement<'a>(text: &'a str, operand: Kind, role: Role, meant: &str) -> Option<Problem<'a>> {
    let label = match (operand, role) {
        (Kind::Truth, _) => "this is -1 or -2, and never 0",
        (Kind::Variable(Type::Byte), Role::Condition | Role::Unsigned) => {
            "this is always negative, and never 0"
        }
        (_, Role::Condition) => "this is 0 only for -1",
        _ => return None,
    };
    let problem = Problem::new(text, "`~` is bitwise, and not the same as `not`");
    let problem = problem.label(label).help(format!("write `{meant}`"));
    Some(match (operand, role) {
        (Kind::Variable(_), Role::Unsigned) => problem.help("a byte's bits flip by `~x & 255`"),
        _ => problem,
    })
}

impl<'a> Value<'a> {
    fn complement(&self) -> Option<SuspectOperator<'a>> {
        self.suspect.filter(|suspect| matches!(suspect, SuspectOperator::Complement { .. }))
    }

    /// Whether its lowest bit says all there is to say.
    fn fits_a_bit(&self) -> bool {
        match self.suspect {
            Some(SuspectOperator::Complement { operand, .. }) => operand.kind.is_bit(),
            _ => self.part.kind.is_bit(),
        }
    }
}

impl Link<'_> {
    /// Whether this is the `1 == 1` of `x & 1 == 1`, or the like, where both groupings agree.
    fn is_about_lowest_bit(&self) -> bool {
        use BinaryOp::{Equal, Greater, NotEqual};
        matches!(
            (self.left.kind.constant(), self.op, self.right.kind.constant()),
            (Some(1), Equal, Some(1)) | (Some(1), NotEqual | Greater, Some(0))
        )
    }
}

impl<'a> Operation<'a> {
    /// The suspect operator that is still undecided after this bitwise operation.
    pub(super) fn suspect(&self) -> Option<SuspectOperator<'a>> {
        let Self { left, right, .. } = self;
        let is_variable = |value: &Value| matches!(value.part.kind, Kind::Variable(_));
        match self.op {
            BinaryOp::BitOr => left.suspect.or(right.suspect),
            BinaryOp::BitXor => left.complement().xor(right.complement()),
            _ if is_variable(left) && is_variable(right) => {
                let (left, right) = (left.part.text, right.part.text);
                Some(SuspectOperator::Intersection { left, right, text: self.text() })
            }
            _ if is_variable(right) && left.complement().is_none() => left.suspect,
            _ => right.complement().and(left.complement()),
        }
    }

    /// `x & 2 == 2`, which is `x & (2 == 2)`.
    pub(super) fn takes_comparison(&self) -> Option<Problem<'a>> {
        let (left, right) = (self.left.part, self.right.part);
        let tests = (self.left.bare_comparison(), self.right.bare_comparison());
        let (test, operands) = match tests {
            (None, Some(test)) if !self.left.fits_a_bit() => (test, self.cover(left, test.left)),
            (Some(test), None) if !self.right.fits_a_bit() => (test, self.cover(test.right, right)),
            _ => return None,
        };
        let is_harmless = match self.op {
            BinaryOp::BitAnd => test.is_about_lowest_bit(),
            // `flag | x == 1` is as good as `or`.
            BinaryOp::BitOr => test.left.kind.constant().and(test.right.kind.constant()).is_none(),
            _ => false,
        };
        (!is_harmless).then(|| {
            let symbol = self.symbol();
            let (before, after) = self.text().split_at(self.text().offset(operands));
            let meant = format!("{before}({operands}){}", &after[operands.len()..]);
            let meant = quoted(&meant, &format!("(x {symbol} y) == z"));
            let problem =
                Problem::new(symbol, format!("`{symbol}` binds looser than a comparison"))
                    .also(self.cover(test.left, test.right), "this is compared first")
                    .help(format!("write `{meant}`"));
            if self.op == BinaryOp::BitAnd {
                problem.help("to join conditions, write `and`")
            } else {
                problem
            }
        })
    }

    /// `P.a & n`, which looks at one bit of `n`.
    pub(super) fn masks_truth(&self) -> Option<Problem<'a>> {
        let number = match (self.left.part.kind, self.right.part.kind) {
            _ if self.op != BinaryOp::BitAnd => return None,
            (Kind::Truth, _) => &self.right,
            (_, Kind::Truth) => &self.left,
            _ => return None,
        };
        let is_lucky =
            [self.left.bare, self.right.bare].iter().flatten().any(Link::is_about_lowest_bit);
        (!number.fits_a_bit() && !is_lucky).then(|| {
            let (left, right) =
                (quoted(self.left.part.text, "p"), quoted(self.right.part.text, "q"));
            Problem::new(self.symbol(), BITWISE_AND)
                .also(number.part.text, "only the lowest bit of this counts")
                .help(format!("write `{left} and {right}`"))
        })
    }

    /// `~x == 1`, which some languages read as `not (x == 1)`.
    pub(super) fn compares_complement(&self) -> Option<Problem<'a>> {
        let role_beside = |other: &Value| match other.part.kind {
            Kind::Literal(0..) | Kind::Variable(Type::Byte) | Kind::Truth => Role::Unsigned,
            _ => Role::Number,
        };
        let on_the_left = match self.left.complement() {
            Some(SuspectOperator::Complement { text, operand }) if self.text().starts_with('~') => {
                let meant = format!("not ({})", quoted(&self.text()[1..], "x == y"));
                complement(text, operand.kind, role_beside(&self.right), &meant)
            }
            suspect => suspect.and_then(|suspect| suspect.problem(role_beside(&self.right))),
        };
        on_the_left.or_else(|| self.right.complement()?.problem(role_beside(&self.left)))
    }
}
