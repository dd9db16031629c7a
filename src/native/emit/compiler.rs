//! What the functions for one layout share.

use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{FuncId, Module as _};
use rustc_hash::FxHashMap;

use super::signature::{FunctionKind, ReceiverCall};
use crate::ir::Bounds;
use crate::machine::monitor::Monitor;
use crate::native::CompileError;
use crate::native::input::Input;
use crate::native::jit::{Code, Entries};
use crate::native::layout::Layout;
use crate::native::module::Module;

pub(super) struct Compiler<'p> {
    pub input: &'p Input,
    pub layout: &'p Layout,
    /// What is known of the state that the current frame started from.
    pub bounds: Bounds<'p>,
    pub module: Module,
    /// The functions that senders have called, and those of them that are still to be defined.
    receivers: FxHashMap<ReceiverCall, FuncId>,
    pub undefined_receivers: Vec<(FuncId, ReceiverCall)>,
    monitor: &'p Monitor,
    /// Those not in use. A function needs another for a part that is defined in its middle.
    workspaces: Vec<Workspace>,
    /// Once there is one, nothing more is defined.
    failure: Option<CompileError>,
}

type Workspace = Box<(cranelift_codegen::Context, FunctionBuilderContext)>;

impl<'p> Compiler<'p> {
    pub fn new(
        input: &'p Input,
        layout: &'p Layout,
        monitor: &'p Monitor,
    ) -> Result<Self, CompileError> {
        Ok(Self {
            input,
            layout,
            bounds: Bounds::new(&input.program, layout.ranges()),
            module: Module::new()?,
            receivers: FxHashMap::default(),
            undefined_receivers: Vec::new(),
            monitor,
            workspaces: Vec::new(),
            failure: None,
        })
    }

    pub fn declare(&mut self, kind: FunctionKind) -> FuncId {
        let signature = kind.signature(&self.module);
        let id = self.module.declare_anonymous_function(&signature);
        id.expect("a function without a name cannot clash")
    }

    /// The function for `call`, which is declared at its first use.
    pub fn receivers(&mut self, call: ReceiverCall) -> FuncId {
        self.receivers.get(&call).copied().unwrap_or_else(|| {
            let function = self.declare(call.kind());
            self.receivers.insert(call, function);
            self.undefined_receivers.push((function, call));
            function
        })
    }

    /// Compiles the function that `build` writes, unless there has been a failure.
    pub fn compile(
        &mut self,
        id: FuncId,
        kind: FunctionKind,
        build: impl FnOnce(&mut Self, FunctionBuilder<'_>),
    ) {
        if !self.goes_on() {
            return;
        }
        let mut workspace = self.workspaces.pop().unwrap_or_else(|| {
            Box::new((self.module.make_context(), FunctionBuilderContext::new()))
        });
        let (context, scratch) = &mut *workspace;
        self.module.clear_context(context);
        context.func.signature = kind.signature(&self.module);
        build(self, FunctionBuilder::new(&mut context.func, scratch));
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
