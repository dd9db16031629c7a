//! Code for the steps from a state.

use cranelift_codegen::ir::{InstBuilder, Value};

use super::frame::Frame;
use super::function::Emitter;
use super::guards::{Guard, cases};
use crate::ir::{Role, Rule};
use crate::native::jit::Context;

/// Which function this is, of those that list nothing while a process is at a committed location.
#[derive(Clone, Copy)]
pub(super) enum UrgencyTest {
    First,
    Later,
}

impl<'p> Emitter<'p, '_> {
    /// Lists the steps of `rules`, none of which receives.
    pub fn steps(&mut self, rules: &[&'p Rule], test: Option<UrgencyTest>) {
        let done = self.block();
        if let Some(test) = test {
            let (urgent, ordinary) = (self.is_urgent(test), self.block());
            self.builder.ins().brif(urgent, done, &[], ordinary, &[]);
            self.builder.switch_to_block(ordinary);
        }
        self.dispatch(&cases(rules.iter().copied()), &mut |code, rule, guard| match (
            &rule.role, guard,
        ) {
            (Role::Send { channel, .. }, _) => code.send(rule, *channel, guard),
            (_, Guard::Faults) => code.count_fault(),
            (_, Guard::Passes) => code.step(|code| {
                let mut frame = Frame::new(code.state());
                code.perform(&rule.writes, &mut frame);
                if let Role::Dequeue(queue) = &rule.role {
                    code.move_up(queue, &mut frame);
                }
                let name = code.name(rule.step);
                code.list(name, frame);
            }),
        });
        self.enter(done);
    }

    /// Only the first function looks at the locations, and leaves the answer for the others.
    fn is_urgent(&mut self, test: UrgencyTest) -> Value {
        if let UrgencyTest::Later = test {
            return self.load_context(Context::URGENT);
        }
        let urgent = self.evaluate(&self.program.urgent, &Frame::new(self.state()));
        let urgent = self.value(urgent);
        self.store_context(Context::URGENT, urgent);
        urgent
    }
}
