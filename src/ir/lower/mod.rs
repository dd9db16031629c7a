//! From a model to a program.

mod terms;

use rustc_hash::FxHashMap;

use super::interval::Interval;
use super::program::{ConstantArray, Program, Unit};
use super::rendezvous::Rendezvous;
use super::rule::{Queue, Role, Rule, Write};
use super::term::{Cell, Term};
use crate::dve::model::BinaryOp::{
    Add, BitAnd, Greater, Less, Multiply, ShiftLeft, ShiftRight, Subtract,
};
use crate::dve::model::{Atom, Buffer, Communication, Model, Slot, TransitionId, Type, VariableId};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;
use crate::space::Step;

/// A buffer of more slots than `long_buffer` gets a [`Role::Dequeue`], and not a write for each.
pub fn lower(
    model: &Model,
    atoms: &[Atom],
    long_buffer: usize,
    monitor: &Monitor,
) -> Result<Program, Stop> {
    let mut lowering = Lowering::new(model, long_buffer);
    let locations = model.processes.iter().flat_map(|process| &process.locations);
    let mut rules = Vec::new();
    for &id in locations.flat_map(|location| &location.outgoing) {
        monitor.check()?;
        rules.extend(lowering.rule(id));
    }
    let atoms = atoms.iter().map(|atom| lowering.predicate(atom)).collect();
    let urgent = lowering.somewhere(model.system(), |location| location.committed);
    let units = lowering.units();
    let unit_of =
        units.iter().enumerate().flat_map(|(id, unit)| unit.slots.clone().map(move |_| id));
    let globals = (0..model.transitions.len()).map(|id| {
        let mut globals: Vec<_> = model.assigned_globals(TransitionId(id)).collect();
        globals.sort_unstable();
        globals
    });
    let (unit_of, globals): (Vec<_>, Vec<_>) = (unit_of.collect(), globals.collect());
    Ok(Program {
        rendezvous: Rendezvous::all(model.channels.len(), &rules, &unit_of, &globals),
        rules,
        units,
        unit_of,
        initial: model.initial.clone(),
        tables: lowering.tables,
        locations: model.processes.iter().map(|process| process.slot).collect(),
        urgent,
        globals,
        synchronous: model.synchronous,
        property: model.property,
        atoms,
    })
}

struct Lowering<'m> {
    model: &'m Model,
    /// For each variable, whether some transition assigns it.
    assigned: Vec<bool>,
    /// The model's tables, and then ours.
    tables: Vec<ConstantArray>,
    /// The tables that stand for arrays that are never assigned.
    frozen: FxHashMap<VariableId, usize>,
    /// The first slot and the end of each array that is indexed at run time.
    indexed: FxHashMap<Slot, Slot>,
    long_buffer: usize,
}

impl<'m> Lowering<'m> {
    fn new(model: &'m Model, long_buffer: usize) -> Self {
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
        Self { model, assigned, tables, frozen, indexed, long_buffer }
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
                    Some(buffer) => self.take_oldest(buffer, targets, rule),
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

    fn take_oldest(&mut self, buffer: &Buffer, targets: Vec<Cell>, rule: &mut Rule) {
        let length = || Term::slot(buffer.length);
        rule.guard.insert(0, length().then(Greater, Term::Number(0)));
        let (items, width) = (buffer.items.clone(), buffer.items.len() / buffer.capacity);
        let oldest = targets.into_iter().zip(items.clone());
        rule.writes.extend(oldest.map(|(to, item)| Write::receiving(to, Term::slot(item))));
        if items.len() > self.long_buffer {
            self.indexed.insert(items.start, items.end);
            rule.role = Role::Dequeue(Queue { length: buffer.length, items, width });
        } else {
            for slot in items.clone() {
                let behind = Some(slot + width).filter(|behind| items.contains(behind));
                let value = behind.map_or(Term::Number(0), Term::slot);
                rule.writes.push(Write::new(Cell::Slot(slot), value));
            }
        }
        let shorter = length().then(Subtract, Term::Number(1));
        rule.writes.push(Write::new(Cell::Slot(buffer.length), shorter));
    }

    fn units(&self) -> Vec<Unit> {
        let model = self.model;
        let mut group = vec![None; model.domains.len()];
        let mut by_name = FxHashMap::default();
        for variable in &model.variables {
            let first = by_name.entry((&variable.name, variable.owner.is_some()));
            group[variable.slots.clone()].fill(Some(*first.or_insert(variable.slots.start)));
        }
        for buffer in model.channels.iter().filter_map(|channel| channel.buffer.as_ref()) {
            group[buffer.items.clone()].fill(Some(buffer.items.start));
        }
        let (mut units, mut start) = (Vec::new(), 0);
        while start < group.len() {
            let array_end = self.indexed.get(&start).copied();
            let end = array_end.unwrap_or(start + 1);
            // Only the items of a buffer differ in type, and what is sent has been cast to fit.
            let domains = model.domains[start..end].iter().map(Interval::from);
            let domain = domains.reduce(Interval::hull).unwrap_or(Interval::ANY);
            let indexed = array_end.is_some();
            units.push(Unit { slots: start..end, indexed, domain, group: group[start] });
            start = end;
        }
        units
    }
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

fn table_of(values: Vec<i32>) -> ConstantArray {
    let range = values.iter().map(|&value| Interval::point(value)).reduce(Interval::hull);
    ConstantArray { values, range: range.unwrap_or(Interval::TRUTH) }
}
