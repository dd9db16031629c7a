//! From a model to a program.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::interval::Interval;
use super::program::{Label, Meeting, Program, Role, Rule, Table, Unit, Write};
use super::term::{Cell, Term};
use crate::dve::model::BinaryOp::{
    Add, And, BitAnd, Greater, Less, Multiply, NotEqual, Or, ShiftLeft, ShiftRight, Subtract,
};
use crate::dve::model::{
    Atom, Buffer, Communication, Expr, Location, Model, Place, ProcessId, Slot, TransitionId, Type,
    UnaryOp, VariableId,
};
use crate::space::Step;

pub(super) fn lower(model: &Model, atoms: &[Atom]) -> Program {
    let mut lowering = Lowering::new(model);
    let locations = model.processes.iter().flat_map(|process| &process.locations);
    let transitions = locations.flat_map(|location| &location.outgoing);
    let rules = transitions.filter_map(|&id| lowering.rule(id)).collect();
    let atoms = atoms.iter().map(|atom| lowering.label(atom)).collect();
    let urgent = lowering.somewhere(model.system(), |location| location.committed);
    let units = lowering.units();
    let unit_of =
        units.iter().enumerate().flat_map(|(id, unit)| unit.slots.clone().map(move |_| id));
    let globals = (0..model.transitions.len()).map(|id| {
        let mut globals: Vec<_> = model.assigned_globals(TransitionId(id)).collect();
        globals.sort_unstable();
        globals
    });
    let mut program = Program {
        rules,
        unit_of: unit_of.collect(),
        units,
        initial: model.initial.clone(),
        tables: lowering.tables,
        locations: model.processes.iter().map(|process| process.slot).collect(),
        meetings: model.channels.iter().map(|_| Meeting::default()).collect(),
        urgent,
        globals: globals.collect(),
        synchronous: model.synchronous,
        property: model.property,
        atoms,
    };
    program.index_meetings();
    program
}

struct Lowering<'m> {
    model: &'m Model,
    /// For each variable, whether some transition assigns it.
    assigned: Vec<bool>,
    /// The model's tables, and then ours.
    tables: Vec<Table>,
    /// The tables that stand for arrays that are never assigned.
    frozen: FxHashMap<VariableId, usize>,
    /// The first slot and the end of each array that is indexed at run time.
    indexed: FxHashMap<Slot, Slot>,
}

impl<'m> Lowering<'m> {
    fn new(model: &'m Model) -> Self {
        let mut assigned = vec![false; model.variables.len()];
        for transition in &model.transitions {
            let received = match &transition.sync {
                Some(Communication::Receive { targets, .. }) => &targets[..],
                _ => &[],
            };
            for place in transition.effects.iter().map(|effect| &effect.target).chain(received) {
                assigned[place.variable.0] = true;
            }
        }
        let tables = model.tables.iter().map(|table| table_of(table.values.clone())).collect();
        let (frozen, indexed) = Default::default();
        Self { model, assigned, tables, frozen, indexed }
    }

    /// `None` if the guard is plainly false.
    fn rule(&mut self, id: TransitionId) -> Option<Rule> {
        let model = self.model;
        let transition = &model[id];
        let process = &model[transition.process];
        let guard = transition.guard.as_ref().map_or(Term::Number(1), |guard| self.term(guard));
        if guard == Term::Number(0) {
            return None;
        }
        let mut rule = Rule {
            step: Step::new(id.0 as u32, transition.process.0 as u16),
            process: transition.process,
            source: transition.source.0 as i32,
            target: transition.target.0 as i32,
            committed: process.locations[transition.source.0].committed,
            guard: Vec::new(),
            role: Role::Alone,
            writes: Vec::new(),
            name: model.describe(id),
        };
        guard.split_conjuncts(&mut rule.guard);
        if rule.source != rule.target {
            rule.writes.push(Write::new(Cell::Slot(process.slot), Term::Number(rule.target)));
        }
        for effect in &transition.effects {
            rule.writes.push(Write::new(self.cell(&effect.target), self.term(&effect.value)));
        }
        if let Some(sync) = &transition.sync {
            self.communicate(sync, &mut rule);
        }
        Some(rule)
    }

    fn communicate(&mut self, sync: &Communication, rule: &mut Rule) {
        let channel = sync.channel();
        let (types, buffer) = (&self.model[channel].types, &self.model[channel].buffer);
        match sync {
            Communication::Send { values, .. } => {
                let ty = |position: usize| types.as_ref().map(|types| types[position]);
                let values = values.iter().enumerate().map(|(at, v)| cast(self.term(v), ty(at)));
                let values = values.collect();
                match buffer {
                    Some(buffer) => self.append(buffer, values, rule),
                    None => rule.role = Role::Send { channel, values },
                }
            }
            Communication::Receive { targets, .. } => {
                let targets = targets.iter().map(|target| self.cell(target)).collect();
                match buffer {
                    Some(buffer) => take_oldest(buffer, targets, rule),
                    None => rule.role = Role::Receive { channel, targets },
                }
            }
        }
    }

    fn append(&mut self, buffer: &Buffer, values: Vec<Term>, rule: &mut Rule) {
        let length = || Term::slot(buffer.length);
        let number = |number: usize| Term::Number(number as i32);
        // This comes first, since a blocked transition is no step even if its guard faults.
        rule.guard.insert(0, length().then(Less, number(buffer.capacity)));
        let item = match buffer.capacity {
            1 => number(0),
            capacity => length().then(Multiply, number(buffer.items.len() / capacity)),
        };
        for (position, value) in values.into_iter().enumerate() {
            let cell = self.element(&buffer.items, item.clone().then(Add, number(position)));
            rule.writes.push(Write::new(cell, value));
        }
        rule.writes.push(Write::new(Cell::Slot(buffer.length), length().then(Add, number(1))));
    }

    fn label(&mut self, atom: &Atom) -> Label {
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
        Label { condition, if_it_faults: (*atom == Atom::AssertionFails).then_some(true) }
    }

    /// Whether one of the processes is at a location of which `test` holds.
    fn somewhere(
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

    fn term(&mut self, expr: &Expr) -> Term {
        let model = self.model;
        match expr {
            Expr::Number(number) => Term::Number(*number),
            Expr::Read(place) if self.assigned[place.variable.0] => Term::Read(self.cell(place)),
            Expr::Read(place) => {
                let values = &model.initial[model[place.variable].slots.clone()];
                let Some(index) = &place.index else { return Term::Number(values[0]) };
                let table = *self.frozen.entry(place.variable).or_insert_with(|| {
                    self.tables.push(table_of(values.to_vec()));
                    self.tables.len() - 1
                });
                self.lookup(table, index)
            }
            Expr::Lookup(table, index) => self.lookup(table.0, index),
            Expr::At(process, at) => Term::slot(model[*process].slot).equals(at.0 as i32),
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

    fn lookup(&mut self, table: usize, index: &Expr) -> Term {
        let index = self.term(index);
        let values = &self.tables[table].values;
        match fixed_index(&index, values.len()) {
            Some(index) => Term::Number(values[index]),
            None => Term::Lookup(table, Box::new(index)),
        }
    }

    fn cell(&mut self, place: &Place) -> Cell {
        let index = place.index.as_ref().map_or(Term::Number(0), |index| self.term(index));
        self.element(&self.model[place.variable].slots, index)
    }

    fn element(&mut self, slots: &Range<Slot>, index: Term) -> Cell {
        if let Some(index) = fixed_index(&index, slots.len()) {
            return Cell::Slot(slots.start + index);
        }
        self.indexed.insert(slots.start, slots.end);
        Cell::Element(slots.clone(), Box::new(index))
    }

    fn units(&self) -> Vec<Unit> {
        let model = self.model;
        let mut kin = vec![None; model.domains.len()];
        let mut by_name = FxHashMap::default();
        for variable in &model.variables {
            let first = by_name.entry((&variable.name, variable.owner.is_some()));
            kin[variable.slots.clone()].fill(Some(*first.or_insert(variable.slots.start)));
        }
        for buffer in model.channels.iter().filter_map(|channel| channel.buffer.as_ref()) {
            kin[buffer.items.clone()].fill(Some(buffer.items.start));
        }
        let (mut units, mut start) = (Vec::new(), 0);
        while start < kin.len() {
            let array_end = self.indexed.get(&start).copied();
            let end = array_end.unwrap_or(start + 1);
            // Only the items of a buffer differ in type, and what is sent has been cast to fit.
            let domains = model.domains[start..end].iter().map(Interval::from);
            let domain = domains.reduce(Interval::hull).unwrap_or(Interval::ANY);
            let indexed = array_end.is_some();
            units.push(Unit { slots: start..end, indexed, domain, kin: kin[start] });
            start = end;
        }
        units
    }
}

fn take_oldest(buffer: &Buffer, targets: Vec<Cell>, rule: &mut Rule) {
    let length = || Term::slot(buffer.length);
    rule.guard.insert(0, length().then(Greater, Term::Number(0)));
    let oldest = buffer.items.clone().map(Term::slot);
    rule.writes
        .extend(targets.into_iter().zip(oldest).map(|(to, item)| Write::receiving(to, item)));
    let width = buffer.items.len() / buffer.capacity;
    for slot in buffer.items.clone() {
        let behind = Some(slot + width).filter(|behind| buffer.items.contains(behind));
        rule.writes.push(Write::new(Cell::Slot(slot), behind.map_or(Term::Number(0), Term::slot)));
    }
    let shorter = length().then(Subtract, Term::Number(1));
    rule.writes.push(Write::new(Cell::Slot(buffer.length), shorter));
}

/// Wraps a value to the type of its channel.
fn cast(value: Term, ty: Option<Type>) -> Term {
    match ty {
        None => value,
        Some(Type::Byte) => value.then(BitAnd, Term::Number(255)),
        Some(Type::Int) => {
            value.then(ShiftLeft, Term::Number(16)).then(ShiftRight, Term::Number(16))
        }
    }
}

fn fixed_index(index: &Term, len: usize) -> Option<usize> {
    let Term::Number(index) = index else { return None };
    usize::try_from(*index).ok().filter(|&index| index < len)
}

fn table_of(values: Vec<i32>) -> Table {
    let range = values.iter().map(|&value| Interval::point(value)).reduce(Interval::hull);
    Table { values, range: range.unwrap_or(Interval::TRUTH) }
}
