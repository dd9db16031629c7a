//! Code for the steps from a state, and for its atoms.

use super::frame::Frame;
use super::function::{Emitter, Exit};
use super::guards::{Case, Guard};
use super::operand::Operand;
use crate::dve::model::BinaryOp;
use crate::native::jit::UNDEFINED;
use crate::native::program::{Label, Role, Rule, Write};
use crate::native::term::Cell;

/// The cases in which the rules are enabled.
pub(super) fn cases<'p>(rules: impl IntoIterator<Item = &'p Rule>) -> Vec<Case<'p, &'p Rule>> {
    let case = |rule: &'p Rule| Case {
        process: rule.process,
        location: rule.source,
        tests: &rule.guard,
        action: rule,
    };
    rules.into_iter().map(case).collect()
}

impl<'p> Emitter<'p, '_> {
    /// Lists the steps of `rules`, none of which receives.
    pub fn steps(&mut self, rules: &[&'p Rule], unless_urgent: bool) {
        let done = self.block();
        if unless_urgent {
            let calm = self.program.urgent.clone().equals(0);
            self.require(&calm, &Frame::new(self.state()), done);
        }
        self.dispatch(&cases(rules.iter().copied()), &mut |code, rule, guard| match (
            &rule.role, guard,
        ) {
            (Role::Send { channel, values }, _) => code.send(rule, *channel, values, guard),
            (_, Guard::Faults) => code.count_fault(),
            (_, Guard::Passes) => code.step(|code| {
                let mut frame = Frame::new(code.state());
                code.perform(&rule.writes, &mut frame);
                let step = code.step_word(rule.step);
                code.list(step, frame);
            }),
        });
        self.enter(done);
    }

    /// Emits one step, which counts as a fault if it has one.
    pub fn step(&mut self, body: impl FnOnce(&mut Self)) {
        self.attempt(body, Self::count_fault);
    }

    pub fn perform(&mut self, writes: &[Write], frame: &mut Frame) {
        for write in writes {
            let value = self.evaluate(&write.value, frame);
            self.assign(&write.cell, write.early_index, value, frame);
        }
    }

    pub fn assign(&mut self, cell: &Cell, early_index: bool, value: Operand, frame: &mut Frame) {
        let before = Frame::new(self.state());
        let address = self.address(cell, if early_index { &before } else { frame });
        let value = self.confine(value, self.program.units[address.unit].domain, Exit::Fault);
        self.write(address, value, frame);
        self.settle(frame);
    }

    pub fn atom(&mut self, atom: &Label) {
        let answer = |code: &mut Self, answer| {
            let answer = code.value(answer);
            code.builder.def_var(code.result, answer);
        };
        let evaluate = |code: &mut Self| {
            let value = code.evaluate(&atom.condition, &Frame::new(code.state()));
            let truth = code.binary(BinaryOp::NotEqual, value, Operand::known(0));
            answer(code, truth);
        };
        let on_fault = atom.if_it_faults.map_or(UNDEFINED.cast_signed(), i64::from);
        self.attempt(evaluate, |code| answer(code, Operand::known(on_fault)));
    }
}
