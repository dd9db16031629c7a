//! The truth of a formula on one run, straight from the meaning of its operators.
//!
//! This confirms counterexamples, so it shares nothing with the translation. It takes one or two
//! passes over the run for each operator.

use super::Ltl;
use crate::formula::Ctl;

impl Ltl {
    /// Whether the formula holds on the run through positions `0..len`, and then through
    /// `loop_start..len` again and again. `value` gives a predicate of the formula at a position.
    pub fn holds_on(
        &self,
        len: usize,
        loop_start: usize,
        value: impl Fn(&Ctl, usize) -> bool,
    ) -> bool {
        assert!(loop_start < len, "a lasso's loop has at least one position");
        Run { len, loop_start: Some(loop_start), value: &value }.truths(self)[0] == Truth::True
    }

    /// Whether positions `0..len` show that the formula fails whatever follows them.
    ///
    /// The prefix must be *informative* (Kupferman and Vardi): each operator is judged alone, with
    /// the future unknown. So none refutes `F (p and not p)`, though no run satisfies it.
    pub fn is_refuted_by_prefix(&self, len: usize, value: impl Fn(&Ctl, usize) -> bool) -> bool {
        len > 0 && Run { len, loop_start: None, value: &value }.truths(self)[0] == Truth::False
    }
}

/// Kleene's three values, in which `and` is the minimum and `or` the maximum.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Truth {
    False,
    Unknown,
    True,
}

impl Truth {
    fn not(self) -> Self {
        match self {
            Self::False => Self::True,
            Self::Unknown => Self::Unknown,
            Self::True => Self::False,
        }
    }

    fn iff(self, other: Self) -> Self {
        self.min(other).max(self.not().min(other.not()))
    }
}

struct Run<'a> {
    len: usize,
    /// The position after the last one, if that is known.
    loop_start: Option<usize>,
    value: &'a dyn Fn(&Ctl, usize) -> bool,
}

impl Run<'_> {
    /// The truth of the formula at each position.
    fn truths(&self, formula: &Ltl) -> Vec<Truth> {
        use Truth::{False, True};
        match formula {
            Ltl::Now(predicate) => {
                let at = |position| if (self.value)(predicate, position) { True } else { False };
                (0..self.len).map(at).collect()
            }
            Ltl::Not(operand) => self.truths(operand).into_iter().map(Truth::not).collect(),
            Ltl::And(operands) => self.fold(operands, True, Truth::min),
            Ltl::Or(operands) => self.fold(operands, False, Truth::max),
            Ltl::Iff(left, right) => zip(self.truths(left), self.truths(right), Truth::iff),
            Ltl::Next(operand) => {
                let mut truths = self.truths(operand);
                truths.push(self.loop_start.map_or(Truth::Unknown, |start| truths[start]));
                truths.split_off(1)
            }
            Ltl::Eventually(goal) => {
                let goal = self.truths(goal);
                self.unfold(False, |at, later| goal[at].max(later))
            }
            Ltl::Always(hold) => {
                let hold = self.truths(hold);
                self.unfold(True, |at, later| hold[at].min(later))
            }
            Ltl::Until(hold, goal) | Ltl::WeakUntil(hold, goal) => {
                let at_infinity = if matches!(formula, Ltl::Until(..)) { False } else { True };
                let (hold, goal) = (self.truths(hold), self.truths(goal));
                self.unfold(at_infinity, |at, later| goal[at].max(hold[at].min(later)))
            }
            Ltl::Release(release, hold) => {
                let (release, hold) = (self.truths(release), self.truths(hold));
                self.unfold(True, |at, later| hold[at].min(release[at].max(later)))
            }
        }
    }

    fn fold(&self, operands: &[Ltl], unit: Truth, join: fn(Truth, Truth) -> Truth) -> Vec<Truth> {
        operands.iter().fold(vec![unit; self.len], |all, each| zip(all, self.truths(each), join))
    }

    /// Solves `truth[at] = step(at, truth[at + 1])` backwards. One turn of the loop settles the
    /// truth at its start, or else nothing ever does and it is `at_infinity`.
    fn unfold(&self, at_infinity: Truth, step: impl Fn(usize, Truth) -> Truth) -> Vec<Truth> {
        let mut later = self.loop_start.map_or(Truth::Unknown, |start| {
            (start..self.len).rev().fold(at_infinity, |later, at| step(at, later))
        });
        let mut truths = vec![later; self.len];
        for at in (0..self.len).rev() {
            later = step(at, later);
            truths[at] = later;
        }
        truths
    }
}

fn zip(left: Vec<Truth>, right: Vec<Truth>, join: fn(Truth, Truth) -> Truth) -> Vec<Truth> {
    left.into_iter().zip(right).map(|(left, right)| join(left, right)).collect()
}
