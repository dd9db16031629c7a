//! From a model to a program.

mod terms;

use std::iter;

use rustc_hash::FxHashMap;

use super::interval::Interval;
use super::program::{ConstantArray, Program, Unit};
use super::rendezvous::Rendezvous;
use super::rule::{Queue, Role, Rule, Statement, Write};
use super::term::{Cell, Term};
use crate::dve::SplitChannels;
use crate::dve::model::BinaryOp::{Add, Greater, Less, Multiply, Subtract};
use crate::dve::model::{
    Atom, Buffer, Channel, ChannelId, Communication, Effect, Expr, Model, Slot, Transition,
    TransitionId, Type, VariableId,
};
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
    let split = SplitChannels::new(model);
    let mut lowering = Lowering::new(model, &split.channels, long_buffer);
    let locations = model.processes.iter().flat_map(|process| &process.locations);
    let mut rules = Vec::new();
    for &id in locations.flat_map(|location| &location.outgoing) {
        monitor.check()?;
        rules.extend(split.transitions(id).iter().filter_map(|each| lowering.rule(id, each)));
    }
    let atoms = atoms.iter().map(|atom| lowering.predicate(atom)).collect();
    let urgent = lowering.somewhere(model.system(), |location| location.committed);
    let units = lowering.units();
    let unit_of =
        units.iter().enumerate().flat_map(|(id, unit)| unit.slots.clone().map(move |_| id));
    let globals = (0..model.transitions.len()).map(|id| {
        let mut globals: Vec<_> = model.assigned_globals(TransitionId(id)).collect();
        globals.sort_unstable();
        globals.dedup();
        globals
    });
    let (unit_of, globals): (Vec<_>, Vec<_>) = (unit_of.collect(), globals.collect());
    Ok(Program {
        rendezvous: Rendezvous::all(split.channels.len(), &rules, &unit_of, &globals),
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
    /// Split by patterns.
    channels: &'m [Channel],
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
    fn new(model: &'m Model, channels: &'m [Channel], long_buffer: usize) -> Self {
        let mut assigned = vec![false; model.variables.len()];
        for place in model.transitions.iter().flat_map(Transition::written) {
            assigned[place.variable.0] = true;
        }
        let tables = model.tables.iter().map(|table| table_of(table.values.clone())).collect();
        let (frozen, indexed) = Default::default();
        Self { model, channels, assigned, tables, frozen, indexed, long_buffer }
    }

    /// `None` if the guard is plainly false.
    fn rule(&mut self, id: TransitionId, transition: &Transition) -> Option<Rule> {
        let model = self.model;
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
            rule.writes
                .push(Statement::assign(Cell::Slot(process.slot), Term::Number(rule.target)));
        }
        rule.writes.extend(self.statements(&transition.effects));
        match transition.sync {
            Some(Communication::Send { channel, .. }) => {
                self.send(channel, transition.sent(), &mut rule);
            }
            Some(Communication::Receive { channel, .. }) => {
                self.receive(channel, transition, &mut rule);
            }
            None => {}
        }
        Some(rule)
    }

    fn statements(&mut self, effects: &[Effect]) -> Vec<Statement> {
        let mut statements = Vec::new();
        for effect in effects {
            match effect {
                Effect::Assign(it) => {
                    statements.push(Statement::assign(self.cell(&it.target), self.term(&it.value)));
                }
                Effect::If { condition, then, otherwise } => match self.term(condition) {
                    Term::Number(0) => statements.extend(self.statements(otherwise)),
                    Term::Number(_) => statements.extend(self.statements(then)),
                    condition => {
                        let (then, otherwise) = (self.statements(then), self.statements(otherwise));
                        statements.push(Statement::If { condition, then, otherwise });
                    }
                },
            }
        }
        statements
    }

    fn send(&mut self, channel: ChannelId, values: &[Expr], rule: &mut Rule) {
        let (model, Channel { types, buffer, .. }) = (self.model, &self.channels[channel.0]);
        let cast = |(position, value): (usize, &Expr)| {
            let ty = types.as_ref().map(|types| types[position]);
            let term = self.term(&model.wrapped(value, ty));
            match ty {
                Some(ty @ Type::Enum { len, .. }) if !model.fits(value, ty) => {
                    term.below(len as usize)
                }
                _ => term,
            }
        };
        let values = values.iter().enumerate().map(cast).collect();
        match buffer {
            Some(buffer) => self.append(buffer, values, rule),
            None => rule.role = Role::Send { channel, values },
        }
    }

    fn receive(&mut self, channel: ChannelId, transition: &Transition, rule: &mut Rule) {
        let Some(buffer) = &self.channels[channel.0].buffer else {
            let targets = transition.stores().map(|(_, place)| self.cell(place)).collect();
            rule.role = Role::Receive { channel, targets };
            return;
        };
        let oldest = |position| Term::slot(buffer.items.start + position);
        let has_item = Term::slot(buffer.length).then(Greater, Term::Number(0));
        let patterns = transition.patterns().map(|(at, number)| oldest(at).equals(number));
        rule.guard.splice(..0, iter::once(has_item).chain(patterns));
        for (position, place) in transition.stores() {
            let store = Write::receiving(self.cell(place), oldest(position));
            rule.writes.push(Statement::Write(store));
        }
        self.drop_oldest(buffer, rule);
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
            rule.writes.push(Statement::assign(cell, value));
        }
        rule.writes
            .push(Statement::assign(Cell::Slot(buffer.length), length().then(Add, number(1))));
    }

    fn drop_oldest(&mut self, buffer: &Buffer, rule: &mut Rule) {
        let (items, width) = (buffer.items.clone(), buffer.items.len() / buffer.capacity);
        if items.len() > self.long_buffer {
            self.indexed.insert(items.start, items.end);
            rule.role = Role::Dequeue(Queue { length: buffer.length, items, width });
        } else {
            for slot in items.clone() {
                let behind = Some(slot + width).filter(|behind| items.contains(behind));
                let value = behind.map_or(Term::Number(0), Term::slot);
                rule.writes.push(Statement::assign(Cell::Slot(slot), value));
            }
        }
        let shorter = Term::slot(buffer.length).then(Subtract, Term::Number(1));
        rule.writes.push(Statement::assign(Cell::Slot(buffer.length), shorter));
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

fn table_of(values: Vec<i32>) -> ConstantArray {
    let range = values.iter().map(|&value| Interval::point(value)).reduce(Interval::hull);
    ConstantArray { values, range: range.unwrap_or(Interval::TRUTH) }
}
