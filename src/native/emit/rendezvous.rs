//! Code for a sender and its receivers.
//!
//! On a channel with few of either, each pair gets code of its own. On a busy one that would be
//! quadratic, so the receivers become a function, the channel's *answer*. It lists their halves of
//! the steps, and the sender then goes over the list and adds its own.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_module::Module;
use rustc_hash::FxHashSet;

use super::answers::{Answers, Call};
use super::frame::Frame;
use super::function::{Compiler, Emitter, Shape, declare};
use super::guards::Guard;
use super::operand::Operand;
use super::pieces;
use super::steps::cases;
use crate::dve::model::{ChannelId, ProcessId};
use crate::native::CompileError;
use crate::native::analysis::Proven;
use crate::native::interval::Interval;
use crate::native::program::{Meeting, Program, Rule};
use crate::native::term::Term;
use crate::space::Step;

/// Pairs get their own code while that makes at most this many for each sender and receiver.
const PAIRS_FOR_EACH: usize = 3;

impl Call {
    fn shape(self) -> Shape {
        Shape::Answer(self.values.unwrap_or(0))
    }
}

pub(super) fn define_answers(compiler: &mut Compiler, proven: &Proven) -> Result<(), CompileError> {
    for (id, call, receivers) in std::mem::take(&mut compiler.answers.undefined) {
        compiler.define(id, call.shape(), |code| code.answer(call, &receivers, proven))?;
    }
    Ok(())
}

/// Whether the sender had better call the channel's answer, and would get the right steps from it.
fn calls(program: &Program, meeting: &Meeting, sender: &Rule, values: &[Term]) -> bool {
    let (senders, receivers) = (meeting.senders.len(), meeting.receivers.len());
    // A later value would have to see the earlier ones stored.
    let sees_receiver = |value: &Term| {
        value.reads(|cell| meeting.disturbed.contains(&program.unit_of[cell.slots().start]))
    };
    senders * receivers > PAIRS_FOR_EACH * (senders + receivers)
        && !program.globals_of(sender.step).iter().any(|global| meeting.globals.contains(global))
        && !values.iter().skip(1).any(sees_receiver)
}

impl<'p> Emitter<'p, '_> {
    /// Lists the steps of an enabled sender.
    pub fn send(&mut self, sender: &'p Rule, channel: ChannelId, values: &[Term], guard: Guard) {
        let meeting = &self.program.meetings[channel.0];
        let call = Call { channel, committed: sender.committed, values: Some(values.len()) };
        let spoil = |code: &mut Self| code.call(Call { values: None, ..call }, sender.step, &[]);
        if guard == Guard::Faults {
            spoil(self);
        } else if calls(self.program, meeting, sender, values) {
            let body = |code: &mut Self| {
                let state = Frame::new(code.state());
                let values: Vec<_> =
                    values.iter().map(|value| code.evaluate(value, &state)).collect();
                let first = code.builder.use_var(code.result);
                code.call(call, sender.step, &values);
                code.complete(sender, meeting, first);
            };
            self.attempt(body, spoil);
        } else {
            self.pair(sender, channel, values);
        }
    }

    fn pair(&mut self, sender: &'p Rule, channel: ChannelId, values: &[Term]) {
        let receivers = self.program.receivers(channel, sender.committed);
        let receivers = cases(receivers.filter(|receiver| receiver.process != sender.process));
        self.dispatch(&receivers, &mut |code, receiver, guard| {
            if guard == Guard::Faults || !code.program.can_meet(sender, values.len(), receiver) {
                return code.count_fault();
            }
            code.step(|code| {
                let mut frame = Frame::new(code.state());
                for (target, value) in receiver.targets().iter().zip(values) {
                    let value = code.evaluate(value, &frame);
                    code.assign(target, true, value, &mut frame);
                }
                code.perform(&receiver.writes, &mut frame);
                code.perform(&sender.writes, &mut frame);
                let step = code.step_word(sender.step.with_partner(receiver.step.process));
                code.list(step, frame);
            });
        });
    }

    fn call(&mut self, call: Call, sender: Step, values: &[Operand]) {
        let Answers { declared, undefined } = &mut *self.answers;
        let functions = declared.entry(call).or_insert_with(|| {
            let receivers: Vec<_> = self.program.receivers(call.channel, call.committed).collect();
            let functions = pieces(&receivers, |rule| rule.size()).map(|receivers| {
                let id = declare(self.module, call.shape());
                undefined.push((id, call, receivers.to_vec()));
                id
            });
            functions.collect()
        });
        for function in functions.clone() {
            let mut arguments = self.shared_parameters().to_vec();
            arguments.push(self.builder.use_var(self.result));
            arguments.push(self.step_word(sender.with_partner(0)));
            arguments.extend(values.iter().map(|&value| self.value(value)));
            let function = self.module.declare_func_in_func(function, self.builder.func);
            let instruction = self.builder.ins().call(function, &arguments);
            self.builder.def_var(self.result, self.builder.inst_results(instruction)[0]);
        }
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

        let start = self.bounds.mark();
        self.bounds.disturb(meeting);
        self.step(|code| {
            let step = code.listed_step(number);
            let step = code.load(step, 0);
            let mut frame = Frame::new(code.listed_state(number));
            code.perform(&sender.writes, &mut frame);
            code.list(step, frame);
        });
        self.bounds.rewind(start);
        let next = self.plus(number, 1);
        self.builder.ins().jump(again, &[next.into()]);
        self.builder.switch_to_block(done);
    }

    /// Lists the receivers' halves of the steps.
    fn answer(&mut self, call: Call, receivers: &[&'p Rule], proven: &Proven) {
        let program = self.program;
        let (sender, values) = self.message_parameters();
        let ranges = proven.messages[call.channel.0].iter().copied();
        // Only a sender that is never enabled sends more than the analysis has seen.
        let ranges = ranges.chain(std::iter::repeat(Interval::ANY));
        let values: Vec<_> =
            values.iter().zip(ranges).map(|(&value, range)| Operand::new(value, range)).collect();
        let senders = &program.meetings[call.channel.0].senders;
        let senders: FxHashSet<_> =
            senders.iter().map(|&rule| program.rules[rule].process).collect();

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
                    let mut frame = Frame::new(code.state());
                    for (target, &value) in receiver.targets().iter().zip(&values) {
                        code.assign(target, true, value, &mut frame);
                    }
                    code.perform(&receiver.writes, &mut frame);
                    let partner =
                        code.step_word(Step::default().with_partner(receiver.step.process));
                    let step = code.builder.ins().bor(sender, partner);
                    code.list(step, frame);
                });
            });
            self.enter(next);
        }
    }

    fn is_other_process(&mut self, step: Value, process: ProcessId) -> Value {
        let [mask, own] =
            [u16::MAX, process.0 as u16].map(|id| self.step_word(Step::new(0, id).with_partner(0)));
        let acting = self.builder.ins().band(step, mask);
        self.builder.ins().icmp(IntCC::NotEqual, acting, own)
    }
}
