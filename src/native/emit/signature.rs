//! The kinds of function, and their parameters.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Signature};
use cranelift_jit::JITModule;
use cranelift_module::Module;

use crate::dve::model::ChannelId;

/// Each kind lists its parameters. Each of those is a word, and so is the result.
#[derive(Clone, Copy)]
pub(super) enum FunctionKind {
    /// The state.
    Test,
    /// The state, and the word for the atoms that have no value.
    Batch,
    /// The state, the base of a frame, and an operand.
    Part,
    /// The state, the arrays for states and steps, the context, and the number of steps so far.
    List,
    /// Those of a list, the sender's step, and so many words more.
    Receivers(usize),
}

pub(super) const LIST_PARAMETERS: usize = 5;

impl FunctionKind {
    pub fn signature(self, module: &JITModule) -> Signature {
        let parameters = match self {
            Self::Test => 1,
            Self::Batch => 2,
            Self::Part => 3,
            Self::List => LIST_PARAMETERS,
            Self::Receivers(values) => LIST_PARAMETERS + 1 + values,
        };
        let mut signature = module.make_signature();
        signature.params = vec![AbiParam::new(I64); parameters];
        signature.returns = vec![AbiParam::new(I64)];
        signature
    }
}

/// How senders call the function that lists the receivers' halves of their steps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ReceiverCall {
    pub channel: ChannelId,
    pub committed: bool,
    /// The number of values, or `None` if the sender has faulted and so does each step.
    pub values: Option<usize>,
    /// Whether the sender's conflict bits follow the values.
    pub conflict_bits: bool,
}

impl ReceiverCall {
    pub fn kind(self) -> FunctionKind {
        FunctionKind::Receivers(self.values.unwrap_or(0) + usize::from(self.conflict_bits))
    }
}
