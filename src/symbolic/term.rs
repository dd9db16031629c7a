//! Expressions over the levels of a state. Equal ones have one number, so they can key a table.
//!
//! A term never faults: where its expression would, another term says so, and this one has any
//! value. So sums, conjunctions and disjunctions may be reordered. Each is a list sorted by level,
//! and what is left of it below a level has one form, however it came about.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::diagram::{BOTTOM, Level};
use crate::dve::model::BinaryOp::{
    self, Add, And, BitAnd, Equal, Multiply, NotEqual, Or, Subtract,
};
use crate::ir::{Interval, negation};
use crate::machine::Stop;

/// This is what makes recursion on terms safe. A list is as deep as it is long.
pub const MOST_DEPTH: u32 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(pub u32);

impl Term {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Shape {
    Number(i32),
    Variable(Level),
    /// Both sides of `and` and `or` are 0 or 1.
    Binary(BinaryOp, Term, Term),
    If(Term, Term, Term),
}

/// What is known of a term.
#[derive(Clone, Copy)]
struct Summary {
    /// The first level that it reads.
    top: Level,
    range: Interval,
    depth: u32,
}

pub struct Terms {
    shapes: IndexMap<Shape, Summary, FxBuildHasher>,
    /// The values that each level has in reachable states.
    variables: Vec<Interval>,
    residuals: FxHashMap<(Term, i32), Term>,
}

impl Terms {
    pub fn new(variables: Vec<Interval>) -> Self {
        let mut terms =
            Self { shapes: IndexMap::default(), variables, residuals: FxHashMap::default() };
        assert_eq!([terms.number(0), terms.number(1)], [Term::FALSE, Term::TRUE]);
        terms
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        80 * self.shapes.len() + 24 * self.residuals.len()
    }

    #[inline]
    pub fn shape(&self, term: Term) -> Shape {
        *self.shapes.get_index(term.0 as usize).expect("a term is never forgotten").0
    }

    #[inline]
    pub fn top(&self, term: Term) -> Level {
        self.shapes[term.0 as usize].top
    }

    pub fn range(&self, term: Term) -> Interval {
        self.shapes[term.0 as usize].range
    }

    #[inline]
    pub fn constant(&self, term: Term) -> Option<i32> {
        if let Shape::Number(number) = self.shape(term) { Some(number) } else { None }
    }

    fn intern(&mut self, shape: Shape) -> Term {
        let over = |operands: &[Term], range: Interval| {
            let operands = operands.iter().map(|term| self.shapes[term.0 as usize]);
            operands.fold(Summary { top: BOTTOM, range, depth: 0 }, |all, one| Summary {
                top: all.top.min(one.top),
                depth: all.depth.max(one.depth + 1),
                range,
            })
        };
        let summary = match shape {
            Shape::Number(number) => over(&[], Interval::point(number)),
            Shape::Variable(top) => Summary { top, range: self.variables[top as usize], depth: 0 },
            Shape::Binary(op, a, b) => over(&[a, b], self.range(a).apply(op, self.range(b))),
            Shape::If(test, a, b) => over(&[test, a, b], self.range(a).hull(self.range(b))),
        };
        if summary.depth > MOST_DEPTH {
            Stop::TooMany("operations in one term of the symbolic engine").raise();
        }
        Stop::raise_on_refusal(|| self.shapes.try_reserve(1));
        match summary.range.constant() {
            Some(only) if summary.top != BOTTOM => self.number(only as i32),
            _ => Term(self.shapes.insert_full(shape, summary).0 as u32),
        }
    }

    pub fn number(&mut self, number: i32) -> Term {
        self.intern(Shape::Number(number))
    }

    pub fn variable(&mut self, level: Level) -> Term {
        self.intern(Shape::Variable(level))
    }

    /// `term op number`.
    pub fn with(&mut self, term: Term, op: BinaryOp, number: i32) -> Term {
        let number = self.number(number);
        self.binary(op, term, number)
    }

    pub fn not(&mut self, term: Term) -> Term {
        self.with(term, Equal, 0)
    }

    /// 1 where the term is not 0.
    pub fn truth(&mut self, term: Term) -> Term {
        self.with(term, NotEqual, 0)
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        self.binary(And, a, b)
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        self.binary(Or, a, b)
    }

    /// The conjunction or the disjunction of many terms, in time that is nearly linear.
    pub fn join(&mut self, op: BinaryOp, terms: &[Term]) -> Term {
        match terms {
            [] => neutral(op),
            [only] => *only,
            _ => {
                let (left, right) = terms.split_at(terms.len() / 2);
                let (left, right) = (self.join(op, left), self.join(op, right));
                self.binary(op, left, right)
            }
        }
    }

    pub fn choose(&mut self, test: Term, then: Term, otherwise: Term) -> Term {
        match self.constant(test) {
            Some(0) => otherwise,
            None if then != otherwise => self.intern(Shape::If(test, then, otherwise)),
            _ => then,
        }
    }

    pub fn binary(&mut self, op: BinaryOp, a: Term, b: Term) -> Term {
        if let Some(only) = self.range(a).apply(op, self.range(b)).constant() {
            return self.number(only as i32);
        }
        match (op, self.shape(a), self.constant(b)) {
            (And | Or | Add, ..) => self.merge(op, a, b),
            (Equal | NotEqual | Multiply, Shape::Number(_), _) => self.binary(op, b, a),
            (Subtract, _, Some(number)) => self.with(a, Add, number.wrapping_neg()),
            // So the indices of neighbours in a grid differ only in the number at their head.
            (Multiply, Shape::Binary(Add, x, y), Some(factor))
                if let Some(x) = self.constant(x) =>
            {
                let product = self.binary(Multiply, y, b);
                self.with(product, Add, x.wrapping_mul(factor))
            }
            (BitAnd, _, Some(255)) if Interval::BYTE.covers(self.range(a)) => a,
            (NotEqual, _, Some(0)) if Interval::TRUTH.covers(self.range(a)) => a,
            (Equal, Shape::Binary(inner, x, y), Some(0))
                if let Some(opposite) = negation(inner) =>
            {
                self.binary(opposite, x, y)
            }
            // An index is solved for its variable, which each case of the index then knows.
            (Equal, Shape::Binary(Add, x, y), Some(sum)) if let Some(x) = self.constant(x) => {
                self.with(y, Equal, sum.wrapping_sub(x))
            }
            (Equal, Shape::Binary(Multiply, x, y), Some(product))
                if let Some(y @ 1..) = self.constant(y)
                    && self.range(a) != Interval::ANY =>
            {
                if product % y == 0 {
                    self.with(x, Equal, product / y)
                } else {
                    Term::FALSE
                }
            }
            _ => self.intern(Shape::Binary(op, a, b)),
        }
    }

    /// Merges two sorted lists. A sum keeps one number, at its head.
    fn merge(&mut self, op: BinaryOp, a: Term, b: Term) -> Term {
        if a == neutral(op) || b == neutral(op) {
            return if a == neutral(op) { b } else { a };
        }
        let rank = |list: Term| {
            let head = self.split(op, list).0;
            (self.top(head) != BOTTOM, self.top(head), head)
        };
        let (a, b) = if rank(a) <= rank(b) { (a, b) } else { (b, a) };
        let ((head, tail), (other_head, other_tail)) = (self.split(op, a), self.split(op, b));
        if let (Some(x), Some(y)) = (self.constant(head), self.constant(other_head)) {
            let rest = self.merge(op, tail, other_tail);
            return self.with(rest, Add, x.wrapping_add(y));
        }
        let rest = self.merge(op, tail, b);
        if head == other_head && op != Add {
            rest
        } else {
            self.intern(Shape::Binary(op, head, rest))
        }
    }

    fn split(&self, op: BinaryOp, list: Term) -> (Term, Term) {
        match self.shape(list) {
            Shape::Binary(found, head, tail) if found == op => (head, tail),
            _ => (list, neutral(op)),
        }
    }

    pub fn conjuncts(&self, mut list: Term) -> Vec<Term> {
        let mut conjuncts = Vec::new();
        while list != Term::TRUE {
            let head;
            (head, list) = self.split(And, list);
            conjuncts.push(head);
        }
        conjuncts
    }

    /// What is left of a term that reads nothing above `level`, where that has `value`.
    #[inline]
    pub fn residual(&mut self, term: Term, level: Level, value: i32) -> Term {
        if self.top(term) != level {
            return term;
        }
        self.residuals.get(&(term, value)).copied().unwrap_or_else(|| {
            let residual = self.substitute(term, level, value);
            Stop::raise_on_refusal(|| self.residuals.try_reserve(1));
            self.residuals.insert((term, value), residual);
            residual
        })
    }

    fn substitute(&mut self, term: Term, level: Level, value: i32) -> Term {
        match self.shape(term) {
            Shape::Number(_) => term,
            Shape::Variable(_) => self.number(value),
            Shape::Binary(op, a, b) => match (op, self.residual(a, level, value)) {
                (And, Term::FALSE) => Term::FALSE,
                (Or, Term::TRUE) => Term::TRUE,
                (_, a) => {
                    let b = self.residual(b, level, value);
                    self.binary(op, a, b)
                }
            },
            Shape::If(test, a, b) => match self.residual(test, level, value) {
                Term::TRUE => self.residual(a, level, value),
                Term::FALSE => self.residual(b, level, value),
                test => {
                    let (a, b) = (self.residual(a, level, value), self.residual(b, level, value));
                    self.choose(test, a, b)
                }
            },
        }
    }

    /// The levels that some terms read.
    pub fn support(&self, terms: impl IntoIterator<Item = Term>) -> Vec<Level> {
        let (mut seen, mut levels) =
            (IndexSet::<Term, FxBuildHasher>::from_iter(terms), Vec::new());
        let mut next = 0;
        while let Some(&term) = seen.get_index(next) {
            match self.shape(term) {
                Shape::Number(_) => {}
                Shape::Variable(level) => levels.push(level),
                Shape::Binary(_, a, b) => seen.extend([a, b]),
                Shape::If(test, a, b) => seen.extend([test, a, b]),
            }
            next += 1;
        }
        levels
    }
}

fn neutral(op: BinaryOp) -> Term {
    if op == And { Term::TRUE } else { Term::FALSE }
}
