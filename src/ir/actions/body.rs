//! An action as tests and writes.

use rustc_hash::FxHashSet;

use super::{EFFORT, MOST_ACTIONS};
use crate::dve::model::{BinaryOp, Buffer, ChannelId, Communication, Model, TransitionId};
use crate::ir::bounds::Bounds;
use crate::ir::program::Program;
use crate::ir::rule::{Role, Rule, Statement};
use crate::ir::term::Term;
use crate::machine::Stop;
use crate::machine::monitor::Monitor;
use crate::space::Step;

#[derive(Clone)]
pub struct Body<'p> {
    pub step: Step,
    /// One rule, or a sender and a receiver.
    pub rules: Vec<&'p Rule>,
    /// Tests that are true wherever it is enabled: locations, the absence of a commit, and each
    /// guard up to its first test that may fault.
    pub safe: Vec<Term>,
    /// If the step is split into cases, the safe test that tells this one from the others.
    pub case: Option<Term>,
    /// The rest of each guard, as one test. A fault enables the step whatever comes after it.
    pub fallible: Vec<Term>,
    pub writes: Vec<Statement>,
    /// It is a rendezvous that always faults.
    pub always_faults: bool,
    /// The buffer that it uses, unless a `len` of that tells the order of a send and a receive.
    pub buffer: Option<(&'p Buffer, End)>,
}

#[derive(Clone, Copy)]
pub enum End {
    Oldest,
    Newest,
}

impl<'p> Body<'p> {
    /// `None` if they are too many, or too large.
    pub fn all(
        model: &'p Model,
        bounds: &mut Bounds<'p>,
        monitor: &Monitor,
    ) -> Result<Option<Vec<Self>>, Stop> {
        let (program, mut bodies, mut size) = (bounds.program(), Vec::new(), 0);
        let measured = model.measured_channels();
        for rule in &program.rules {
            monitor.check()?;
            let participants: Vec<Vec<&Rule>> = match rule.role {
                Role::Alone | Role::Dequeue(_) => vec![vec![rule]],
                Role::Receive { .. } => continue,
                Role::Send { channel, .. } => {
                    program.partners(channel, rule).map(|receiver| vec![rule, receiver]).collect()
                }
            };
            if bodies.len() + participants.len() > MOST_ACTIONS {
                return Ok(None);
            }
            for rules in participants {
                monitor.check()?;
                let body = Self {
                    buffer: buffer_of(model, rule, &measured),
                    ..Self::new(model, rules, bounds)
                };
                size += body.size();
                if size > EFFORT / 8 {
                    return Ok(None);
                }
                bodies.push(body);
            }
        }
        Ok(Some(bodies))
    }

    fn new(model: &'p Model, rules: Vec<&'p Rule>, bounds: &mut Bounds<'p>) -> Self {
        let (program, first) = (bounds.program(), rules[0]);
        let mut body = Self {
            step: first.step,
            safe: Vec::new(),
            case: None,
            fallible: Vec::new(),
            writes: first.writes.clone(),
            always_faults: false,
            buffer: None,
            rules,
        };
        if let [_, receiver] = body.rules[..] {
            body.step = first.step.answered_by(receiver.step);
            body.always_faults = !program.can_meet(first, receiver);
            body.writes = first.writes_with(receiver);
        }
        for rule in body.rules.clone() {
            body.add_guard(program, rule, bounds);
        }
        if !first.committed {
            body.add_commit_tests(model);
        }
        body
    }

    fn add_guard(&mut self, program: &Program, rule: &Rule, bounds: &mut Bounds<'_>) {
        let (start, at_source) = (bounds.mark(), program.at_source(rule));
        bounds.assume(&at_source);
        let is_safe_test = |test: &&Term| {
            let is_safe = !bounds.may_fault(test);
            bounds.suppose(test, true);
            is_safe
        };
        let (safe, fallible) =
            rule.guard.split_at(rule.guard.iter().take_while(is_safe_test).count());
        bounds.rewind(start);
        self.safe.push(at_source);
        self.safe.extend_from_slice(safe);
        // A test passes on a negative value, which the right side of `and` would not.
        let passes =
            fallible.iter().map(|test| test.clone().then(BinaryOp::NotEqual, Term::Number(0)));
        self.fallible.extend(passes.reduce(|all, test| all.then(BinaryOp::And, test)));
    }

    /// A commit is a guard of every other process.
    fn add_commit_tests(&mut self, model: &Model) {
        for id in model.system().filter(|&id| self.rules.iter().all(|rule| rule.process != id)) {
            let committed = (0..).zip(&model[id].locations).filter(|(_, at)| at.committed);
            let here = || Term::slot(model[id].slot);
            let elsewhere = |(number, _)| here().then(BinaryOp::NotEqual, Term::Number(number));
            self.safe
                .extend(committed.map(elsewhere).reduce(|all, it| all.then(BinaryOp::And, it)));
        }
    }

    /// The number of terms in it.
    pub fn size(&self) -> usize {
        self.tests().map(Term::size).chain(self.writes.iter().map(Statement::size)).sum()
    }

    pub fn tests(&self) -> impl Iterator<Item = &Term> {
        self.safe.iter().chain(&self.fallible)
    }
}

fn buffer_of<'m>(
    model: &'m Model,
    rule: &Rule,
    measured: &FxHashSet<ChannelId>,
) -> Option<(&'m Buffer, End)> {
    let sync = model[TransitionId(rule.step.transition as usize)].sync.as_ref();
    let sync = sync.filter(|sync| !measured.contains(&sync.channel()))?;
    let end = if matches!(sync, Communication::Send { .. }) { End::Newest } else { End::Oldest };
    Some((model[sync.channel()].buffer.as_ref()?, end))
}
