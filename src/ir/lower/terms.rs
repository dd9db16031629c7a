//! From expressions and atoms to terms.

use std::ops::Range;

use super::{Lowering, table_of};
use crate::dve::model::BinaryOp::{Add, And, Multiply, NotEqual, Or};
use crate::dve::model::{Atom, Expr, Location, Place, ProcessId, Slot, UnaryOp};
use crate::ir::program::Predicate;
use crate::ir::term::{Cell, Term};

impl Lowering<'_> {
    pub fn predicate(&mut self, atom: &Atom) -> Predicate {
        let model = self.model;
        let condition = match atom {
            Atom::Expr(expr) => self.term(expr),
            Atom::Accepting => self.somewhere(model.property, |location| location.accepting),
            Atom::AssertionFails => {
                let mut failed = Term::Number(0);
                for process in &model.processes {
                    for (at, location) in process.locations.iter().enumerate() {
                        for assertion in &location.assertions {
                            let here = Term::slot(process.slot).equals(at as i32);
                            let is_false = self.term(&assertion.condition).equals(0);
                            failed = failed.then(Or, here.then(And, is_false));
                        }
                    }
                }
                failed
            }
        };
        Predicate { condition, if_it_faults: (*atom == Atom::AssertionFails).then_some(true) }
    }

    /// Whether one of the processes is at a location of which `test` holds.
    pub fn somewhere(
        &mut self,
        processes: impl IntoIterator<Item = ProcessId>,
        test: impl Fn(&Location) -> bool,
    ) -> Term {
        let mut count = Term::Number(0);
        for process in processes.into_iter().map(|process| &self.model[process]) {
            if process.locations.iter().any(&test) {
                let table = table_of(process.locations.iter().map(|at| test(at).into()).collect());
                let here = Term::Lookup(self.tables.len(), Box::new(Term::slot(process.slot)));
                self.tables.push(table);
                count = count.then(Add, here);
            }
        }
        count.then(NotEqual, Term::Number(0))
    }

    pub fn term(&mut self, expr: &Expr) -> Term {
        let model = self.model;
        match expr {
            Expr::Number(number) => Term::Number(*number),
            Expr::Read(place) if self.assigned[place.variable.0] => Term::Read(self.cell(place)),
            Expr::Read(place) => {
                let values = &model.initial[model[place.variable].slots.clone()];
                if place.indices.is_empty() {
                    return Term::Number(values[0]);
                }
                let table = *self.frozen.entry(place.variable).or_insert_with(|| {
                    self.tables.push(table_of(values.to_vec()));
                    self.tables.len() - 1
                });
                self.lookup(table, &model[place.variable].dimensions, &place.indices)
            }
            Expr::Lookup(table, indices) => {
                self.lookup(table.0, &model[*table].dimensions, indices)
            }
            Expr::If(parts) => match self.term(&parts[0]) {
                Term::Number(truth) => self.term(&parts[if truth != 0 { 1 } else { 2 }]),
                condition => condition.choose(self.term(&parts[1]), self.term(&parts[2])),
            },
            Expr::At(process, at) => Term::slot(model[*process].slot).equals(at.0 as i32),
            Expr::Length(channel) => Term::slot(model.buffer(*channel).length),
            Expr::Unary(op, operand) => {
                let (operand, minus_one) = (self.term(operand), || Term::Number(-1));
                match op {
                    UnaryOp::Not => operand.equals(0),
                    UnaryOp::Negate => operand.then(Multiply, minus_one()),
                    UnaryOp::Complement => {
                        operand.then(Multiply, minus_one()).then(Add, minus_one())
                    }
                }
            }
            Expr::Chain(first, rest) => {
                let first = self.term(first);
                rest.iter().fold(first, |left, (op, right)| {
                    let decided =
                        if let Term::Number(n) = left { op.short_circuit(n) } else { None };
                    decided.map_or_else(|| left.then(*op, self.term(right)), Term::Number)
                })
            }
        }
    }

    /// Where an element lies in its array. A lone index is checked where it is used.
    fn offset(&mut self, dimensions: &[usize], indices: &[Expr]) -> Term {
        if let [index] = indices {
            return self.term(index);
        }
        indices.iter().zip(dimensions).fold(Term::Number(0), |row, (index, &bound)| {
            let start = row.then(Multiply, Term::Number(bound as i32));
            match (start, self.term(index).below(bound)) {
                (Term::Number(0), index) => index,
                (start, index) => start.then(Add, index),
            }
        })
    }

    fn lookup(&mut self, table: usize, dimensions: &[usize], indices: &[Expr]) -> Term {
        let index = self.offset(dimensions, indices);
        let values = &self.tables[table].values;
        match index.as_index(values.len()) {
            Some(index) => Term::Number(values[index]),
            None => Term::Lookup(table, Box::new(index)),
        }
    }

    pub fn cell(&mut self, place: &Place) -> Cell {
        let variable = &self.model[place.variable];
        let index = self.offset(&variable.dimensions, &place.indices);
        self.element(&variable.slots, index)
    }

    pub fn element(&mut self, slots: &Range<Slot>, index: Term) -> Cell {
        let cell = Cell::at(slots, index);
        if let Cell::Element(..) = cell {
            self.indexed.insert(slots.start, slots.end);
        }
        cell
    }
}
