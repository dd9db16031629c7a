//! An action as tests and writes.

use super::MOST_ACTIONS;
use crate::dve::model::{BinaryOp, Buffer, Communication, Model, TransitionId};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;
use crate::native::bounds::Bounds;
use crate::native::program::{Program, Role, Rule, Write};
use crate::native::term::Term;
use crate::space::Step;

pub struct Script<'p> {
    pub step: Step,
    /// One rule, or a sender and a receiver.
    pub rules: Vec<&'p Rule>,
    /// Tests that are true wherever it is enabled: locations, the absence of a commit, and each
    /// guard up to its first test that may fault.
    pub firm: Vec<Term>,
    /// The rest of each guard, as one test. A fault enables the step whatever comes after it.
    pub shaky: Vec<Term>,
    pub writes: Vec<Write>,
    /// It is a rendezvous that always faults.
    pub is_doomed: bool,
    pub buffer: Option<(&'p Buffer, End)>,
}

#[derive(Clone, Copy)]
pub enum End {
    Oldest,
    Newest,
}

impl<'p> Script<'p> {
    /// `None` if there are too many.
    pub fn all(
        model: &'p Model,
        bounds: &mut Bounds<'p>,
        monitor: &Monitor,
    ) -> Result<Option<Vec<Self>>, Stop> {
        let (program, mut scripts) = (bounds.program(), Vec::new());
        for rule in &program.rules {
            let casts: Vec<Vec<&Rule>> = match rule.role {
                Role::Alone | Role::Dequeue(_) => vec![vec![rule]],
                Role::Receive { .. } => continue,
                Role::Send { channel, .. } => {
                    let receivers = program.receivers(channel, rule.committed);
                    let others = receivers.filter(|receiver| receiver.process != rule.process);
                    others.map(|receiver| vec![rule, receiver]).collect()
                }
            };
            if scripts.len() + casts.len() > MOST_ACTIONS {
                return Ok(None);
            }
            for rules in casts {
                monitor.check()?;
                scripts.push(Self::new(model, rules, bounds));
            }
        }
        Ok(Some(scripts))
    }

    fn new(model: &'p Model, rules: Vec<&'p Rule>, bounds: &mut Bounds<'p>) -> Self {
        let (program, first) = (bounds.program(), rules[0]);
        let mut script = Self {
            step: first.step,
            firm: Vec::new(),
            shaky: Vec::new(),
            writes: Vec::new(),
            is_doomed: false,
            buffer: buffer_of(model, first),
            rules,
        };
        if let (Role::Send { values, .. }, &[_, receiver]) = (&first.role, &script.rules[..]) {
            script.step = first.step.answered_by(receiver.step);
            script.is_doomed = !program.can_meet(first, values.len(), receiver);
            let passed = receiver.targets().iter().cloned().zip(values.iter().cloned());
            script.writes.extend(passed.map(|(target, value)| Write::receiving(target, value)));
            script.writes.extend_from_slice(&receiver.writes);
        }
        script.writes.extend_from_slice(&first.writes);
        for rule in script.rules.clone() {
            script.add_guard(program, rule, bounds);
        }
        if !first.committed {
            script.await_commits(model);
        }
        script
    }

    fn add_guard(&mut self, program: &Program, rule: &Rule, bounds: &mut Bounds<'_>) {
        let (start, at_source) = (bounds.mark(), program.at_source(rule));
        bounds.assume(&at_source);
        let is_firm =
            |test: &&Term| !bounds.may_fault(test) && (bounds.suppose(test, true), true).1;
        let (firm, shaky) = rule.guard.split_at(rule.guard.iter().take_while(is_firm).count());
        bounds.rewind(start);
        self.firm.push(at_source);
        self.firm.extend_from_slice(firm);
        self.shaky.extend(shaky.iter().cloned().reduce(|all, test| all.then(BinaryOp::And, test)));
    }

    /// A commit is a guard of every other process.
    fn await_commits(&mut self, model: &Model) {
        for id in model.system().filter(|&id| self.rules.iter().all(|rule| rule.process != id)) {
            let committed = (0..).zip(&model[id].locations).filter(|(_, at)| at.committed);
            let here = || Term::slot(model[id].slot);
            let elsewhere = |(number, _)| here().then(BinaryOp::NotEqual, Term::Number(number));
            self.firm
                .extend(committed.map(elsewhere).reduce(|all, it| all.then(BinaryOp::And, it)));
        }
    }

    pub fn tests(&self) -> impl Iterator<Item = &Term> {
        self.firm.iter().chain(&self.shaky)
    }
}

fn buffer_of<'m>(model: &'m Model, rule: &Rule) -> Option<(&'m Buffer, End)> {
    let sync = model[TransitionId(rule.step.transition as usize)].sync.as_ref()?;
    let end = if matches!(sync, Communication::Send { .. }) { End::Newest } else { End::Oldest };
    Some((model[sync.channel()].buffer.as_ref()?, end))
}
