//! The functions that senders call on a busy channel. They list the receivers' halves of the steps.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use rustc_hash::FxHashSet;

use super::compiler::Compiler;
use super::frame::Frame;
use super::function::{Emitter, Exit};
use super::guards::{Guard, cases};
use super::operand::Operand;
use super::pack::StepValue;
use super::signature::ReceiverCall;
use crate::dve::model::{ChannelId, ProcessId};
use crate::ir::{Interval, Rule};
use crate::native::input::Input;
use crate::space::Step;

/// Defines the functions that senders have called. This comes last, when no sender's bounds hold.
pub(super) fn define(compiler: &mut Compiler) {
    let Input { program, proven, .. } = compiler.input;
    for (id, call) in std::mem::take(&mut compiler.undefined_receivers) {
        let senders = program.rendezvous[call.channel.0].senders.rules.iter();
        let senders = senders.map(|&rule| program.rules[rule].process).collect();
        let receivers: Vec<_> = program.receivers(call.channel, call.committed).collect();
        let ranges = &proven.messages[call.channel.0];
        compiler.define(id, call.kind(), |code| {
            code.in_pieces(
                &receivers,
                |rule| rule.size(),
                |code, piece| code.list_receivers(call, piece, &senders, ranges),
            );
        });
    }
}

impl<'p> Emitter<'p, '_> {
    /// `arguments` are the values and the conflict bits that `call` announces.
    pub fn call_receivers(&mut self, call: ReceiverCall, sender: Step, arguments: &[Value]) {
        let function = self.compiler.receivers(call);
        let sender = self.step_word(sender.with_partner(0));
        self.call_to_list(function, &[&[sender], arguments].concat());
    }

    fn list_receivers(
        &mut self,
        call: ReceiverCall,
        receivers: &[&'p Rule],
        senders: &FxHashSet<ProcessId>,
        ranges: &[Interval],
    ) {
        let (sender, arguments) = (self.further_parameters()[0], &self.further_parameters()[1..]);
        let (values, conflict_bits) = arguments.split_at(call.values.unwrap_or(0));
        // Only a sender that is never enabled sends more than the analysis has seen.
        let ranges = ranges.iter().copied().chain(std::iter::repeat(Interval::ANY));
        let values: Vec<_> =
            values.iter().zip(ranges).map(|(&value, range)| Operand::new(value, range)).collect();
        let conflict_bits = conflict_bits.first().copied();

        for receivers in receivers.chunk_by(|one, next| one.process == next.process) {
            let next = self.block();
            if senders.contains(&receivers[0].process) {
                let other = self.is_other_process(sender, receivers[0].process);
                self.unless(other, next);
            }
            self.dispatch(&cases(receivers.iter().copied()), &mut |code, receiver, guard| {
                if guard == Guard::Faults
                    || call.values.is_none_or(|sent| sent > receiver.targets().len())
                {
                    return code.count_fault();
                }
                code.step(|code| {
                    if let Some(conflict_bits) = conflict_bits {
                        code.fault_on_conflict(call.channel, conflict_bits, receiver);
                    }
                    let mut frame = Frame::new(code.state());
                    for (target, &value) in receiver.targets().iter().zip(&values) {
                        code.assign(target, true, value, &mut frame);
                    }
                    code.perform(&receiver.writes, &mut frame);
                    let half = code.name(Step::default().answered_by(receiver.step));
                    let word = code.builder.ins().bor(sender, half.word);
                    code.list(StepValue { word, ..half }, frame);
                });
            });
            self.enter(next);
        }
    }

    fn fault_on_conflict(&mut self, channel: ChannelId, conflict_bits: Value, receiver: &Rule) {
        let own = self.program.rendezvous[channel.0]
            .conflict_bits(self.program.globals_of(receiver.step));
        if own != 0 {
            let both = self.builder.ins().band_imm_s(conflict_bits, own);
            let is_free = self.builder.ins().icmp_imm_s(IntCC::Equal, both, 0);
            self.check(is_free, Exit::Fault);
        }
    }

    fn is_other_process(&mut self, step: Value, process: ProcessId) -> Value {
        let [mask, own] =
            [u16::MAX, process.0 as u16].map(|id| self.step_word(Step::new(0, id).with_partner(0)));
        let acting = self.builder.ins().band(step, mask);
        self.builder.ins().icmp(IntCC::NotEqual, acting, own)
    }
}
