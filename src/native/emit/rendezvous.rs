//! Code for a sender and its receivers.
//!
//! On a channel with few of either, each pair gets code of its own. On a busy one that would be
//! quadratic, so the receivers become a function, the channel's *answer*. It lists their halves of
//! the steps, and the sender then goes over the list and adds its own.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::answers::Call;
use super::frame::Frame;
use super::function::Emitter;
use super::guards::Guard;
use super::steps::cases;
use crate::dve::model::ChannelId;
use crate::native::meeting::Meeting;
use crate::native::program::{Program, Role, Rule};
use crate::native::term::Term;

/// Pairs get their own code while that makes at most this many for each sender and receiver,
const PAIRS_FOR_EACH: usize = 3;
/// and at most this many times their size.
const GROWTH: usize = 16;
/// Pairs count for a fraction of their size, so that ordinary models stay in one function.
const DISCOUNT: usize = 4;

/// Whether the sender had better call the channel's answer, and would get the right steps from it.
fn calls(program: &Program, meeting: &Meeting, sender: &Rule, values: &[Term]) -> bool {
    let Meeting { senders, receivers, .. } = meeting;
    let (sending, receiving) = (senders.rules.len(), receivers.rules.len());
    let is_busy = sending * receiving > PAIRS_FOR_EACH * (sending + receiving)
        || sending * receivers.size + receiving * senders.size
            > GROWTH * (senders.size + receivers.size);
    // The sign is the bit that proves nothing.
    is_busy
        && meeting.claims(program, sender) >= 0
        && !meeting.sees_receiver(program, sender, values)
}

/// The size of a rule, with that of its pairs.
pub(super) fn size(program: &Program, rule: &Rule) -> usize {
    let own = rule.size();
    if let Role::Send { channel, values } = &rule.role
        && let meeting @ Meeting { receivers, .. } = &program.meetings[channel.0]
        && !calls(program, meeting, rule, values)
    {
        return own + (own * receivers.rules.len() + receivers.size) / DISCOUNT;
    }
    own
}

impl<'p> Emitter<'p, '_> {
    /// Lists the steps of an enabled sender.
    pub fn send(&mut self, sender: &'p Rule, channel: ChannelId, values: &[Term], guard: Guard) {
        let (program, meeting) = (self.program, &self.program.meetings[channel.0]);
        let spoiled = Call { channel, committed: sender.committed, values: None, claims: false };
        let spoil = |code: &mut Self| code.ask(spoiled, sender.step, &[]);
        if guard == Guard::Faults {
            spoil(self);
        } else if calls(program, meeting, sender, values) {
            let body = |code: &mut Self| {
                let (state, mut arguments) = (Frame::new(code.state()), Vec::new());
                for value in values {
                    let value = code.evaluate(value, &state);
                    arguments.push(code.value(value));
                }
                let claims = meeting.claims(program, sender);
                arguments.extend((claims != 0).then(|| code.number(claims)));
                let first = code.builder.use_var(code.result);
                let call = Call { values: Some(values.len()), claims: claims != 0, ..spoiled };
                code.ask(call, sender.step, &arguments);
                code.complete(sender, meeting, first);
            };
            self.attempt(body, spoil);
        } else {
            let receivers = program.receivers(channel, sender.committed);
            let receivers: Vec<_> =
                receivers.filter(|rule| rule.process != sender.process).collect();
            let own = sender.size();
            let size = |receiver: &&Rule| (own + receiver.size()) / DISCOUNT;
            self.in_pieces(&receivers, size, |code, piece| code.pair(sender, values, piece));
        }
    }

    fn pair(&mut self, sender: &Rule, values: &[Term], receivers: &[&'p Rule]) {
        self.dispatch(&cases(receivers.iter().copied()), &mut |code, receiver, guard| {
            if guard == Guard::Faults || !code.program.can_meet(sender, values.len(), receiver) {
                return code.count_fault();
            }
            code.step(|code| {
                let mut frame = Frame::new(code.state());
                for (target, value) in receiver.targets().iter().zip(values) {
                    code.assign_term(target, true, value, &mut frame);
                }
                code.perform(&receiver.writes, &mut frame);
                code.perform(&sender.writes, &mut frame);
                let name = code.name(sender.step.answered_by(receiver.step));
                code.list(name, frame);
            });
        });
    }

    /// Makes the sender's writes in each step from number `first` on. Those that fault drop out.
    fn complete(&mut self, sender: &Rule, meeting: &Meeting, first: Value) {
        if sender.writes.is_empty() {
            return;
        }
        let end = self.builder.use_var(self.result);
        self.builder.def_var(self.result, first);
        let (again, done) = (self.block(), self.block());
        let number = self.builder.append_block_param(again, I64);
        self.builder.ins().jump(again, &[first.into()]);
        self.builder.switch_to_block(again);
        let more = self.builder.ins().icmp(IntCC::UnsignedLessThan, number, end);
        self.unless(more, done);

        let start = self.compiler.bounds.mark();
        self.compiler.bounds.disturb(meeting);
        self.step(|code| {
            let name = code.listed_name(number);
            let mut frame = Frame::new(code.listed_state(number));
            code.perform(&sender.writes, &mut frame);
            code.list(name, frame);
        });
        self.compiler.bounds.rewind(start);
        let next = self.plus(number, 1);
        self.builder.ins().jump(again, &[next.into()]);
        self.builder.switch_to_block(done);
    }
}
