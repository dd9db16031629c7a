//! Cutting what is large into functions of a bounded size.
//!
//! Register allocation takes more than linear time in the size of a function, and nothing can stop
//! it halfway. So many rules are cut into *pieces*, which each list their own steps, and a long
//! expression, guard or list of writes into *parts*, which hand on a value and a packed state.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;

use super::frame::Frame;
use super::function::{Emitter, Exit};
use super::operand::Operand;
use super::signature::FunctionKind;

/// About the most parts that one list is cut into. Each may be cut again.
const FAN: usize = 64;
/// What a part returns for each exit that it takes. Values have only 32 bits.
const EXITS: [(Exit, i64); 2] = [(Exit::Fault, i64::MIN), (Exit::Misfit, i64::MAX)];

/// Cuts `items` into runs that each reach `limit` with their last.
pub(super) fn pieces<T>(items: &[T], limit: usize, size: impl Fn(&T) -> usize) -> Vec<&[T]> {
    let mut total = 0;
    let is_last = |item: &T| {
        total += size(item);
        let is_full = total >= limit;
        if is_full {
            total = 0;
        }
        is_full
    };
    items.split_inclusive(is_last).collect()
}

pub(super) enum Part<'t, T> {
    /// The whole of a short list, or one item so large that it is cut in turn.
    Here(&'t [T]),
    Apart(&'t [T]),
}

impl<'p> Emitter<'p, '_> {
    /// Has `list` emit the steps of `items`: here if they are few, and else piece by piece.
    pub fn in_pieces<T>(
        &mut self,
        items: &[T],
        size: impl Fn(&T) -> usize,
        list: impl Fn(&mut Emitter<'p, '_>, &[T]),
    ) {
        let pieces = pieces(items, self.compiler.input.function_size(), size);
        if pieces.len() <= 1 {
            return list(self, items);
        }
        let further = self.further_parameters().to_vec();
        for piece in pieces {
            let function = self.compiler.function(self.kind, |code| list(code, piece));
            self.call_to_list(function, &further);
        }
    }

    pub fn parts<'t, T>(&self, items: &'t [T], size: fn(&T) -> usize) -> Vec<Part<'t, T>> {
        let (total, small) = (items.iter().map(size).sum::<usize>(), self.compiler.input.part_size);
        if total <= small {
            return vec![Part::Here(items)];
        }
        let (limit, mut filled) = (small.max(total / FAN), size(&items[0]));
        let runs = items.chunk_by(|_, next| {
            let size = size(next);
            let fits = filled + size <= limit;
            filled = if fits { filled + size } else { size };
            fits
        });
        let part = |run: &'t [T]| match run {
            [one] if size(one) > small => Part::Here(run),
            _ => Part::Apart(run),
        };
        runs.map(part).collect()
    }

    /// Does what `body` would do here, in a function of its own. The frame must have no writes
    /// waiting, before or after.
    pub fn apart(
        &mut self,
        input: Operand,
        frame: &Frame,
        body: impl FnOnce(&mut Emitter<'p, '_>, Operand, Frame) -> Operand,
    ) -> Operand {
        debug_assert!(frame.is_packed());
        let base = usize::from(frame.base != self.state());
        let (mut range, mut exits) = (input.range, Vec::new());
        let function = self.compiler.function(FunctionKind::Part, |code| {
            let input = Operand::new(code.parameters[2], input.range);
            let output = body(code, input, frame.at(code.parameters[base]));
            range = output.range;
            let output = code.value(output);
            code.builder.def_var(code.result, output);
            exits.extend(EXITS.into_iter().filter(|&(exit, sign)| code.return_from(exit, sign)));
        });
        let arguments = [self.state(), frame.base, self.value(input)];
        let output = self.call(function, &arguments);
        for (exit, sign) in exits {
            let is_value = self.builder.ins().icmp_imm_s(IntCC::NotEqual, output, sign);
            self.check(is_value, exit);
        }
        Operand::new(output, range)
    }

    /// Makes an exit return `sign`, and says whether any code takes it.
    fn return_from(&mut self, exit: Exit, sign: i64) -> bool {
        let Some(block) = self.redirect(exit, None) else { return false };
        let next = self.block();
        self.jump(next, block);
        let sign = self.number(sign);
        self.builder.ins().return_(&[sign]);
        self.builder.switch_to_block(next);
        true
    }
}
