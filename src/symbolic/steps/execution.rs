//! Runs a step on terms, to learn when it is enabled, when it faults and what it writes.
//!
//! It is run once for each value of each index, up to a limit. Otherwise what is left of `v[i]`
//! below the array would have to remember every element.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Case;
use crate::dve::model::BinaryOp::{self, Add, And, Equal, Greater, Less, Or};
use crate::dve::model::Slot;
use crate::ir::{self, Cell, Interval, Program, Rule, Statement, Write};
use crate::symbolic::diagram::Level;
use crate::symbolic::pace::Meter;
use crate::symbolic::term::{Shape, Term, Terms};

/// The most cases of one step.
const MOST_CASES: usize = 1 << 12;

/// An expression in the state before the step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Value {
    pub term: Term,
    /// Where it has no value.
    pub fault: Term,
}

impl From<Term> for Value {
    fn from(term: Term) -> Self {
        Self { term, fault: Term::FALSE }
    }
}

pub struct Execution<'a> {
    terms: &'a mut Terms,
    program: &'a Program,
    /// The level of each slot.
    levels: &'a [Level],
    /// For each index that is split, which value this run takes, and of how many.
    splits: Vec<(usize, usize)>,
    splits_met: usize,
    /// How many cases this one may still be split into.
    most_cases: usize,
    /// What the case takes to be true, and the values that this gives to terms.
    assumed: Vec<Term>,
    known: FxHashMap<Term, i32>,
    written: FxHashMap<Slot, Term>,
}

impl<'a> Execution<'a> {
    /// One that splits no index.
    pub fn new(terms: &'a mut Terms, program: &'a Program, levels: &'a [Level]) -> Self {
        let (splits, assumed, known, written) = Default::default();
        Self {
            terms,
            program,
            levels,
            splits,
            splits_met: 0,
            most_cases: 1,
            assumed,
            known,
            written,
        }
    }

    /// The cases of one rule, or of a sender and its receiver. No two are enabled together.
    pub fn cases(mut self, rules: &[&Rule], meter: &Meter<'_>) -> Vec<Case> {
        let mut cases = Vec::new();
        loop {
            meter.heed();
            (self.splits_met, self.most_cases) = (0, MOST_CASES);
            self.assumed.clear();
            self.known.clear();
            self.written.clear();
            cases.extend(self.case(rules));
            while self.splits.pop_if(|(taken, count)| *taken + 1 == *count).is_some() {}
            match self.splits.last_mut() {
                Some((taken, _)) => *taken += 1,
                None => return cases,
            }
        }
    }

    /// `None` if it is never enabled.
    fn case(&mut self, rules: &[&Rule]) -> Option<Case> {
        let program = self.program;
        for rule in rules {
            let is_at_source = self.evaluate(&program.at_source(rule)).term;
            self.assume(is_at_source)?;
        }
        if !rules[0].committed && Some(rules[0].process) != program.property {
            let most_cases = std::mem::replace(&mut self.most_cases, 1);
            let urgent = self.evaluate(&program.urgent).term;
            self.most_cases = most_cases;
            let may_move = self.terms.not(urgent);
            self.assume(may_move)?;
        }
        let mut faults =
            rules.iter().map(|rule| self.pass_guard(rule)).collect::<Option<Vec<_>>>()?;
        match rules {
            [sender, receiver] if !program.can_meet(sender, receiver) => faults.push(Term::TRUE),
            [sender, receiver] => faults.push(self.run(&sender.writes_with(receiver))),
            _ => faults.push(self.run(&rules[0].writes)),
        }
        let mut writes = Vec::new();
        for (slot, value) in std::mem::take(&mut self.written) {
            let value = self.simplified(value);
            writes.extend((value != self.read(slot)).then_some((self.levels[slot], value)));
        }
        let enabled = self.terms.join(And, &self.assumed);
        let fault = self.terms.join(Or, &faults);
        let parts = rules.iter().map(|rule| (rule.step, Term::TRUE)).collect();
        (!self.assumed.contains(&Term::FALSE)).then_some(Case { enabled, fault, writes, parts })
    }

    /// Assumes that a guard passes or faults, and says where it faults.
    fn pass_guard(&mut self, rule: &Rule) -> Option<Term> {
        let mut fault = Term::FALSE;
        for test in &rule.guard {
            let test = self.evaluate(test);
            fault = self.terms.or(fault, test.fault);
            let passes = self.terms.truth(test.term);
            let goes_on = self.terms.or(fault, passes);
            self.assume(goes_on)?;
        }
        Some(fault)
    }

    /// Runs the statements in order, and says where one of them faults.
    fn run(&mut self, statements: &[Statement]) -> Term {
        let run = |statement: &Statement| match statement {
            Statement::Write(write) => self.write(write),
            Statement::If { condition, then, otherwise } => self.branch(condition, then, otherwise),
        };
        let faults: Vec<Term> = statements.iter().map(run).collect();
        self.terms.join(Or, &faults)
    }

    fn write(&mut self, Write { cell, value, early_index }: &Write) -> Term {
        let later = early_index.then(|| std::mem::take(&mut self.written));
        let index = match cell {
            Cell::Slot(_) => Term::FALSE.into(),
            Cell::Element(slots, index) => self.index(index, slots.len()),
        };
        self.written.extend(later.into_iter().flatten());
        let (value, slots) = (self.evaluate(value), cell.slots());
        let positions = self.terms.range(index.term).meet(Interval::below(slots.len()));
        for position in positions.into_iter().flat_map(|range| range.low..=range.high) {
            let slot = slots.start + position as usize;
            let (is_hit, old) =
                (self.terms.with(index.term, Equal, position as i32), self.read(slot));
            self.written.insert(slot, self.terms.choose(is_hit, value.term, old));
        }
        let overflows = self.is_outside(value.term, self.program.unit(slots.start).domain);
        self.terms.join(Or, &[index.fault, value.fault, overflows])
    }

    /// Runs both branches from the same state, unless it is plain which is taken.
    fn branch(
        &mut self,
        condition: &ir::Term,
        then: &[Statement],
        otherwise: &[Statement],
    ) -> Term {
        let condition = self.evaluate(condition);
        let test = self.terms.truth(condition.term);
        let fault = match self.terms.constant(test) {
            Some(truth) => self.run(if truth == 1 { then } else { otherwise }),
            None => {
                let before = self.written.clone();
                let fault = self.run(then);
                let if_true = std::mem::replace(&mut self.written, before);
                let other_fault = self.run(otherwise);
                for slot in
                    self.written.keys().chain(if_true.keys()).copied().collect::<BTreeSet<_>>()
                {
                    let old = self.terms.variable(self.levels[slot]);
                    let [a, b] = [&if_true, &self.written].map(|it| *it.get(&slot).unwrap_or(&old));
                    self.written.insert(slot, self.terms.choose(test, a, b));
                }
                self.terms.choose(test, fault, other_fault)
            }
        };
        self.terms.or(condition.fault, fault)
    }

    pub fn evaluate(&mut self, expression: &ir::Term) -> Value {
        match expression {
            ir::Term::Number(number) => self.terms.number(*number).into(),
            ir::Term::Read(Cell::Slot(slot)) => self.read(*slot).into(),
            ir::Term::Read(Cell::Element(slots, index)) => {
                self.element(index, slots.len(), &|this, position| {
                    this.read(slots.start + position)
                })
            }
            ir::Term::Lookup(table, index) => {
                let values = &self.program.tables[*table].values;
                self.element(index, values.len(), &|this, position| {
                    this.terms.number(values[position])
                })
            }
            ir::Term::Below(bound, index) => self.index(index, *bound),
            ir::Term::If(parts) => {
                let condition = self.evaluate(&parts[0]);
                let test = self.terms.truth(condition.term);
                let [a, b] = match self.terms.constant(test) {
                    Some(truth) => [self.evaluate(&parts[2 - truth as usize]); 2],
                    None => [self.evaluate(&parts[1]), self.evaluate(&parts[2])],
                };
                let (term, fault) = (
                    self.terms.choose(test, a.term, b.term),
                    self.terms.choose(test, a.fault, b.fault),
                );
                Value { term, fault: self.terms.or(condition.fault, fault) }
            }
            ir::Term::Chain(first, rest) => {
                let first = self.evaluate(first);
                let runs = rest.chunk_by(|a, b| a.0 == b.0 && matches!(a.0, Add | And | Or));
                runs.fold(first, |left, run| self.then(left, run))
            }
        }
    }

    /// Applies one operator, or a run of one that is associative. A run is joined by halves, since
    /// each operand would otherwise be merged into the list of all those before it.
    fn then(&mut self, left: Value, run: &[(BinaryOp, ir::Term)]) -> Value {
        let [(op, next), rest @ ..] = run else { return left };
        if let Some(decided) = self.terms.constant(left.term).and_then(|it| op.short_circuit(it)) {
            return Value { term: self.terms.number(decided), ..left };
        }
        let (next, halves) = (self.evaluate(next), rest.split_at(rest.len() / 2));
        let right = self.then(next, halves.0);
        let right = self.then(right, halves.1);
        self.apply(*op, left, right)
    }

    /// The right side of `and` and `or` faults only where the left does not decide.
    pub fn apply(&mut self, op: BinaryOp, mut left: Value, mut right: Value) -> Value {
        let terms = &mut *self.terms;
        if op.is_logical() {
            (left.term, right.term) = (terms.truth(left.term), terms.truth(right.term));
            if right.fault != Term::FALSE {
                let is_open = if op == And { left.term } else { terms.not(left.term) };
                right.fault = terms.and(is_open, right.fault);
            }
        } else if matches!(op, BinaryOp::Divide | BinaryOp::Remainder) {
            let is_zero = terms.not(right.term);
            right.fault = terms.or(right.fault, is_zero);
        }
        let (term, fault) =
            (terms.binary(op, left.term, right.term), terms.or(left.fault, right.fault));
        Value { term: self.simplified(term), fault }
    }

    fn read(&mut self, slot: Slot) -> Term {
        let term = self.written.get(&slot).copied();
        let term = term.unwrap_or_else(|| self.terms.variable(self.levels[slot]));
        self.simplified(term)
    }

    fn simplified(&mut self, term: Term) -> Term {
        let (offset, base) = match self.terms.shape(term) {
            Shape::Binary(BinaryOp::Add, a, b) if let Some(a) = self.terms.constant(a) => (a, b),
            _ => (0, term),
        };
        self.known.get(&base).map_or(term, |&value| self.terms.number(value.wrapping_add(offset)))
    }

    fn element(
        &mut self,
        index: &ir::Term,
        len: usize,
        at: &dyn Fn(&mut Self, usize) -> Term,
    ) -> Value {
        let index = self.index(index, len);
        let positions = self.terms.range(index.term).meet(Interval::below(len));
        let term =
            positions.map_or(Term::FALSE, |positions| self.bisect(index.term, positions, at));
        Value { term, ..index }
    }

    fn bisect(
        &mut self,
        index: Term,
        among: Interval,
        at: &dyn Fn(&mut Self, usize) -> Term,
    ) -> Term {
        if let Some(position) = among.constant() {
            return at(self, position as usize);
        }
        let middle = among.low.midpoint(among.high);
        let lower = self.bisect(index, Interval::new(among.low, middle), at);
        let upper = self.bisect(index, Interval::new(middle + 1, among.high), at);
        let is_upper = self.terms.with(index, Greater, middle as i32);
        self.terms.choose(is_upper, upper, lower)
    }

    /// An index into `len` elements, which is a number unless there are too many cases already.
    fn index(&mut self, index: &ir::Term, len: usize) -> Value {
        let Value { term, fault } = self.evaluate(index);
        let bounds = Interval::below(len);
        let is_outside = self.is_outside(term, bounds);
        let inside = self.terms.range(term).meet(bounds).filter(|_| is_outside != Term::TRUE);
        let outside = Value { term: self.terms.number(-1), fault: Term::TRUE };
        let Some(inside) = inside else { return outside };
        let count = inside.count() as usize + usize::from(is_outside != Term::FALSE);
        let (test, value) = match self.split(count).map(|taken| inside.low + taken as i64) {
            None => return Value { term, fault: self.terms.or(fault, is_outside) },
            Some(position) if position > inside.high => (is_outside, outside),
            Some(position) => {
                let test = self.terms.with(term, Equal, position as i32);
                (test, Value { term: self.terms.number(position as i32), fault })
            }
        };
        if self.assume(test).is_none() {
            // The case is void, so it need not be split further.
            self.most_cases = 1;
        }
        value
    }

    /// Which of `count` cases this run is, if there may be so many.
    fn split(&mut self, count: usize) -> Option<usize> {
        self.most_cases = Some(self.most_cases / count).filter(|&most| most > 0)?;
        if self.splits_met == self.splits.len() {
            self.splits.push((0, count));
        }
        self.splits_met += 1;
        Some(self.splits[self.splits_met - 1].0)
    }

    fn is_outside(&mut self, term: Term, range: Interval) -> Term {
        let below = self.terms.with(term, Less, range.low as i32);
        let above = self.terms.with(term, Greater, range.high as i32);
        let outside = self.terms.or(below, above);
        self.simplified(outside)
    }

    /// `None` if it is plain that nothing is left of the case.
    fn assume(&mut self, condition: Term) -> Option<()> {
        for test in self.terms.conjuncts(condition) {
            let test = self.simplified(test);
            self.assumed.push(test);
            if let Shape::Binary(Equal, term, value) = self.terms.shape(test)
                && let Some(value) = self.terms.constant(value)
            {
                self.known.insert(term, value);
                if let Shape::Variable(level) = self.terms.shape(term) {
                    let terms = &mut *self.terms;
                    let refutes = |&old: &Term| terms.residual(old, level, value) == Term::FALSE;
                    let is_refuted = self.assumed.iter().any(refutes);
                    self.assumed.extend(is_refuted.then_some(Term::FALSE));
                }
            }
            if self.terms.constant(test).is_none() {
                self.known.extend([(test, 1), (self.terms.not(test), 0)]);
            }
        }
        (!self.assumed.contains(&Term::FALSE)).then_some(())
    }
}
