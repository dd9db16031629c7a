//! What the functions for one layout share.

use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{FuncId, Module as _};

use super::answers::Answers;
use super::function::{Emitter, Shape};
use crate::machine::monitor::Monitor;
use crate::native::CompileError;
use crate::native::bounds::Bounds;
use crate::native::jit::{Code, Entries};
use crate::native::layout::Layout;
use crate::native::module::Module;
use crate::native::program::Program;

pub(super) struct Compiler<'p> {
    pub program: &'p Program,
    pub layout: &'p Layout,
    /// What is known of the state that the current frame started from.
    pub bounds: Bounds<'p>,
    pub module: Module,
    pub answers: Answers,
    monitor: &'p Monitor,
    /// Those not in use. A function needs another for a part that is defined in its middle.
    workspaces: Vec<Workspace>,
    /// Once there is one, nothing more is defined.
    failure: Option<CompileError>,
}

type Workspace = Box<(cranelift_codegen::Context, FunctionBuilderContext)>;

impl<'p> Compiler<'p> {
    pub fn new(
        program: &'p Program,
        layout: &'p Layout,
        monitor: &'p Monitor,
    ) -> Result<Self, CompileError> {
        Ok(Self {
            program,
            layout,
            bounds: Bounds::new(program, layout.ranges()),
            module: Module::new()?,
            answers: Answers::default(),
            monitor,
            workspaces: Vec::new(),
            failure: None,
        })
    }

    pub fn function(&mut self, shape: Shape, body: impl FnOnce(&mut Emitter<'p, '_>)) -> FuncId {
        let id = self.declare(shape);
        self.define(id, shape, body);
        id
    }

    pub fn declare(&mut self, shape: Shape) -> FuncId {
        let signature = shape.signature(&self.module);
        let id = self.module.declare_anonymous_function(&signature);
        id.expect("a function without a name cannot clash")
    }

    /// Compiles what `body` emits. The function returns the value of [`Emitter::result`].
    pub fn define(&mut self, id: FuncId, shape: Shape, body: impl FnOnce(&mut Emitter<'p, '_>)) {
        if !self.goes_on() {
            return;
        }
        let mut workspace = self.workspaces.pop().unwrap_or_else(|| {
            Box::new((self.module.make_context(), FunctionBuilderContext::new()))
        });
        let (context, scratch) = &mut *workspace;
        self.module.clear_context(context);
        context.func.signature = shape.signature(&self.module);
        let mut emitter =
            Emitter::new(self, FunctionBuilder::new(&mut context.func, scratch), shape);
        body(&mut emitter);
        emitter.finish();
        if self.goes_on()
            && let Err(error) = self.module.define_function(id, context)
        {
            self.failure = Some(CompileError::new(format!("{error:?}")));
        }
        self.workspaces.push(workspace);
    }

    fn goes_on(&mut self) -> bool {
        if let Err(stop) = self.monitor.check() {
            self.failure = Some(stop.into());
        }
        self.failure.is_none()
    }

    pub fn link(self, entries: &Entries) -> Result<Code, CompileError> {
        match self.failure {
            Some(failure) => Err(failure),
            None => Code::link(self.module, self.layout.words(), entries),
        }
    }
}
