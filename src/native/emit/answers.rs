//! The functions that senders call on a busy channel. They list the receivers' halves of the steps.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_module::FuncId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::compiler::Compiler;
use super::frame::Frame;
use super::function::{Emitter, Exit, Shape};
use super::guards::Guard;
use super::operand::Operand;
use super::pack::Name;
use super::steps::cases;
use crate::dve::model::{ChannelId, ProcessId};
use crate::native::analysis::Proven;
use crate::native::interval::Interval;
use crate::native::program::Rule;
use crate::space::Step;

/// What senders ask of the receivers on a channel.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Call {
    pub channel: ChannelId,
    pub committed: bool,
    /// The number of values, or `None` if the sender has faulted and spoils each step.
    pub values: Option<usize>,
    /// Whether the sender's claims follow the values.
    pub claims: bool,
}

impl Call {
    fn shape(self) -> Shape {
        Shape::Answer(self.values.unwrap_or(0) + usize::from(self.claims))
    }
}

/// The answers that senders have called. They are defined last, when no sender's bounds hold.
#[derive(Default)]
pub(super) struct Answers {
    declared: FxHashMap<Call, FuncId>,
    undefined: Vec<(FuncId, Call)>,
}

pub(super) fn define(compiler: &mut Compiler, proven: &Proven) {
    let program = compiler.program;
    for (id, call) in std::mem::take(&mut compiler.answers.undefined) {
        let senders = program.meetings[call.channel.0].senders.rules.iter();
        let senders = senders.map(|&rule| program.rules[rule].process).collect();
        let receivers: Vec<_> = program.receivers(call.channel, call.committed).collect();
        let ranges = &proven.messages[call.channel.0];
        compiler.define(id, call.shape(), |code| {
            code.in_pieces(
                &receivers,
                |rule| rule.size(),
                |code, piece| code.answer(call, piece, &senders, ranges),
            );
        });
    }
}

impl<'p> Emitter<'p, '_> {
    /// Calls the answer, with the values and claims that `call` announces.
    pub fn ask(&mut self, call: Call, sender: Step, arguments: &[Value]) {
        let compiler = &mut *self.compiler;
        let function = compiler.answers.declared.get(&call).copied().unwrap_or_else(|| {
            let function = compiler.declare(call.shape());
            compiler.answers.declared.insert(call, function);
            compiler.answers.undefined.push((function, call));
            function
        });
        let sender = self.step_word(sender.with_partner(0));
        self.call_to_list(function, &[&[sender], arguments].concat());
    }

    fn answer(
        &mut self,
        call: Call,
        receivers: &[&'p Rule],
        senders: &FxHashSet<ProcessId>,
        ranges: &[Interval],
    ) {
        let (sender, arguments) = (self.further_parameters()[0], &self.further_parameters()[1..]);
        let (values, claims) = arguments.split_at(call.values.unwrap_or(0));
        // Only a sender that is never enabled sends more than the analysis has seen.
        let ranges = ranges.iter().copied().chain(std::iter::repeat(Interval::ANY));
        let values: Vec<_> =
            values.iter().zip(ranges).map(|(&value, range)| Operand::new(value, range)).collect();
        let claims = claims.first().copied();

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
                    if let Some(claims) = claims {
                        code.fault_on_conflict(call.channel, claims, receiver);
                    }
                    let mut frame = Frame::new(code.state());
                    for (target, &value) in receiver.targets().iter().zip(&values) {
                        code.assign(target, true, value, &mut frame);
                    }
                    code.perform(&receiver.writes, &mut frame);
                    let half = code.name(Step::default().answered_by(receiver.step));
                    let word = code.builder.ins().bor(sender, half.word);
                    code.list(Name { word, ..half }, frame);
                });
            });
            self.enter(next);
        }
    }

    fn fault_on_conflict(&mut self, channel: ChannelId, claims: Value, receiver: &Rule) {
        let own = self.program.meetings[channel.0].claims(self.program, receiver);
        if own != 0 {
            let both = self.builder.ins().band_imm_s(claims, own);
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
