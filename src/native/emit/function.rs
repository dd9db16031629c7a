//! One function under construction: its parameters, its blocks and its ways out.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use cranelift_frontend::{FunctionBuilder, Variable};
use cranelift_module::{FuncId, Module};

use super::compiler::Compiler;
use super::signature::{FunctionKind, LIST_PARAMETERS};
use crate::ir::Program;
use crate::native::jit::Context;
use crate::native::layout::Layout;
use crate::space::Step;

/// Where code goes when a check fails.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    Fault,
    Misfit,
    Full,
}

pub(super) struct Emitter<'p, 'f> {
    pub builder: FunctionBuilder<'f>,
    pub program: &'p Program,
    pub layout: &'p Layout,
    pub compiler: &'f mut Compiler<'p>,
    pub kind: FunctionKind,
    pub parameters: Vec<Value>,
    /// In a function that lists steps, their number so far.
    pub result: Variable,
    /// The block for each [`Exit`], made when it is first needed.
    exits: [Option<Block>; 3],
}

impl<'p> Compiler<'p> {
    pub fn function(
        &mut self,
        kind: FunctionKind,
        body: impl FnOnce(&mut Emitter<'p, '_>),
    ) -> FuncId {
        let id = self.declare(kind);
        self.define(id, kind, body);
        id
    }

    /// Compiles what `body` emits. The function returns the value of [`Emitter::result`].
    pub fn define(
        &mut self,
        id: FuncId,
        kind: FunctionKind,
        body: impl FnOnce(&mut Emitter<'p, '_>),
    ) {
        self.compile(id, kind, |compiler, builder| {
            let mut emitter = Emitter::new(compiler, builder, kind);
            body(&mut emitter);
            emitter.finish();
        });
    }
}

impl<'p, 'f> Emitter<'p, 'f> {
    fn new(
        compiler: &'f mut Compiler<'p>,
        mut builder: FunctionBuilder<'f>,
        kind: FunctionKind,
    ) -> Self {
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let parameters = builder.block_params(entry).to_vec();
        let result = builder.declare_var(I64);
        if let Some(&count) = parameters.get(LIST_PARAMETERS - 1) {
            builder.def_var(result, count);
        }
        let (program, layout) = (&compiler.input.program, compiler.layout);
        Self { builder, program, layout, compiler, kind, parameters, result, exits: [None; 3] }
    }

    pub fn state(&self) -> Value {
        self.parameters[0]
    }

    /// Reads the field of the [`Context`] at this offset.
    pub fn load_context(&mut self, field: i32) -> Value {
        self.builder.ins().load(I64, MemFlagsData::trusted(), self.parameters[3], field)
    }

    pub fn store_context(&mut self, field: i32, value: Value) {
        self.builder.ins().store(MemFlagsData::trusted(), value, self.parameters[3], field);
    }

    /// The parameters past those of a list.
    pub fn further_parameters(&self) -> &[Value] {
        &self.parameters[LIST_PARAMETERS..]
    }

    pub fn call(&mut self, function: FuncId, arguments: &[Value]) -> Value {
        let function = self.compiler.module.declare_func_in_func(function, self.builder.func);
        // The system may map two functions further apart than a relative call reaches.
        self.builder.func.dfg.ext_funcs[function].colocated = false;
        let call = self.builder.ins().call(function, arguments);
        self.builder.inst_results(call)[0]
    }

    /// Has another function add to the list of steps.
    pub fn call_to_list(&mut self, function: FuncId, further: &[Value]) {
        let count = self.builder.use_var(self.result);
        let arguments = [&self.parameters[..LIST_PARAMETERS - 1], &[count], further].concat();
        let count = self.call(function, &arguments);
        self.builder.def_var(self.result, count);
    }

    /// In a batch, the address of the word for the atoms that have no value.
    pub fn undefined_atoms(&self) -> Value {
        self.parameters[1]
    }

    /// The address of the listed state with this number.
    pub fn listed_state(&mut self, number: Value) -> Value {
        self.word_at(self.parameters[1], number, self.layout.words())
    }

    /// The address of the listed step with this number.
    pub fn listed_step(&mut self, number: Value) -> Value {
        const { assert!(size_of::<Step>() == 12) };
        // x86 has an address mode for each of these shifts, and none for a product with 12.
        let twice = self.builder.ins().ishl_imm_s(number, 1);
        let thrice = self.builder.ins().iadd(number, twice);
        let offset = self.builder.ins().ishl_imm_s(thrice, 2);
        self.builder.ins().iadd(self.parameters[2], offset)
    }

    /// The address of an item in an array whose items have `words` words.
    pub fn word_at(&mut self, array: Value, index: Value, words: usize) -> Value {
        let offset = self.builder.ins().imul_imm_s(index, 8 * words as i64);
        self.builder.ins().iadd(array, offset)
    }

    pub fn number(&mut self, number: i64) -> Value {
        self.builder.ins().iconst(I64, number)
    }

    /// Leaves the function unless there is room for another step, and returns that step's number.
    pub fn reserve(&mut self) -> Value {
        let count = self.builder.use_var(self.result);
        let limit = self.load_context(Context::LIMIT);
        let has_room = self.builder.ins().icmp(IntCC::UnsignedLessThan, count, limit);
        self.check(has_room, Exit::Full);
        count
    }

    pub fn count_fault(&mut self) {
        let faults = self.load_context(Context::FAULTS);
        let faults = self.builder.ins().iadd_imm_s(faults, 1);
        self.store_context(Context::FAULTS, faults);
    }

    pub fn block(&mut self) -> Block {
        self.builder.create_block()
    }

    /// Jumps to `to`, and goes on writing in `next`.
    pub fn jump(&mut self, to: Block, next: Block) {
        self.builder.ins().jump(to, &[]);
        self.builder.switch_to_block(next);
    }

    /// Goes on writing in `block`, to which the code so far falls through.
    pub fn enter(&mut self, block: Block) {
        self.jump(block, block);
    }

    /// Jumps to `to`. What is written next is never reached, and Cranelift drops it.
    pub fn leave(&mut self, to: Block) {
        let dead = self.block();
        self.jump(to, dead);
    }

    /// Jumps to `otherwise` if `condition` is 0.
    pub fn unless(&mut self, condition: Value, otherwise: Block) {
        let next = self.block();
        self.builder.ins().brif(condition, next, &[], otherwise, &[]);
        self.builder.switch_to_block(next);
    }

    pub fn check(&mut self, condition: Value, exit: Exit) {
        let exit = self.exit(exit);
        self.unless(condition, exit);
    }

    pub fn fail(&mut self, exit: Exit) {
        let exit = self.exit(exit);
        self.leave(exit);
    }

    fn exit(&mut self, exit: Exit) -> Block {
        *self.exits[exit as usize].get_or_insert_with(|| {
            let block = self.builder.create_block();
            self.builder.set_cold_block(block);
            block
        })
    }

    /// Sends an exit somewhere else, and returns where it went before.
    pub fn redirect(&mut self, exit: Exit, to: Option<Block>) -> Option<Block> {
        std::mem::replace(&mut self.exits[exit as usize], to)
    }

    /// Emits `body`, and returns the block that it jumps to on a fault, if it can have one.
    pub fn catching(&mut self, body: impl FnOnce(&mut Self)) -> Option<Block> {
        let outer = self.redirect(Exit::Fault, None);
        body(self);
        self.redirect(Exit::Fault, outer)
    }

    /// Emits `body`, and `handler` for its faults. Both fall through to what comes next.
    pub fn attempt(&mut self, body: impl FnOnce(&mut Self), handler: impl FnOnce(&mut Self)) {
        if let Some(fault) = self.catching(body) {
            let next = self.block();
            self.jump(next, fault);
            handler(self);
            self.enter(next);
        }
    }

    fn finish(mut self) {
        let result = self.builder.use_var(self.result);
        self.builder.ins().return_(&[result]);
        for (exit, error) in [(Exit::Misfit, Context::MISFIT), (Exit::Full, Context::FULL)] {
            if let Some(block) = self.exits[exit as usize] {
                self.builder.switch_to_block(block);
                let error = self.number(error.cast_signed());
                self.store_context(Context::ERROR, error);
                // The steps are thrown away, so any number that is within the limit will do.
                let none = self.number(0);
                self.builder.ins().return_(&[none]);
            }
        }
        self.builder.seal_all_blocks();
        self.builder.finalize(self.compiler.module.target_config());
    }
}
