//! Code for a sender and its receivers.
//!
//! On a channel with few of either, each pair gets code of its own. On a busy one that would be
//! quadratic, so the receivers become a function. It lists their halves of the steps, and the
//! sender then goes over the list and adds its own.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::frame::Frame;
use super::function::Emitter;
use super::guards::{Guard, cases};
use super::signature::ReceiverCall;
use crate::dve::model::ChannelId;
use crate::ir::{Program, Rendezvous, Role, Rule};

/// Pairs get their own code while that makes at most this many for each sender and receiver,
const PAIRS_FOR_EACH: usize = 3;
/// and at most this many times their size.
const GROWTH: usize = 16;
/// Pairs count for a fraction of their size, so that ordinary models stay in one function.
const DISCOUNT: usize = 4;

/// Whether calling the receivers' function is better than pairs, and gives the right steps.
fn should_call(program: &Program, rendezvous: &Rendezvous, sender: &Rule) -> bool {
    let Rendezvous { senders, receivers, .. } = rendezvous;
    let (sending, receiving) = (senders.rules.len(), receivers.rules.len());
    let is_busy = sending * receiving > PAIRS_FOR_EACH * (sending + receiving)
        || sending * receivers.size + receiving * senders.size
            > GROWTH * (senders.size + receivers.size);
    // The sign is the bit that proves nothing.
    is_busy
        && rendezvous.conflict_bits(program.globals_of(sender.step)) >= 0
        && !rendezvous.sees_receiver(&program.unit_of, sender)
}

/// The size of a rule, with that of its pairs.
pub(super) fn size(program: &Program, rule: &Rule) -> usize {
    let own = rule.size();
    if let Role::Send { channel, .. } = &rule.role
        && let rendezvous @ Rendezvous { receivers, .. } = &program.rendezvous[channel.0]
        && !should_call(program, rendezvous, rule)
    {
        return own + (own * receivers.rules.len() + receivers.size) / DISCOUNT;
    }
    own
}

impl<'p> Emitter<'p, '_> {
    /// Lists the steps of an enabled sender.
    pub fn send(&mut self, sender: &'p Rule, channel: ChannelId, guard: Guard) {
        let (program, rendezvous) = (self.program, &self.program.rendezvous[channel.0]);
        let faulted = ReceiverCall {
            channel,
            committed: sender.committed,
            values: None,
            conflict_bits: false,
        };
        let on_fault = |code: &mut Self| code.call_receivers(faulted, sender.step, &[]);
        if guard == Guard::Faults {
            on_fault(self);
        } else if should_call(program, rendezvous, sender) {
            let body = |code: &mut Self| {
                let (state, mut arguments) = (Frame::new(code.state()), Vec::new());
                for value in sender.sent() {
                    let value = code.evaluate(value, &state);
                    arguments.push(code.value(value));
                }
                let conflict_bits = rendezvous.conflict_bits(program.globals_of(sender.step));
                arguments.extend((conflict_bits != 0).then(|| code.number(conflict_bits)));
                let first = code.builder.use_var(code.result);
                let call = ReceiverCall {
                    values: Some(sender.sent().len()),
                    conflict_bits: conflict_bits != 0,
                    ..faulted
                };
                code.call_receivers(call, sender.step, &arguments);
                code.complete(sender, rendezvous, first);
            };
            self.attempt(body, on_fault);
        } else {
            let receivers: Vec<_> = program.partners(channel, sender).collect();
            let own = sender.size();
            let size = |receiver: &&Rule| (own + receiver.size()) / DISCOUNT;
            self.in_pieces(&receivers, size, |code, piece| code.pair(sender, piece));
        }
    }

    fn pair(&mut self, sender: &Rule, receivers: &[&'p Rule]) {
        self.dispatch(&cases(receivers.iter().copied()), &mut |code, receiver, guard| {
            if guard == Guard::Faults || !code.program.can_meet(sender, receiver) {
                return code.count_fault();
            }
            code.step(|code| {
                let mut frame = Frame::new(code.state());
                for (target, value) in receiver.targets().iter().zip(sender.sent()) {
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
    fn complete(&mut self, sender: &Rule, rendezvous: &Rendezvous, first: Value) {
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
        self.compiler.bounds.forget_receiver_writes(rendezvous);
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
