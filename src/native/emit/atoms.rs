//! Code for the atoms: a test for each, and for each 64 a *batch* that evaluates them together.

use cranelift_codegen::ir::InstBuilder;
use cranelift_module::FuncId;

use super::compiler::Compiler;
use super::frame::Frame;
use super::function::Emitter;
use super::operand::Operand;
use super::parts::pieces;
use super::signature::FunctionKind;
use crate::dve::model::BinaryOp;
use crate::ir::{Predicate, Term};
use crate::native::jit::UNDEFINED;

const WORD: usize = u64::BITS as usize;
/// Beside a larger atom a call costs little, so it is not compiled a second time.
const LARGEST_IN_BATCH: usize = 64;

pub(super) fn tests(compiler: &mut Compiler) -> Vec<FuncId> {
    let atoms = compiler.input.program.atoms.iter();
    atoms.map(|atom| compiler.function(FunctionKind::Test, |code| code.test(atom))).collect()
}

/// For each word of atoms, the bits of those in its batch, and the function.
pub(super) fn batches(compiler: &mut Compiler) -> Vec<Option<(u64, FuncId)>> {
    let words = compiler.input.program.atoms.chunks(WORD);
    let batch = |atoms: &[Predicate]| {
        let small = (0..).zip(atoms).filter(|(_, atom)| atom.condition.size() <= LARGEST_IN_BATCH);
        let small: Vec<_> = small.collect();
        let bits = small.iter().map(|(bit, _)| 1 << bit).sum();
        (small.len() > 1)
            .then(|| (bits, compiler.function(FunctionKind::Batch, |code| code.batch(&small))))
    };
    words.map(batch).collect()
}

/// Batches for the guards of a reduction, each with its word and its bits in that.
pub(super) fn guards(compiler: &mut Compiler) -> Vec<(usize, u64, FuncId)> {
    let (input, mut batches) = (compiler.input, Vec::new());
    let Some(actions) = &input.actions else { return batches };
    for (word, guards) in actions.tests.chunks(WORD).enumerate() {
        let guards: Vec<_> = (0..).zip(guards).collect();
        for piece in pieces(&guards, input.part_size, |(_, guard)| guard.condition.size()) {
            let bits = piece.iter().map(|(bit, _)| 1 << bit).sum();
            batches.push((
                word,
                bits,
                compiler.function(FunctionKind::Batch, |code| code.batch(piece)),
            ));
        }
    }
    batches
}

impl Emitter<'_, '_> {
    fn test(&mut self, atom: &Predicate) {
        let answer = |code: &mut Self, answer| {
            let answer = code.value(answer);
            code.builder.def_var(code.result, answer);
        };
        let evaluate = |code: &mut Self| {
            let truth = code.truth(&atom.condition);
            answer(code, truth);
        };
        let on_fault = atom.if_it_faults.map_or(UNDEFINED.cast_signed(), i64::from);
        self.attempt(evaluate, |code| answer(code, Operand::known(on_fault)));
    }

    /// Shifts each atom into the result, the highest bit first, which x86 does in one instruction.
    fn batch(&mut self, atoms: &[(i64, &Predicate)]) {
        let none = self.number(0);
        self.builder.def_var(self.result, none);
        let mut lowest = atoms[atoms.len() - 1].0;
        for &(bit, atom) in atoms.iter().rev() {
            let distance = std::mem::replace(&mut lowest, bit) - bit;
            let shift_in = |code: &mut Self, truth| {
                let (truth, higher) = (code.value(truth), code.builder.use_var(code.result));
                let higher = code.builder.ins().ishl_imm_s(higher, distance);
                let all = code.builder.ins().iadd(higher, truth);
                code.builder.def_var(code.result, all);
            };
            let evaluate = |code: &mut Self| {
                let truth = code.truth(&atom.condition);
                shift_in(code, truth);
            };
            self.attempt(evaluate, |code| {
                if atom.if_it_faults.is_none() {
                    code.mark_undefined(bit);
                }
                shift_in(code, Operand::known(atom.if_it_faults == Some(true)));
            });
        }
        let all = self.builder.use_var(self.result);
        let all = self.builder.ins().ishl_imm_s(all, lowest);
        self.builder.def_var(self.result, all);
    }

    fn mark_undefined(&mut self, bit: i64) {
        let at = self.undefined_atoms();
        let others = self.load(at, 0);
        let all = self.builder.ins().bor_imm_s(others, 1 << bit);
        self.store(all, at, 0);
    }

    /// 1 if the condition is true in the function's state, and else 0. The commonest invariant,
    /// `not (P.cs and Q.cs)`, is one masked comparison.
    fn truth(&mut self, condition: &Term) -> Operand {
        let is_small = condition.size() <= self.compiler.input.part_size;
        let equalities = |term: &Term| is_small.then(|| term.as_equalities())?;
        if let Some(equalities) = equalities(condition) {
            return self.all_equal(&equalities);
        }
        let (value, op) = match condition.as_negation().as_ref().and_then(equalities) {
            Some(equalities) => (self.all_equal(&equalities), BinaryOp::Equal),
            None => (self.evaluate(condition, &Frame::new(self.state())), BinaryOp::NotEqual),
        };
        self.binary(op, value, Operand::known(0))
    }
}
