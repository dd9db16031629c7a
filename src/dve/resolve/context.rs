//! Where an expression stands, and what it may read there.

use super::Resolved;
use crate::dve::model::{Expr, Model, ProcessId};
use crate::dve::syntax::terms::Depth;
use crate::dve::text::Problem;

#[derive(Clone, Copy, Default)]
pub struct Context {
    /// The process whose names hide the globals.
    pub(super) process: Option<ProcessId>,
    pub(super) reach: Reach,
    pub(super) depth: Depth,
    /// How often the ranges around it repeat it. It is `None` outside all ranges.
    pub(super) copies: Option<usize>,
    /// Whether constants alone keep it from ever being evaluated, as the right side of
    /// `i > 0 and Node(i - 1).busy` where `i` is 0. It may then name an instance that is missing.
    pub(super) is_skipped: bool,
}

/// What an expression may read, beside constants.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Reach {
    #[default]
    Everything,
    /// An effect of the property process.
    OwnProcess,
    Nothing(ConstantUse),
}

/// What must be constant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ConstantUse {
    Size,
    Input,
    Bound,
    Argument,
    Key,
    Pattern,
}

impl Context {
    pub(super) fn of(process: Option<ProcessId>) -> Self {
        Self { process, ..Self::default() }
    }

    pub fn skipped_if(self, is_skipped: bool) -> Self {
        Self { is_skipped: self.is_skipped || is_skipped, ..self }
    }

    /// Checks that `expr`, which was written as `text`, may stand here.
    pub(super) fn admit<'a>(self, expr: &Expr, text: &'a str, model: &Model) -> Resolved<'a, ()> {
        match self.reach {
            Reach::Nothing(used) if !expr.is_constant() => Err(used.refusal(text)),
            Reach::OwnProcess if owner(expr, model).is_some_and(|owner| owner != self.process) => {
                Err(Problem::new(text, "an effect of the property process cannot read the system")
                    .help("test the system in the guard instead"))
            }
            _ => Ok(()),
        }
    }
}

/// Whose state it is, if `expr` itself reads some. The globals are those of no process.
pub(super) fn owner(expr: &Expr, model: &Model) -> Option<Option<ProcessId>> {
    match expr {
        Expr::Read(place) => Some(model[place.variable].owner),
        Expr::At(process, _) => Some(Some(*process)),
        Expr::Length(channel) => Some(model[*channel].owner),
        _ => None,
    }
}

impl ConstantUse {
    fn refusal(self, text: &str) -> Problem<'_> {
        const CONSTANT: &str = "a constant reads `const byte N = 3;`";
        let (what, advice) = match self {
            Self::Size => ("a size", CONSTANT),
            Self::Input => ("the value of an input", CONSTANT),
            Self::Argument => ("the argument of an instance", CONSTANT),
            Self::Bound => (
                "the bound of a range",
                "run through all values, and test each: `exists (i : 0 .. N) { i < x and v[i] }`",
            ),
            Self::Key => (
                "the key of an instance",
                "try each key: `exists (i : 0 .. N - 1) { i == x and Node(i).cs }`, or in a \
                 transition `select i : 0 .. N - 1; guard i == x;`",
            ),
            Self::Pattern => (
                "a pattern",
                "a receive takes variables to store into and constants to match, as in `c?{ack, x}`",
            ),
        };
        Problem::new(text, format!("{what} must be constant"))
            .label("this is part of the state")
            .help(advice)
    }
}
