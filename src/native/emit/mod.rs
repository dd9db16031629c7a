//! Writing a program as Cranelift functions.
//!
//! `compiler` has what all functions share, and `function` the `Emitter` that writes one. Each of
//! the other files adds the methods for one kind of code.

#![forbid(unsafe_code)]

mod atoms;
mod compiler;
mod frame;
mod function;
mod guards;
mod operand;
mod pack;
mod parts;
mod receivers;
mod rendezvous;
mod signature;
mod steps;
mod terms;
mod undo;
mod writes;

use cranelift_module::FuncId;

use self::compiler::Compiler;
use self::parts::pieces;
use self::signature::FunctionKind;
use self::steps::UrgencyTest;
use super::CompileError;
use super::input::Input;
use super::inverse::Inverse;
use super::jit::{Code, Entries};
use super::layout::Layout;
use crate::ir::{Role, Rule, Term};
use crate::machine::monitor::Monitor;

/// Code for the successors and the atoms. Its groups are the system, or each process of a
/// synchronous one, and then the property process.
pub(super) fn forward(
    input: &Input,
    layout: &Layout,
    monitor: &Monitor,
) -> Result<Code, CompileError> {
    let mut compiler = Compiler::new(input, layout, monitor)?;
    let program = &input.program;
    let mut by_process = vec![Vec::new(); program.locations.len()];
    for rule in program.rules.iter().filter(|rule| !matches!(rule.role, Role::Receive { .. })) {
        by_process[rule.process.0].push(rule);
    }
    let property = program.property.map(|property| by_process.remove(property.0));
    let system = if program.synchronous { by_process } else { vec![by_process.concat()] };

    let can_be_urgent = program.urgent != Term::Number(0);
    let mut groups = Vec::new();
    for rules in system {
        let (committed, ordinary): (Vec<_>, Vec<_>) = rules.iter().partition(|rule| rule.committed);
        let mut group = steps(&mut compiler, &committed, false);
        group.extend(steps(&mut compiler, &ordinary, can_be_urgent));
        groups.push(group);
    }
    if let Some(rules) = property {
        groups.push(steps(&mut compiler, &rules, false));
    }
    receivers::define(&mut compiler);

    let (tests, batches) = (atoms::tests(&mut compiler), atoms::batches(&mut compiler));
    let guards = atoms::guards(&mut compiler);
    compiler.link(&Entries { groups, tests, batches, guards })
}

/// Code for the predecessors, in one group.
pub(super) fn backward(
    input: &Input,
    layout: &Layout,
    inverses: &[Inverse],
    monitor: &Monitor,
) -> Result<Code, CompileError> {
    let mut compiler = Compiler::new(input, layout, monitor)?;
    let pieces = pieces(inverses, input.function_size(), Inverse::size).into_iter();
    let group =
        pieces.map(|piece| compiler.function(FunctionKind::List, |code| code.undo_all(piece)));
    let groups = vec![group.collect()];
    compiler.link(&Entries { groups, ..Entries::default() })
}

fn steps<'p>(compiler: &mut Compiler<'p>, rules: &[&'p Rule], unless_urgent: bool) -> Vec<FuncId> {
    let Input { program, .. } = compiler.input;
    let pieces =
        pieces(rules, compiler.input.function_size(), |rule| rendezvous::size(program, rule));
    let function = |(number, rules)| {
        let test = unless_urgent.then_some(if number == 0 {
            UrgencyTest::First
        } else {
            UrgencyTest::Later
        });
        compiler.function(FunctionKind::List, |code| code.steps(rules, test))
    };
    pieces.into_iter().enumerate().map(function).collect()
}
