//! A system's steps as terms, under one order of its variables.
//!
//! The variables are the model's slots and, after them, an automaton's location if there is one,
//! and a *choice* for each process of a synchronous system. A choice says which of its transitions
//! the process takes. It is 0 in every state, and a step may read any value from it, so that the
//! combinations are never listed.

mod execution;

use std::collections::BTreeMap;

use self::execution::Execution;
pub use self::execution::Value;
use super::diagram::Level;
use super::pace::Meter;
use super::term::{Term, Terms};
use crate::dve::model::BinaryOp::{Add, And, Equal, Greater, Or};
use crate::dve::model::{Atom, Model};
use crate::formula::Ctl;
use crate::formula::ltl::Automaton;
use crate::ir::{self, Interval, Program, Role, Rule};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;
use crate::space::Step;

/// What is to be searched, whatever the order.
pub struct Specification {
    pub program: Program,
    /// If it is a product with a formula's automaton. That reads the program's atoms.
    pub automaton: Option<Automaton>,
    /// The values that a step can read from each variable.
    pub ranges: Vec<Interval>,
    pub initial: Vec<i32>,
    pub first_choice: usize,
}

/// One kind of step, for one value of each index.
#[derive(Clone)]
pub struct Case {
    pub enabled: Term,
    /// Where it goes wrong, if it is enabled.
    pub fault: Term,
    /// They are made at once, and read the state before the step.
    pub writes: Vec<(Level, Term)>,
    /// The system's transitions, each with where it takes part.
    pub parts: Vec<(Step, Term)>,
}

pub struct Steps {
    pub cases: Vec<Case>,
    /// A state is a deadlock if none of these holds.
    pub enablers: Vec<Term>,
    /// Where an automaton reads an atom that has no value.
    pub undefined: Term,
}

/// The program of a model, in which every buffer moves its items one by one.
pub fn lower(model: &Model, atoms: &[Atom], monitor: &Monitor) -> Result<Program, Stop> {
    ir::lower(model, atoms, usize::MAX, monitor)
}

impl Specification {
    pub fn new(
        model: &Model,
        mut program: Program,
        automaton: Option<&Automaton>,
        monitor: &Monitor,
    ) -> Result<Self, Stop> {
        let proven = ir::analyse(&mut program, monitor)?;
        let mut ranges: Vec<Interval> =
            program.unit_of.iter().map(|&unit| proven.units[unit]).collect();
        ranges.extend(automaton.map(|automaton| Interval::below(automaton.states.len())));
        let first_choice = ranges.len();
        for process in model.system().filter(|_| model.synchronous) {
            let rules = program.rules.iter().filter(|rule| rule.process == process);
            ranges.push(Interval::below(rules.count().max(1)));
        }
        let mut initial = program.initial.clone();
        initial.resize(ranges.len(), 0);
        Ok(Self { program, automaton: automaton.cloned(), ranges, initial, first_choice })
    }

    /// The variable that holds the automaton's location, which is the first after the slots.
    pub fn location(&self) -> usize {
        self.program.initial.len()
    }
}

/// Builds the terms of one order.
pub struct Builder<'a> {
    pub terms: &'a mut Terms,
    /// The level of each variable.
    pub levels: &'a [Level],
    pub program: &'a Program,
}

impl Builder<'_> {
    fn execution(&mut self) -> Execution<'_> {
        Execution::new(self.terms, self.program, self.levels)
    }

    pub fn steps(
        &mut self,
        model: &Model,
        specification: &Specification,
        meter: &Meter<'_>,
    ) -> Steps {
        let mut steps = if model.synchronous {
            self.synchronous(self.choices(model, specification), meter)
        } else {
            let cases = self.asynchronous(meter);
            let enablers = cases.iter().map(|case| case.enabled).collect();
            Steps { cases, enablers, undefined: Term::FALSE }
        };
        let program = self.program;
        if program.property.is_none() && specification.automaton.is_none() {
            return steps;
        }
        // A deadlocked system stutters.
        let can_move = self.terms.join(Or, &steps.enablers);
        let deadlock = self.terms.not(can_move);
        steps.cases.push(Case::guarded(deadlock));
        let moves = match &specification.automaton {
            Some(automaton) => {
                let moves;
                (moves, steps.undefined) =
                    self.automaton(automaton, specification.location(), deadlock);
                moves
            }
            None => {
                let rules =
                    program.rules.iter().filter(|rule| Some(rule.process) == program.property);
                let moves: Vec<Case> =
                    rules.flat_map(|rule| self.execution().cases(&[rule], meter)).collect();
                steps.enablers = moves.iter().map(|case| case.enabled).collect();
                moves
            }
        };
        let pairs = steps.cases.iter().flat_map(|step| moves.iter().map(move |it| (step, it)));
        let together = |(step, other): (&Case, &Case)| {
            meter.heed();
            Case {
                enabled: self.terms.and(step.enabled, other.enabled),
                fault: self.terms.or(step.fault, other.fault),
                writes: [&step.writes[..], &other.writes].concat(),
                parts: step.parts.clone(),
            }
        };
        Steps { cases: pairs.map(together).collect(), ..steps }
    }

    /// The cases of each rule of the system, alone or with each of its receivers.
    pub fn asynchronous(&mut self, meter: &Meter<'_>) -> Vec<Case> {
        let (program, mut cases) = (self.program, Vec::new());
        for rule in program.rules.iter().filter(|rule| Some(rule.process) != program.property) {
            let mut add = |rules: &[&Rule]| cases.extend(self.execution().cases(rules, meter));
            match rule.role {
                Role::Receive { .. } => {}
                Role::Send { channel, .. } => {
                    program.partners(channel, rule).for_each(|receiver| add(&[rule, receiver]));
                }
                Role::Alone => add(&[rule]),
                Role::Dequeue(_) => unreachable!("no buffer is long"),
            }
        }
        cases
    }

    /// The rules of each process of a synchronous system, with the level of its choice.
    pub fn choices<'p>(
        &self,
        model: &Model,
        specification: &'p Specification,
    ) -> Vec<(Level, Vec<&'p Rule>)> {
        let rules = &specification.program.rules;
        let of = |process| rules.iter().filter(|rule| rule.process == process).collect();
        let levels = self.levels[specification.first_choice..].iter().copied();
        levels.zip(model.system().map(of)).collect()
    }

    /// One case, in which every process takes the transition that its choice names.
    fn synchronous(&mut self, processes: Vec<(Level, Vec<&Rule>)>, meter: &Meter<'_>) -> Steps {
        let (mut all_chosen, mut all_can_move, mut faults) = (Vec::new(), Vec::new(), Vec::new());
        let (mut writes, mut parts, mut assigners) = (BTreeMap::new(), Vec::new(), BTreeMap::new());
        for (level, rules) in &processes {
            let (choice, mut chosen, mut can_move) = (self.terms.variable(*level), vec![], vec![]);
            for (number, rule) in (0..).zip(rules) {
                let is_named = self.terms.with(choice, Equal, number);
                parts.push((rule.step, is_named));
                for &global in self.program.globals_of(rule.step) {
                    let count = assigners.entry(global).or_insert(Term::FALSE);
                    *count = self.terms.binary(Add, *count, is_named);
                }
                for case in self.execution().cases(&[rule], meter) {
                    let is_taken = self.terms.and(is_named, case.enabled);
                    can_move.push(case.enabled);
                    chosen.push(is_taken);
                    faults.push(self.terms.and(is_taken, case.fault));
                    for (level, value) in case.writes {
                        let old = writes.entry(level).or_insert_with(|| self.terms.variable(level));
                        *old = self.terms.choose(is_taken, value, *old);
                    }
                }
            }
            all_chosen.push(self.terms.join(Or, &chosen));
            all_can_move.push(self.terms.join(Or, &can_move));
        }
        faults.extend(assigners.into_values().map(|count| self.terms.with(count, Greater, 1)));
        let [enabled, can_move] = [all_chosen, all_can_move]
            .map(|each| if each.is_empty() { Term::FALSE } else { self.terms.join(And, &each) });
        let (fault, writes) = (self.terms.join(Or, &faults), writes.into_iter().collect());
        let cases = vec![Case { enabled, fault, writes, parts }];
        Steps { cases, enablers: vec![can_move], undefined: Term::FALSE }
    }

    /// The moves of an automaton, and where it reads an atom that has no value. It has none there.
    fn automaton(
        &mut self,
        automaton: &Automaton,
        variable: usize,
        deadlock: Term,
    ) -> (Vec<Case>, Term) {
        let level = self.levels[variable];
        let letter: Vec<Value> =
            automaton.propositions.iter().map(|it| self.predicate(it, deadlock)).collect();
        let (terms, mut moves, mut undefined) = (&mut *self.terms, Vec::new(), Term::FALSE);
        let bits =
            |mask: u64| letter.iter().enumerate().filter(move |(bit, _)| mask >> bit & 1 == 1);
        for (source, state) in automaton.states.iter().enumerate() {
            let cubes = state.transitions.iter().flat_map(|transition| &transition.guard);
            let read = cubes.fold(0, |read, cube| read | cube.required_true | cube.required_false);
            let faults: Vec<Term> = bits(read).map(|(_, value)| value.fault).collect();
            let (location, fault) = (terms.variable(level), terms.join(Or, &faults));
            let (here, is_defined) = (terms.with(location, Equal, source as i32), terms.not(fault));
            let fault = terms.and(here, fault);
            undefined = terms.or(undefined, fault);
            for transition in &state.transitions {
                let mut cubes = Vec::new();
                for cube in &transition.guard {
                    let mut tests: Vec<Term> =
                        bits(cube.required_true).map(|it| it.1.term).collect();
                    tests.extend(bits(cube.required_false).map(|it| terms.not(it.1.term)));
                    cubes.push(terms.join(And, &tests));
                }
                let admits = terms.join(Or, &cubes);
                let mut case = Case::guarded(terms.join(And, &[here, is_defined, admits]));
                if transition.target != source {
                    case.writes.push((level, terms.number(transition.target as i32)));
                }
                moves.push(case);
            }
        }
        (moves, undefined)
    }

    /// A formula with no temporal operator, whose value is 0 or 1.
    pub fn predicate(&mut self, predicate: &Ctl, deadlock: Term) -> Value {
        match predicate {
            Ctl::Constant(value) => self.terms.number(i32::from(*value)).into(),
            Ctl::Deadlock => deadlock.into(),
            Ctl::Atom(atom) => {
                let atom = &self.program.atoms[*atom];
                let Value { term, fault } = self.execution().evaluate(&atom.condition);
                let term = self.terms.truth(term);
                match atom.if_it_faults {
                    None => Value { term, fault },
                    Some(value) => {
                        let value = self.terms.number(value.into());
                        self.terms.choose(fault, value, term).into()
                    }
                }
            }
            Ctl::Not(operand) => {
                let value = self.predicate(operand, deadlock);
                Value { term: self.terms.not(value.term), ..value }
            }
            Ctl::And(operands) | Ctl::Or(operands) => {
                let is_and = matches!(predicate, Ctl::And(_));
                let none = self.terms.number(is_and.into()).into();
                operands.iter().rfold(none, |rest, operand| {
                    let first = self.predicate(operand, deadlock);
                    self.execution().apply(if is_and { And } else { Or }, first, rest)
                })
            }
            _ => unreachable!("a predicate has no temporal operator"),
        }
    }
}

impl Case {
    fn guarded(enabled: Term) -> Self {
        Self { enabled, fault: Term::FALSE, writes: Vec::new(), parts: Vec::new() }
    }

    /// Where it is a step that does not go wrong.
    pub fn sound(&self, terms: &mut Terms) -> Term {
        let is_sound = terms.not(self.fault);
        terms.and(self.enabled, is_sound)
    }
}
